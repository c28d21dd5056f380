/*
 * The checker runs a job again on a machine of its own, with one worker and an observer. One seed
 * gives one run on every engine, so a failure happens again there, and the checker can then name
 * the source lines behind it.
 */
#ifndef CHECKING_CHECKER_H
#define CHECKING_CHECKER_H

#include "checking/variables.h"
#include "machine/heartbeat.h"
#include "machine/internal.h"

#include <stdatomic.h>

enum {
    CHECKER_STACK_BYTES = 8 << 20 /* its fibers share one, and the caller's may have been large */
};

enum fault {
    FAULT_NONE, /* or none that is the program's */
    FAULT_SHARING,
    FAULT_ADDRESS,
    FAULT_ILLEGAL_ACCESS,
    FAULT_NO_END,
    FAULT_OTHER /* wrong outputs, or a rule that the machine's own message names */
};

struct checker {
    struct variables variables;
    struct heartbeat *heartbeat; /* NULL, or its runs report there */
    /* For a signal handler, which reports a crash. */
    _Atomic uint64_t n; /* 0 between its runs */
    _Atomic(const char *) line;
};

/* It watches the variables of the object that holds that code, unless that is 0. */
void checker_open(struct checker *checker, uintptr_t code, struct heartbeat *heartbeat);
void checker_close(struct checker *checker);

enum fault fault_of(pram_status status);

/* The rounds after which a program that says nothing of its cost is taken to have no end. */
double checker_round_limit(uint64_t n);

/*
 * Runs the job, and describes any fault in full. It writes no explanation, trace or final memory.
 */
enum fault checker_examine(struct checker *checker, const struct job *job, uint64_t n,
                           pram_error *error);

/* A run on a machine that the caller keeps, so that many cost little. */
struct watched_run {
    pram_machine *machine; /* from checker_make_machine */
    uint64_t *outputs;
    struct observer also; /* told of each event too, unless its `see` is NULL */
    /* Unless it is 0, a run that passes one of these ends with PRAM_ERROR_CANCELLED. */
    uint64_t most_events;
    uint64_t most_cells;

    pram_status status; /* of the run itself, before its outputs were judged */
    pram_result result;
    uint64_t events;
    uint64_t digest;       /* of them all */
    uint64_t lost_step_in; /* the round after which processors first did, or UINT64_MAX */
    uint64_t shared_in;    /* the round in which a variable was seen to have changed, or 0 */
};

pram_status checker_make_machine(uint64_t n, pram_machine **machine, pram_error *error);

/* As checker_examine. */
enum fault checker_watch(struct checker *checker, const struct job *job, struct watched_run *watch,
                         pram_error *error);

/* As checker_examine, but twice, since two runs that differ have shared something too. */
enum fault checker_probe(struct checker *checker, const struct job *job, uint64_t n,
                         pram_error *error);

/*
 * Whether a variable has changed since the checker last ran anything. Any threads may ask at once.
 */
bool checker_finds_sharing(const struct checker *checker, pram_error *error);

/*
 * True, once, after checker_finds_sharing has met a C++ static that was initialised since it last
 * looked. It cannot tell whether that variable also changed in the same trial. To find out, the
 * caller runs the trial again and calls checker_finds_sharing again. Any threads may ask at once.
 */
bool checker_wants_trial_again(const struct checker *checker);

#endif
