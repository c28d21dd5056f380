#include "program/preloads.h"

#include "base/folders.h"
#include "program/inheritance.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define SPECIAL_TO_LOADER " :$"

static const char *const names[PRELOADS_END] = {[PRELOAD_PROBE] = "libanonpram-probe.so",
                                                [PRELOAD_PROFILER] = "libanonpram-profiler.so",
                                                [PRELOAD_DROP_IN] = "libanonpram-pthread.so"};

/* In a build folder, in the archive, or in an installation, even one that has been moved. */
static const char *find_library(const char *library)
{
    static const char *const folders[] = {"src/probe",
                                          "src/profiler",
                                          "src",
                                          ("../" LIBRARY_FOLDER "/anonpram"),
                                          ("../" LIBRARY_FOLDER),
                                          "../lib"};
    struct buffer found = {0};
    char real[PATH_MAX];
    bool is_found = false;
    for (size_t i = 0; !is_found && i < COUNT_OF(folders); i++)
        is_found = find_beside_command(keep_text("%s/%s", folders[i], library), &found) &&
                   realpath(found.text, real);
    buffer_free(&found);
    return is_found ? keep_text("%s", real) : NULL;
}

/* No other user may change what lies there, since our programs load it. */
static bool make_own_folder(const char *path)
{
    struct stat about;
    mkdir(path, 0755);
    return lstat(path, &about) == 0 && S_ISDIR(about.st_mode) && about.st_uid == geteuid() &&
           !(about.st_mode & (S_IWGRP | S_IWOTH));
}

/*
 * LD_PRELOAD would split or expand some paths, so those go through a link. The link stays, because
 * a process may outlive the command and start more programs. NULL if none can be made.
 */
static const char *link_to(const char *path, const char *library)
{
    uint64_t hash = 0;
    for (const char *at = path; *at; at++)
        hash = scramble(hash + (unsigned char)*at);
    const char *const places[] = {"/tmp", temporary_folder()};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        const char *folder = keep_text("%s/anonpram-%u", places[i], (unsigned)geteuid());
        const char *link = keep_text("%s/%016" PRIx64 "-%s", folder, hash, library);
        if (!strpbrk(link, SPECIAL_TO_LOADER) && make_own_folder(folder) &&
            (symlink(path, link) == 0 || errno == EEXIST))
            return link;
    }
    return NULL;
}

static pram_status find_for_loader(enum preload library, const char **path, pram_error *error)
{
    const char *real = find_library(names[library]);
    if (!real)
        return FAIL(error, PRAM_ERROR_RESOURCES,
                    "cannot find %s, which is part of anonpram: build or install all of it again",
                    names[library]);
    *path = strpbrk(real, SPECIAL_TO_LOADER) ? link_to(real, names[library]) : real;
    if (!*path)
        return FAIL(
            error, PRAM_ERROR_RESOURCES,
            "cannot preload '%s', since its path has a space, ':' or '$', and no link to it "
            "can be made in /tmp or TMPDIR: move anonpram",
            real);
    return PRAM_OK;
}

/*
 * An outer call of anonpram may have preloaded some of ours. This takes those out of the list, so
 * that each stands once and in its order, and returns the rest with a colon before each.
 */
static const char *take_ours(const char *list, const char *ours[PRELOADS_END])
{
    const char *others = "";
    for (const char *next = list; next && *(next += strspn(next, ": "));) {
        const char *entry = keep_text("%.*s", (int)strcspn(next, ": "), next);
        enum preload library = 0;
        while (library < PRELOADS_END && !strstr(entry, names[library]))
            library++;
        if (library < PRELOADS_END)
            ours[library] = entry;
        else
            others = keep_text("%s:%s", others, entry);
        next += strlen(entry);
    }
    return others;
}

pram_status preload_libraries(text_list *environment, const bool wanted[PRELOADS_END],
                              pram_error *error)
{
    const char *ours[PRELOADS_END] = {NULL};
    const char *list = take_ours(environment_get(*environment, "LD_PRELOAD"), ours);
    for (int library = PRELOADS_END - 1; library >= 0; library--) {
        if (wanted[library] && find_for_loader(library, &ours[library], error) != PRAM_OK)
            return PRAM_ERROR_RESOURCES;
        if (ours[library])
            list = keep_text(":%s%s", ours[library], list);
    }
    environment_set(environment, "LD_PRELOAD", list + strspn(list, ":"));
    /* gcc's AddressSanitizer otherwise refuses to start, unless its own runtime comes first. */
    static const char leave[] = "verify_asan_link_order=0";
    const char *options = environment_get(*environment, "ASAN_OPTIONS");
    if (!options || !strstr(options, leave))
        environment_set(environment, "ASAN_OPTIONS",
                        options ? keep_text("%s:%s", leave, options) : leave);
    return PRAM_OK;
}

void *share_with_preloads(const char *label, size_t bytes, int *file, pram_error *error)
{
    *file = open_memory_file(label, error);
    if (*file < 0)
        return NULL;
    uint64_t *memory = MAP_FAILED;
    if (ftruncate(*file, (off_t)bytes) == 0)
        memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, *file, 0);
    if (memory == MAP_FAILED) {
        error_describe(error,
                       "cannot reserve %zu KiB to share with the program: %s. See ulimit -f and -v",
                       (bytes + 1023) >> 10, strerror(errno));
        close(*file);
        *file = -1;
        return NULL;
    }
    *memory = shared_file_stamp(bytes);
    return memory;
}

void unshare_with_preloads(void *memory, size_t bytes, int file)
{
    if (memory)
        munmap(memory, bytes);
    if (file >= 0)
        close(file);
}

const char *drop_openmp_binding(text_list *environment)
{
    static const char *const variables[] = {"KMP_AFFINITY", "GOMP_CPU_AFFINITY", "OMP_PLACES",
                                            "OMP_PROC_BIND"};
    const char *dropped = NULL;
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        if (environment_get(*environment, variables[i])) {
            dropped = dropped ? keep_text("%s or %s", variables[i], dropped) : variables[i];
            environment_set(environment, variables[i], NULL);
        }
    }
    return dropped;
}
