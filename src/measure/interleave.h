/*
 * Has contenders take turns, for everything that compares speeds. In a turn, each contender of a
 * group is timed once, in a random order, so that the machine's drift affects all alike. decision.h
 * then compares them turn by turn.
 *
 * Every contender is timed in the first turns. Later turns go to the questions that are still
 * undecided, and only to the contenders that could change their answers. The more a contender could
 * change one, the sooner it is read.
 */
#ifndef MEASURE_INTERLEAVE_H
#define MEASURE_INTERLEAVE_H

#include "measure/decision.h"

/* Which of these contenders, all of one group, is fastest? */
struct question {
    LIST_OF(size_t) contenders;
    /* If not 0, it gets further turns only while the first is that many times behind. */
    double least_upset;
    bool is_screened; /* it is judged by decide_after_screening */
    bool wants_sizes; /* a ratio is to be known within a few percent, even once it is decided */
    bool is_minor;    /* it gets a smaller share of the time */
};

struct interleave_request {
    size_t count;
    const size_t *groups; /* by contender, with each group's together; NULL if all are in one */
    uint64_t first_turns;
    double most_seconds; /* no turn but the very first begins after this long */
    /* Reads the contender, and adds that to its timings. False ends all turns at once. */
    bool (*take_reading)(void *context, size_t contender, uint64_t turn);
    /*
     * NULL, or it is first offered all who are due in the turn. It reads any of them together,
     * moves the others to the front, and returns how many those are.
     */
    size_t (*take_together)(void *context, size_t *due, size_t count, uint64_t turn);
    /* NULL, or false for a contender that should sit this turn out. */
    bool (*is_worth_reading)(void *context, size_t contender, bool is_later_turn);
    void *context;

    /* With no questions there are no later turns. */
    const struct question *const *questions;
    size_t question_count;
    const struct contender *contenders; /* which take_reading fills in */
    double budget_seconds;              /* no later turn ends after this long */
};

enum interleave_end {
    INTERLEAVE_FINISHED,
    INTERLEAVE_HURRIED, /* `most_seconds` ended the first turns */
    INTERLEAVE_STOPPED  /* by take_reading, or by a signal */
};

enum interleave_end interleave(const struct interleave_request *request);

/* `standings` has room for each of the question's contenders. */
void question_decide(const struct question *question, const struct contender *contenders,
                     enum stopping stopping, struct standing *standings);

#endif
