#include "commands/profile/source_lines.h"

#include "base/allocate.h"
#include "base/buffer.h"
#include "commands/profile/address_index.h"

#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* clang-format off */
#define LIBDW_FUNCTIONS(each) \
    each(dwfl_begin) each(dwfl_end) each(dwfl_report_elf) each(dwfl_report_end) \
    each(dwfl_standard_find_debuginfo) each(dwfl_module_nextcu) each(dwfl_module_getsymtab) \
    each(dwfl_module_getsym_info) each(dwarf_ranges) \
    each(dwarf_haspc) each(dwarf_getsrc_die) each(dwarf_getsrclines) each(dwarf_onesrcline) \
    each(dwarf_lineaddr) each(dwarf_lineendsequence) each(dwarf_lineno) each(dwarf_linesrc) \
    each(dwarf_child) each(dwarf_siblingof) each(dwarf_tag) each(dwarf_attr) \
    each(dwarf_formudata) each(dwarf_formstring) each(dwarf_getsrcfiles) each(dwarf_filesrc)
/* clang-format on */

enum {
    DEEPEST_SCOPE = 200
};

static struct {
#define DECLARE(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
    LIBDW_FUNCTIONS(DECLARE)
#undef DECLARE
} libdw;

struct opened_object {
    const char *path;
    Dwfl *session;
    uint64_t fingerprint;
    address_index functions; /* an owner is a name */
    address_index units;     /* an owner is a compilation unit's Dwarf_Die */
    Dwarf_Addr bias;         /* an address in the object, less this, is an address in a unit */
    bool has_changed;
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

static bool has_fingerprint(const char *path, uint64_t fingerprint)
{
    struct stat about;
    unsigned char start[FINGERPRINT_BYTES];
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const bool is_same =
        read(file, start, sizeof start) == sizeof start && fingerprint_of(start) == fingerprint;
    if (file >= 0)
        close(file);
    return is_same;
}

/* Where a function has several names, an exported one wins over a weak or a local one. */
static void index_functions(struct opened_object *object, Dwfl_Module *module)
{
    const int count = libdw.dwfl_module_getsymtab(module);
    for (int i = 0; i < count; i++) {
        GElf_Sym symbol;
        GElf_Addr start;
        const char *name =
            libdw.dwfl_module_getsym_info(module, i, &symbol, &start, NULL, NULL, NULL);
        if (!name || !*name || symbol.st_size == 0 || GELF_ST_TYPE(symbol.st_info) == STT_TLS)
            continue;
        const int binding = GELF_ST_BIND(symbol.st_info);
        const uint64_t group = binding == STB_GLOBAL ? 0 : binding == STB_WEAK ? 1 : 2;
        const uint64_t rank = group * (uint64_t)count + (uint64_t)i;
        LIST_ADD(object->functions,
                 (struct address_range){start, start + symbol.st_size, rank, .owner = name});
    }
    address_index_sort(&object->functions);
}

/* It asks each unit, since clang writes no index of addresses. */
static void index_units(struct opened_object *object, Dwfl_Module *module)
{
    for (Dwarf_Die *unit = NULL; (unit = libdw.dwfl_module_nextcu(module, unit, &object->bias));) {
        Dwarf_Addr base;
        Dwarf_Addr start;
        Dwarf_Addr end;
        for (ptrdiff_t at = 0; (at = libdw.dwarf_ranges(unit, at, &base, &start, &end)) > 0;) {
            const uint64_t rank = object->units.count;
            LIST_ADD(object->units, (struct address_range){start, end, rank, .owner = unit});
        }
    }
    address_index_sort(&object->units);
}

static struct opened_object open_object(const char *path, uint64_t fingerprint)
{
    static Dwfl_Callbacks callbacks;
    FOR_EACH (object, opened)
        if (object->fingerprint == fingerprint && strcmp(object->path, path) == 0)
            return *object;
    struct opened_object object = {keep_text("%s", path), .fingerprint = fingerprint,
                                   .has_changed = !has_fingerprint(path, fingerprint)};
    if (!object.has_changed && source_lines_are_available()) {
        /* libdw would otherwise ask a server for what the machine lacks, and wait for the answer.
         */
        unsetenv("DEBUGINFOD_URLS");
        callbacks.find_debuginfo = libdw.dwfl_standard_find_debuginfo;
        object.session = libdw.dwfl_begin(&callbacks);
    }
    if (object.session) {
        Dwfl_Module *module = libdw.dwfl_report_elf(object.session, path, path, -1, 0, true);
        libdw.dwfl_report_end(object.session, NULL, NULL);
        if (module) {
            index_functions(&object, module);
            index_units(&object, module);
        }
    }
    LIST_ADD(opened, object);
    return object;
}

static bool is_systems_file(const char *file)
{
    static const char *const marks[] = {
        "/include/c++/", "/usr/include/",    "/usr/local/include/", "/lib/gcc/",
        "/rustc/",       "library/std/src/", "library/core/src/",   "library/alloc/src/"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (strstr(file, marks[i]))
            return true;
    return false;
}

/* The line with its file's whole path, or none if it is a system header's. */
static struct source_line users_line(Dwarf_Die *unit, const char *file, int number)
{
    if (!file || number <= 0 || is_systems_file(file))
        return (struct source_line){0};
    Dwarf_Attribute attribute;
    const char *folder = libdw.dwarf_formstring(libdw.dwarf_attr(unit, DW_AT_comp_dir, &attribute));
    const char *whole = *file == '/' || !folder ? file : keep_text("%s/%s", folder, file);
    char real[PATH_MAX];
    return (struct source_line){keep_text("%s", realpath(whole, real) ? real : whole), number};
}

static struct source_line line_of_row(Dwarf_Die *unit, Dwarf_Line *row)
{
    int number = 0;
    libdw.dwarf_lineno(row, &number);
    return users_line(unit, libdw.dwarf_linesrc(row, NULL, NULL), number);
}

static struct source_line line_of_inlined_call(Dwarf_Die *unit, Dwarf_Die *call)
{
    Dwarf_Attribute attribute;
    Dwarf_Word file = 0;
    Dwarf_Word number = 0;
    Dwarf_Files *files = NULL;
    libdw.dwarf_formudata(libdw.dwarf_attr(call, DW_AT_call_file, &attribute), &file);
    libdw.dwarf_formudata(libdw.dwarf_attr(call, DW_AT_call_line, &attribute), &number);
    libdw.dwarf_getsrcfiles(unit, &files, NULL);
    return users_line(unit, libdw.dwarf_filesrc(files, file, NULL, NULL), (int)number);
}

/*
 * Finds the innermost of the user's lines at which the code at that address was inlined. gcc puts
 * an OpenMP region's function inside a function that does not hold its code, so libdw's search
 * misses it.
 */
/* NOLINTNEXTLINE(misc-no-recursion): the depth is limited. */
static struct source_line find_inlining_line(Dwarf_Die *unit, Dwarf_Die *scope, Dwarf_Addr address,
                                             int depth)
{
    Dwarf_Die child;
    struct source_line line = {0};
    bool has_more = depth < DEEPEST_SCOPE && libdw.dwarf_child(scope, &child) == 0;
    for (; has_more && !line.file; has_more = libdw.dwarf_siblingof(&child, &child) == 0) {
        const bool is_inlined = libdw.dwarf_tag(&child) == DW_TAG_inlined_subroutine;
        if (is_inlined && libdw.dwarf_haspc(&child, address) != 1)
            continue;
        line = find_inlining_line(unit, &child, address, depth + 1);
        if (is_inlined && !line.file)
            line = line_of_inlined_call(unit, &child);
    }
    return line;
}

static struct source_line find_line_before(Dwarf_Die *unit, Dwarf_Addr from, Dwarf_Addr address)
{
    Dwarf_Lines *rows;
    size_t count = 0;
    libdw.dwarf_getsrclines(unit, &rows, &count);
    struct source_line line = {0};
    while (count-- > 0 && !line.file) {
        Dwarf_Line *row = libdw.dwarf_onesrcline(rows, count);
        Dwarf_Addr start;
        if (libdw.dwarf_lineaddr(row, &start) == 0 && start >= from && start <= address)
            line = line_of_row(unit, row);
    }
    return line;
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

static void find_lines(struct code_place *place, Dwarf_Die *unit, Dwarf_Addr address,
                       bool is_function)
{
    Dwarf_Line *row = is_function ? first_line_at(unit, address) : NULL;
    row = row ? row : libdw.dwarf_getsrc_die(unit, address);
    if (!row)
        return;
    place->has_lines = true;
    place->line = line_of_row(unit, row);
    if (!place->line.file)
        place->line = find_inlining_line(unit, unit, address, 0);
    if (!place->line.file && place->function)
        place->nearest = find_line_before(unit, address - place->function_offset, address);
}

struct code_place source_lines_look_up(const char *path, uint64_t fingerprint,
                                       struct ledger_frame frame)
{
    const struct opened_object object = open_object(path, fingerprint);
    struct code_place place = {.is_from_changed_file = object.has_changed};
    /* A call returns to the instruction after it, which may belong to the next line. */
    const Dwarf_Addr address = frame.offset - !frame.is_function;
    const struct address_range *function = address_index_find(&object.functions, address);
    if (function) {
        place.function = keep_text("%s", (const char *)function->owner);
        place.function_offset = address - function->start;
    }
    const Dwarf_Addr in_unit = address - object.bias;
    const struct address_range *unit = address_index_find(&object.units, in_unit);
    if (unit)
        find_lines(&place, (Dwarf_Die *)unit->owner, in_unit, frame.is_function);
    return place;
}

void source_lines_close(void)
{
    FOR_EACH (object, opened) {
        free(object->functions.each);
        free(object->units.each);
        if (object->session)
            libdw.dwfl_end(object->session);
    }
    free(opened.each);
    opened = (__typeof__(opened)){0};
}
