/*
 * Measures bench's rows in turns. Every row is read in the first few. Later turns go to the
 * questions that are still undecided, and only to the rows that could change their answers.
 */
#ifndef MEASURE_TURNS_H
#define MEASURE_TURNS_H

#include "measure/row_readings.h"

/* Which of these rows, all of one group, is fastest? */
struct question {
    LIST_OF(size_t) rows;
    /* If not 0, it gets further turns only while the first row is that many times behind. */
    double least_upset;
};

struct turns_request {
    const struct timed_row *rows;
    size_t count;
    const struct question *const *questions;
    size_t question_count;
    unsigned first_turns;
    enum stopping stopping; /* with TURNS_FIXED there are no later turns */
    double most_seconds;    /* no turn but the very first begins after this long */
    double budget_seconds;  /* no later turn ends after this long */
    void (*on_progress)(double share, const char *name);
    void (*on_failure)(const char *sentence);
};

struct turns_outcome {
    bool has_failed;
    bool was_hurried; /* `most_seconds` ended the first turns */
};

/* `records` has a zeroed one for each row. Users' code is checked first, and must pass. */
struct turns_outcome turns_measure(const struct turns_request *request,
                                   struct row_readings *records);

/* `standings` has room for each of the question's rows. */
void question_decide(const struct question *question, const struct row_readings *records,
                     enum stopping stopping, struct standing *standings);

#endif
