/*
 * Labels say what a row of `anonpram bench` times, such as its suite and its number of threads.
 * They are known before the row is measured.
 */
#ifndef BENCH_LABELS_H
#define BENCH_LABELS_H

#include "measure/timed_row.h"
#include "measure/variants.h"

/* NULL-ended, and in the order of their enums. */
extern const char *const role_names[];
extern const char *const situation_names[];

/* Text that does not apply is NULL. */
struct labels {
    const struct suite *suite; /* NULL in a saved row until that is linked */
    const char *suite_name;
    const char *kind;
    uint64_t threads;
    uint64_t cpus;
    const char *pin;       /* only where several pinnings are measured */
    const char *parameter; /* "key:value", where its suite has used row_set_parameter */
    /* Of a barrier. */
    enum role role;
    enum situation situation;
    /* Of an algorithm. */
    const char *engine;
    const char *growth;
    uint64_t workers;
    struct file_facts file;
    /* Of a pair of CPUs. */
    uint64_t cpu_a;
    uint64_t cpu_b;
    const char *shares;
    /* Of a user's program: the command line that runs it as the row does. */
    const char *command;
};

#endif
