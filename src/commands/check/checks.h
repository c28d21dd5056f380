/* The results of `anonpram check`. */
#ifndef CHECK_CHECKS_H
#define CHECK_CHECKS_H

#include "cli/output.h"
#include "commands/check/adversarial_run.h"
#include "results/context.h"
#include "results/summary.h"

/* What came of trying to break one variant. */
struct check_row {
    struct variant variant;
    bool broken;
    enum flaw flaw;
    /* The counterexample, or the run that was replayed. */
    uint64_t n;
    uint64_t seed;
    const char *what;
    const char *adversary;
    const char *replay;
    /* What was tried. */
    uint64_t runs;
    uint64_t cut_off;
    const char *sizes;            /* at which some run ended */
    const char *unfinished_sizes; /* at which none did, or NULL */
    /* For a Monte Carlo algorithm: its fair runs at the n with the highest rate of duplicates. */
    uint64_t duplicates_n;
    uint64_t fair_runs;
    uint64_t duplicates;
    struct rate duplicate_rate;
    bool anonymity_untested; /* no run was made again on threads */
};

struct checks {
    uint64_t schema;
    bool complete;
    uint64_t seed;
    double budget;
    bool replayed;
    LIST_OF(struct check_row) checks;
    struct context context; /* empty in the files of releases up to 0.3 */
};

size_t checks_count_broken(const struct checks *checks);

#endif
