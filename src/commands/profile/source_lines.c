#include "commands/profile/source_lines.h"

#include "base/allocate.h"
#include "base/buffer.h"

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
    each(dwfl_standard_find_debuginfo) each(dwfl_module_nextcu) each(dwfl_module_addrinfo) \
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
    Dwfl_Module *module; /* or NULL */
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
        object.module = libdw.dwfl_report_elf(object.session, path, path, -1, 0, true);
        libdw.dwfl_report_end(object.session, NULL, NULL);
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

/* It asks each unit, since clang writes no index of addresses. */
static void find_lines(struct code_place *place, Dwfl_Module *module, Dwarf_Addr address,
                       bool is_function)
{
    Dwarf_Addr bias;
    for (Dwarf_Die *unit = NULL;
         !place->has_lines && (unit = libdw.dwfl_module_nextcu(module, unit, &bias));) {
        const Dwarf_Addr own = address - bias;
        if (libdw.dwarf_haspc(unit, own) != 1)
            continue;
        Dwarf_Line *row = is_function ? first_line_at(unit, own) : NULL;
        row = row ? row : libdw.dwarf_getsrc_die(unit, own);
        if (!row)
            continue;
        place->has_lines = true;
        place->line = line_of_row(unit, row);
        if (!place->line.file)
            place->line = find_inlining_line(unit, unit, own, 0);
        if (!place->line.file && place->function)
            place->nearest = find_line_before(unit, own - place->function_offset, own);
    }
}

struct code_place source_lines_look_up(const char *path, uint64_t fingerprint,
                                       struct ledger_frame frame)
{
    const struct opened_object object = open_object(path, fingerprint);
    struct code_place place = {.is_from_changed_file = object.has_changed};
    if (!object.module)
        return place;
    /* A call returns to the instruction after it, which may belong to the next line. */
    const Dwarf_Addr address = frame.offset - !frame.is_function;
    GElf_Sym symbol;
    const char *function = libdw.dwfl_module_addrinfo(
        object.module, address, &place.function_offset, &symbol, NULL, NULL, NULL);
    if (function && place.function_offset < symbol.st_size)
        place.function = keep_text("%s", function);
    find_lines(&place, object.module, address, frame.is_function);
    return place;
}

void source_lines_close(void)
{
    FOR_EACH (object, opened)
        if (object->session)
            libdw.dwfl_end(object->session);
    free(opened.each);
    opened = (__typeof__(opened)){0};
}
