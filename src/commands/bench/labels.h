/* What is known of a row of `anonpram bench` without measuring it. */
#ifndef BENCH_LABELS_H
#define BENCH_LABELS_H

#include "measure/timed_row.h"
#include "measure/variants.h"

enum suite {
    NO_SUITE,
    SUITE_NAMING,
    SUITE_BARRIER,
    SUITE_CONTENTION,
    SUITE_CORES,
    SUITES_END
};

/* The kind of the contention row that the others are set against. */
#define BARE_BARRIER "bare-barrier"

/* NULL-ended, and in the order of their enums. */
extern const char *const suite_names[];
extern const char *const role_names[];
extern const char *const situation_names[];

/* Text that does not apply is NULL. */
struct labels {
    enum suite suite;
    const char *kind;
    uint64_t threads;
    uint64_t cpus;
    const char *pin; /* only where several pinnings are measured */
    /* barrier */
    enum role role;
    enum situation situation;
    /* naming */
    const char *engine;
    const char *growth;
    uint64_t workers;
    struct file_facts file;
    /* cores */
    uint64_t cpu_a;
    uint64_t cpu_b;
    const char *shares;
};

#endif
