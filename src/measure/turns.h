/* Measures bench's cases, with those of one group taking turns. */
#ifndef MEASURE_TURNS_H
#define MEASURE_TURNS_H

#include "measure/record.h"

struct turns_request {
    const struct bench_case *cases;
    size_t count;
    unsigned repetitions;
    double most_seconds; /* to keep within it, cases get fewer repetitions, and in the end none */
    void (*on_progress)(double share, const char *name);
    void (*on_failure)(const char *sentence);
    /* Gets the record of each case that was read, in the order of the cases. */
    void (*take)(void *context, const struct bench_case *measured, struct record *record);
    void *context;
};

struct turns_outcome {
    bool has_failed;
    bool was_hurried; /* by `most_seconds` */
};

/* Users' code is checked first, and nothing is timed if any fails. */
struct turns_outcome turns_measure(const struct turns_request *request);

#endif
