#include "commands/profile/source_lines.h"

#include "base/allocate.h"
#include "base/buffer.h"

#include <dlfcn.h>
#include <elfutils/libdwfl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#define LIBDW_FUNCTIONS(each)                                                                      \
    each(dwfl_begin) each(dwfl_end) each(dwfl_report_elf) each(dwfl_report_end)                    \
        each(dwfl_standard_find_debuginfo) each(dwfl_module_nextcu) each(dwfl_module_addrinfo)     \
            each(dwarf_haspc) each(dwarf_getsrc_die) each(dwarf_getsrclines)                       \
                each(dwarf_onesrcline) each(dwarf_lineaddr) each(dwarf_lineendsequence)            \
                    each(dwarf_lineno) each(dwarf_linesrc)

static struct {
#define DECLARE(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
    LIBDW_FUNCTIONS(DECLARE)
#undef DECLARE
} libdw;

struct opened_object {
    const char *path;
    Dwfl *session;
    Dwfl_Module *module; /* or NULL */
};

static LIST_OF(struct opened_object) opened;

bool source_lines_are_available(void)
{
    void *handle = dlopen("libdw.so.1", RTLD_NOW);
    bool has_all = handle;
#define LOOK_UP(name) has_all = has_all && (*(void **)&libdw.name = dlsym(handle, #name));
    LIBDW_FUNCTIONS(LOOK_UP)
#undef LOOK_UP
    return has_all;
}

static Dwfl_Module *module_of(const char *path)
{
    static Dwfl_Callbacks callbacks;
    FOR_EACH (object, opened)
        if (strcmp(object->path, path) == 0)
            return object->module;
    struct stat about;
    if (!source_lines_are_available() || stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return NULL;
    /* libdw would otherwise ask a server for what the machine lacks, and wait for the answer. */
    unsetenv("DEBUGINFOD_URLS");
    callbacks.find_debuginfo = libdw.dwfl_standard_find_debuginfo;
    struct opened_object object = {path, .session = libdw.dwfl_begin(&callbacks)};
    if (object.session) {
        object.module = libdw.dwfl_report_elf(object.session, path, path, -1, 0, true);
        libdw.dwfl_report_end(object.session, NULL, NULL);
        LIST_ADD(opened, object);
    }
    return object.module;
}

/*
 * Several lines may begin at a function's first address. The first is that of its head or pragma.
 */
static Dwarf_Line *first_line_at(Dwarf_Die *unit, Dwarf_Addr address)
{
    Dwarf_Lines *lines;
    size_t count = 0;
    libdw.dwarf_getsrclines(unit, &lines, &count);
    for (size_t i = 0; i < count; i++) {
        Dwarf_Line *line = libdw.dwarf_onesrcline(lines, i);
        Dwarf_Addr start;
        bool is_end;
        if (libdw.dwarf_lineaddr(line, &start) == 0 && start == address &&
            libdw.dwarf_lineendsequence(line, &is_end) == 0 && !is_end)
            return line;
    }
    return NULL;
}

/* It asks each unit, since clang writes no index of addresses. */
static const char *find_line(Dwfl_Module *module, Dwarf_Addr address, bool is_function)
{
    Dwarf_Addr bias;
    for (Dwarf_Die *unit = NULL; (unit = libdw.dwfl_module_nextcu(module, unit, &bias));) {
        if (libdw.dwarf_haspc(unit, address - bias) != 1)
            continue;
        Dwarf_Line *line = is_function ? first_line_at(unit, address - bias) : NULL;
        line = line ? line : libdw.dwarf_getsrc_die(unit, address - bias);
        const char *file = line ? libdw.dwarf_linesrc(line, NULL, NULL) : NULL;
        int number;
        if (file && libdw.dwarf_lineno(line, &number) == 0 && number > 0)
            return keep_text("%s:%d", basename(file), number);
    }
    return NULL;
}

const char *source_line_name(const char *path, const struct ledger_site *site, bool *has_line)
{
    /* A call returns to the instruction after it, which may belong to the next line. */
    const Dwarf_Addr address = site->offset - !site->is_function;
    Dwfl_Module *module = module_of(path);
    const char *line = module ? find_line(module, address, site->is_function) : NULL;
    if ((*has_line = line))
        return line;
    GElf_Off offset;
    GElf_Sym symbol;
    const char *function =
        module ? libdw.dwfl_module_addrinfo(module, address, &offset, &symbol, NULL, NULL, NULL)
               : NULL;
    if (!function || offset >= symbol.st_size)
        return keep_text("%s+0x%" PRIx64, basename(path), site->offset);
    return keep_text("%s%s in %s", function,
                     offset ? keep_text("+0x%" PRIx64, (uint64_t)offset + 1) : "", basename(path));
}

void source_lines_close(void)
{
    FOR_EACH (object, opened)
        libdw.dwfl_end(object->session);
    free(opened.each);
    opened = (__typeof__(opened)){0};
}
