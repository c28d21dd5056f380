/*
 * The search for a run that breaks an algorithm. It visits the sizes in turn, again and again, and
 * gives each a share of events, not of time. So one seed makes the same runs in the same order on
 * any machine, and the budget decides only how far it gets.
 */
#ifndef CHECK_SEARCH_H
#define CHECK_SEARCH_H

#include "commands/check/adversarial_run.h"

/* What was tried at one n. */
struct ground {
    uint64_t n;
    uint64_t runs;
    uint64_t cut_off;
    struct {
        uint64_t runs; /* with fair draws, that ended */
        uint64_t duplicates;
    } fair[WINNERS_COUNT];
    uint64_t longest_fair; /* in events */
    bool is_slow;          /* so a run that does not end here is no flaw */
    int64_t credit;        /* the events that it may still spend */
};

/* It holds no pointer, so it may lie in memory that is shared with a subprocess. */
struct search {
    uint64_t seed;
    double seconds;
    bool replays; /* it makes only the run of that seed, at the first size */
    size_t ground_count;
    struct ground grounds[LIMIT_LIST_LENGTH]; /* by ascending n */

    /* The run under way, in case it crashes. */
    _Atomic uint64_t current_n;
    _Atomic uint64_t current_seed;
    struct adversarial_run found; /* the simplest so far, or the one replayed */
    uint64_t anonymity_tests;     /* runs that were made again on threads */
    bool has_ended_process;       /* the run that was found crashed, or was stuck */
    pram_error shortage;          /* empty, or why it could not go on */
};

/* The streams are NULL, or get the rounds around the cause of what was found. */
void search_run(struct search *search, struct checker *checker, const struct naming_plan *plan,
                FILE *explanation, FILE *trace);

#endif
