/*
 * What the command shares with one subprocess of a reading side by side. That subprocess is a host:
 * it has one team of threads for all its rows, and runs a short batch of one row at a time.
 *
 * A host first warms up each row, and says how long an iteration takes. Then it carries out one
 * order after another. Between orders all its threads sleep, so that another host has the CPUs.
 */
#ifndef MEASURE_BATCHES_H
#define MEASURE_BATCHES_H

#include "measure/seat.h"
#include "subprocess/subprocess.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    MOST_SIDE_BY_SIDE = 64,
    MOST_PASSES = 8,   /* in a pass, each row runs one batch */
    BATCHES_IN_AIM = 4 /* so many batches take as long as a row's reading aims to */
};

static inline double batch_aim_seconds(const struct timed_row *measured)
{
    return measured->seconds / BATCHES_IN_AIM;
}

/*
 * A step is an episode, or in naming a read or a write. A median over batches ignores a rare long
 * one. It is taken of the time of a step, so a trial that is long because it does more still
 * counts.
 */
struct batch {
    double seconds;
    double steps;
};

struct batch_log {
    double iteration_seconds; /* as the warm-up found it */
    uint64_t batch_size;      /* the command sets these two */
    bool is_short; /* every row's trials are so short that they feel what ran before them */
    size_t batch_count;
    struct batch batches[MOST_PASSES];
    /* These are totals over the batches. */
    double cpu_seconds;
    double rounds;
    double operations;
    uint64_t duplicates;
};

struct batch_host {
    size_t row_count;
    struct timed_row rows[MOST_SIDE_BY_SIDE];
    struct batch_log logs[MOST_SIDE_BY_SIDE];
    unsigned repetition;
    size_t order_length;
    unsigned char order[MOST_PASSES * MOST_SIDE_BY_SIDE]; /* the rows to run next */
    struct reading
        common; /* for the host's status and progress, and the CPUs that it was seen on */
    struct seat seat;
};

/* These run in the host, and return only if they fail. The command ends a host by killing it. */
pram_status episode_batches_serve(struct batch_host *host, const struct subprocess *self);
pram_status trial_batches_serve(struct batch_host *host, const struct subprocess *self);

/* Answers the command, and sleeps until its next order. */
static inline void batches_await_order(const struct subprocess *self)
{
    subprocess_answer(self);
    if (!subprocess_await_request(self))
        _exit(EXIT_SUCCESS);
}

#endif
