#include "program/preloads.h"

#include "base/folders.h"
#include "program/inheritance.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static const char *const names[PRELOADS_END] = {[PRELOAD_DROP_IN] = "libanonpram-pthread.so",
                                                [PRELOAD_PROBE] = "libanonpram-probe.so",
                                                [PRELOAD_PROFILER] = "libanonpram-profiler.so"};

/* In a build folder, in the archive, or in an installation, even one that has been moved. */
static const char *find_library(const char *library)
{
    static const char *const folders[] = {"src/probe", "src", ("../" LIBRARY_FOLDER "/anonpram"),
                                          ("../" LIBRARY_FOLDER), "../lib"};
    struct buffer found = {0};
    char real[PATH_MAX];
    bool is_found = false;
    for (size_t i = 0; !is_found && i < COUNT_OF(folders); i++)
        is_found = find_beside_command(keep_text("%s/%s", folders[i], library), &found) &&
                   realpath(found.text, real);
    buffer_free(&found);
    if (!is_found)
        return NULL;
    if (!strpbrk(real, " :$"))
        return keep_text("%s", real);
    /* LD_PRELOAD would split or expand that path, so the command holds the file open instead. */
    const int descriptor = open(real, O_RDONLY | O_CLOEXEC);
    return descriptor < 0 ? NULL : path_for_others(descriptor);
}

/* An outer call of anonpram may have preloaded a probe, and two would count everything twice. */
static const char *with_other_preloads(const char *first, const char *others)
{
    const char *list = first;
    for (const char *next = others; next && *(next += strspn(next, ": "));) {
        const char *other = keep_text("%.*s", (int)strcspn(next, ": "), next);
        if (!strstr(other, names[PRELOAD_PROBE]) && !strstr(other, names[PRELOAD_PROFILER]))
            list = keep_text("%s:%s", list, other);
        next += strlen(other);
    }
    return list;
}

pram_status preload_library(text_list *environment, enum preload library, pram_error *error)
{
    static const char *paths[PRELOADS_END];
    if (!paths[library])
        paths[library] = find_library(names[library]);
    if (!paths[library])
        return FAIL(error, PRAM_ERROR_RESOURCES,
                    "cannot find %s, which is part of anonpram: build or install all of it again",
                    names[library]);
    environment_set(
        environment, "LD_PRELOAD",
        with_other_preloads(paths[library], environment_get(*environment, "LD_PRELOAD")));
    /* gcc's AddressSanitizer otherwise refuses to start, unless its own runtime comes first. */
    static const char leave[] = "verify_asan_link_order=0";
    const char *options = environment_get(*environment, "ASAN_OPTIONS");
    if (!options || !strstr(options, leave))
        environment_set(environment, "ASAN_OPTIONS",
                        options ? keep_text("%s:%s", leave, options) : leave);
    return PRAM_OK;
}

const char *drop_openmp_binding(text_list *environment)
{
    static const char *const variables[] = {"KMP_AFFINITY", "GOMP_CPU_AFFINITY", "OMP_PLACES",
                                            "OMP_PROC_BIND"};
    const char *dropped = NULL;
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        if (environment_get(*environment, variables[i])) {
            dropped = variables[i];
            environment_set(environment, dropped, NULL);
        }
    }
    return dropped;
}
