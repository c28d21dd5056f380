#include "commands/profile/site_names.h"

#include "base/allocate.h"
#include "base/buffer.h"
#include "commands/profile/source_lines.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <string.h>

struct known_frame {
    struct ledger_frame frame;
    const char *object; /* its file's name, or NULL */
    struct code_place place;
};

struct namer {
    const struct ledger *ledger;
    LIST_OF(struct known_frame) frames; /* many sites share their outer frames */
    text_list files;
};

static bool begins_with_any(const char *text, const char *const *starts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strncmp(text, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

static bool is_runtime(const char *object)
{
    static const char *const starts[] = {
        "libc.so", "libc-",   "ld-",     "libpthread", "libstdc++", "libc++",      "libgomp",
        "libomp",  "libiomp", "libstd-", "libtsan",    "libasan",   "libanonpram-"};
    return begins_with_any(object, starts, COUNT_OF(starts));
}

/* Those of C++'s and Rust's standard libraries, which a compiler copies into the program. */
static bool is_standard_function(const char *function)
{
    static const char *const starts[] = {"_ZNSt",   "_ZNKSt",  "_ZSt",     "_ZZNSt",
                                         "_ZZNKSt", "_ZN3std", "_ZN4core", "_start"};
    return begins_with_any(function, starts, COUNT_OF(starts)) || strstr(function, "__gthread_");
}

static struct known_frame look_up(struct namer *namer, const struct ledger_frame *shared)
{
    struct known_frame known = {
        {shared->offset, shared->object, *(const volatile unsigned char *)&shared->is_function},
        .object = NULL};
    FOR_EACH (earlier, namer->frames)
        if (earlier->frame.offset == known.frame.offset &&
            earlier->frame.object == known.frame.object)
            return *earlier;
    if (known.frame.object >= LEDGER_OBJECTS)
        return known;
    const struct ledger_object *object = &namer->ledger->objects[known.frame.object];
    const char *path = keep_text("%.*s", LEDGER_PATH_BYTES - 1, object->path);
    known.object = *path ? basename(path) : NULL;
    if (known.object && !is_runtime(known.object))
        known.place = source_lines_look_up(path, object->fingerprint, known.frame);
    LIST_ADD(namer->frames, known);
    return known;
}

/* Without its parameters, which can run to pages. */
static const char *demangle(const char *function)
{
    char *(*demangler)(const char *, char *, size_t *, int *) = NULL;
    void *library = strncmp(function, "_Z", 2) == 0 ? dlopen("libstdc++.so.6", RTLD_LAZY) : NULL;
    if (library)
        *(void **)&demangler = dlsym(library, "__cxa_demangle");
    char *whole = demangler ? demangler(function, NULL, NULL, NULL) : NULL;
    if (!whole)
        return function;
    const char *name = keep_text("%.*s", (int)(1 + strcspn(whole + 1, "(<")), whole);
    free(whole);
    return name;
}

static bool is_users(const struct known_frame *frame)
{
    return frame->object && !is_runtime(frame->object) &&
           !(frame->place.function && is_standard_function(frame->place.function));
}

static const char *name_without_line(const struct known_frame *frames, size_t depth)
{
    size_t own = 0;
    while (own < depth && !is_users(&frames[own]))
        own++;
    const struct known_frame *frame = &frames[own < depth ? own : 0];
    if (!frame->object)
        return "code outside any known file";
    const uint64_t inside = frame->place.function_offset + !frame->frame.is_function;
    if (frame->place.function)
        return keep_text("%s%s in %s", demangle(frame->place.function),
                         inside ? keep_text("+0x%" PRIx64, inside) : "", frame->object);
    const char *offset = keep_text("%s+0x%" PRIx64, frame->object, frame->frame.offset);
    for (size_t outer = own + 1; outer < depth; outer++)
        if (is_users(&frames[outer]) && frames[outer].place.function)
            return keep_text("%s (%s)", demangle(frames[outer].place.function), offset);
    return offset;
}

struct finding {
    struct source_line line, caller;
    const char *text; /* if it has no line */
    bool is_from_changed_file;
};

static struct finding examine(struct namer *namer, uint32_t number)
{
    if (number < FIRST_NAMED_SITE)
        return (struct finding){.text = "all further places"};
    const struct ledger_site *site = &namer->ledger->sites[number];
    const enum site_kind kind = ledger_site_kind(namer->ledger, number);
    const bool is_openmp_barrier = kind_is_barrier(kind) && kind != SITE_PTHREAD;
    const size_t depth = min_u64(site->depth, SITE_FRAMES);
    struct known_frame frames[SITE_FRAMES] = {0};
    struct finding found = {0};
    for (size_t i = 0; i < depth && !found.caller.file; i++) {
        frames[i] = look_up(namer, &site->frames[i]);
        const struct code_place *place = &frames[i].place;
        found.is_from_changed_file |= !found.line.file && place->is_from_changed_file;
        if (found.line.file)
            found.caller = place->line;
        else if (!found.is_from_changed_file)
            found.line = place->line.file || !is_openmp_barrier ? place->line : place->nearest;
    }
    if (!found.line.file)
        found.text = name_without_line(frames, depth);
    return found;
}

static void note_file(struct namer *namer, const char *file)
{
    FOR_EACH (known, namer->files)
        if (file && strcmp(*known, file) == 0)
            return;
    if (file)
        LIST_ADD(namer->files, file);
}

/* True if another file's path ends in the same whole components. */
static bool is_ambiguous(const struct namer *namer, const char *file, const char *end)
{
    FOR_EACH (other, namer->files) {
        const size_t length = strlen(*other);
        if (strcmp(*other, file) != 0 && length > strlen(end) &&
            strcmp(*other + length - strlen(end) - 1, end - 1) == 0)
            return true;
    }
    return false;
}

/* With as few of its file's folders as tell it from the others. */
static const char *name_line(const struct namer *namer, struct source_line line)
{
    const char *end = basename(line.file);
    while (end > line.file && is_ambiguous(namer, line.file, end))
        for (end--; end > line.file && end[-1] != '/';)
            end--;
    return keep_text("%s:%d", end, line.number);
}

/*
 * gcc gives the barrier that ends a static loop or a `single` the line of the code before it, so
 * different barriers can have one line. They are numbered in the order in which they were reached.
 */
static void number_openmp_barriers(const struct ledger *ledger, struct site_name *names)
{
    for (uint32_t site = LEDGER_SITES; site-- > FIRST_NAMED_SITE;) {
        if (!names[site].text || ledger_site_kind(ledger, site) != SITE_OMP_BARRIER)
            continue;
        LIST_OF(uint64_t) earlier = {0};
        for (uint32_t other = FIRST_NAMED_SITE; other < site; other++) {
            if (!names[other].text || ledger_site_kind(ledger, other) != SITE_OMP_BARRIER ||
                strcmp(names[other].text, names[site].text) != 0)
                continue;
            /* One call has a site for each region from which it is reached. */
            const uint64_t offset = ledger->sites[other].frames[0].offset;
            if (offset == ledger->sites[site].frames[0].offset)
                break;
            bool is_new = true;
            FOR_EACH (seen, earlier)
                is_new &= *seen != offset;
            if (is_new)
                LIST_ADD(earlier, offset);
        }
        if (earlier.count > 0)
            names[site].text = keep_text("call %zu at %s", earlier.count + 1, names[site].text);
        free(earlier.each);
    }
}

struct site_name *site_names_find(const struct ledger *ledger, const bool wanted[LEDGER_SITES])
{
    struct namer namer = {.ledger = ledger};
    struct finding *findings = allocate(LEDGER_SITES, sizeof *findings);
    struct site_name *names = allocate(LEDGER_SITES, sizeof *names);
    for (uint32_t site = FIRST_UNNAMED_SITE; site < LEDGER_SITES; site++) {
        if (!wanted[site])
            continue;
        findings[site] = examine(&namer, site);
        note_file(&namer, findings[site].line.file);
        note_file(&namer, findings[site].caller.file);
    }
    source_lines_close();
    for (uint32_t site = FIRST_UNNAMED_SITE; site < LEDGER_SITES; site++) {
        const struct finding *found = &findings[site];
        names[site] =
            (struct site_name){found->line.file ? name_line(&namer, found->line) : found->text,
                               found->caller.file ? name_line(&namer, found->caller) : NULL,
                               found->line.file, found->is_from_changed_file};
    }
    if (ledger)
        number_openmp_barriers(ledger, names);
    free(findings);
    free(namer.frames.each);
    free(namer.files.each);
    return names;
}
