/* A whole result of run, bench, claims or topo. A run's trials are too many to be part of it. */
#ifndef RESULTS_RESULT_H
#define RESULTS_RESULT_H

#include "commands/bench/bench_row.h"
#include "commands/claims/claim.h"
#include "results/comparison.h"

struct result {
    uint64_t schema;
    bool complete;
    struct context context;
    comparison_list comparisons; /* of run and bench */
    /* run */
    summary_list summary; /* worked out from the trials, and never read from a file */
    sighting_list placements;
    /* bench */
    text_list findings;
    bench_rows benchmarks;
    bench_rows bounds;
    /* claims */
    claim_list claims;
    sweep_list sweeps;
    /* topo */
    const char *pin;
    bool this_machine;
    struct layout topology;
    LIST_OF(int) placement;
    text_list drawing; /* its lines; earlier releases saved none */
};

extern const struct columns result_columns;

/* An empty one that is not yet complete. */
struct result result_begin(enum result_kind kind);
void result_free(struct result *result);

#endif
