/* What the Criterion suites share. */
#ifndef TESTS_FIXTURES_H
#define TESTS_FIXTURES_H

#include "shapes.h"

#include <anonpram/anonpram.h>
#include <criterion/criterion.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    MOST = 128
};

static inline pram_machine *make_machine(size_t shape, uint64_t processors)
{
    pram_machine_options options = shapes[shape];
    options.size = sizeof options;
    options.processors = processors;
    pram_machine *machine;
    pram_error error;
    cr_assert_eq(pram_machine_create(&options, &machine, &error), PRAM_OK, "%s", error.message);
    return machine;
}

struct outcome {
    pram_status status;
    pram_result result;
    pram_error error;
    uint64_t outputs[MOST];
};

static inline struct outcome run_on(pram_machine *machine, pram_program program,
                                    const void *argument, pram_run_options options)
{
    struct outcome outcome = {.result.size = sizeof outcome.result};
    options.size = sizeof options;
    outcome.status = pram_machine_run(machine, program, argument, &options, outcome.outputs,
                                      &outcome.result, &outcome.error);
    return outcome;
}

static inline struct outcome run_once(size_t shape, uint64_t processors, pram_program program,
                                      pram_run_options options)
{
    pram_machine *machine = make_machine(shape, processors);
    struct outcome outcome = run_on(machine, program, NULL, options);
    pram_machine_destroy(machine);
    return outcome;
}

static inline struct outcome name_on(pram_machine *machine, pram_naming_options naming,
                                     pram_run_options options)
{
    struct outcome outcome = {.result.size = sizeof outcome.result};
    naming.size = sizeof naming;
    options.size = sizeof options;
    outcome.status = pram_machine_name(machine, &naming, &options, outcome.outputs, &outcome.result,
                                       &outcome.error);
    return outcome;
}

/* Checks again what the library checks, so that a fault in its check cannot hide one. */
static inline uint64_t count_gapless_names(const uint64_t *names, uint64_t n)
{
    bool taken[MOST + 1] = {false};
    uint64_t distinct = 0;
    for (uint64_t i = 0; i < n; i++) {
        cr_assert(names[i] >= 1 && names[i] <= n);
        distinct += !taken[names[i]];
        taken[names[i]] = true;
    }
    for (uint64_t name = 1; name <= distinct; name++)
        cr_assert(taken[name]);
    return distinct;
}

/* The most memory that the process has held so far. */
static inline long peak_kib(void)
{
    struct rusage usage;
    cr_assert_eq(getrusage(RUSAGE_SELF, &usage), 0);
    return usage.ru_maxrss;
}

/* Makes a new folder the current one, for the rest of the test's process. */
static inline void enter_scratch_folder(void)
{
    char folder[] = "/tmp/anonpram-test-XXXXXX";
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
}

static inline int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *at)
{
    (void)about, (void)kind, (void)at;
    return remove(path);
}

static inline void remove_scratch_folder(void)
{
    char folder[64];
    if (getcwd(folder, sizeof folder) && strstr(folder, "/anonpram-test-"))
        nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

/* Writes a file, and the folders above it. */
static inline void put_file(const char *path, const char *text)
{
    char folder[256];
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0700);
    }
    FILE *file = fopen(path, "w");
    cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

#define assert_says(error, text)                                                                   \
    cr_assert_not_null(strstr((error).message, text), "no '%s' in: %s", text, (error).message)

#endif
