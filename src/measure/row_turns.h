/* Times bench's rows through interleave.h, with new subprocesses for each reading. */
#ifndef MEASURE_ROW_TURNS_H
#define MEASURE_ROW_TURNS_H

#include "measure/interleave.h"
#include "measure/row_readings.h"

/* The first two lists have an item for each row. */
struct measured_rows {
    struct row_readings *readings;
    struct contender *contenders; /* the same times, to decide by */
    size_t count;
    uint64_t turns;
    bool has_failed;
    bool was_hurried;   /* `most_seconds` ended the first turns */
    text_list failures; /* the sentences that on_failure got */
    text_list warnings; /* of rows that failed, and of threads that left their CPUs */
    text_list setbacks; /* for each row of a user's program that failed or hung, what happened */
};

struct row_turns_request {
    const struct timed_row *rows;
    /* Give it the count, the turns, the questions and the limits. The rest is filled in here. */
    struct interleave_request turns;
    enum stopping stopping; /* with TURNS_FIXED there are no later turns */
    void (*on_progress)(double share, const char *name);
    void (*on_failure)(const char *sentence);
    uint64_t first_joint_turn; /* from this one on, rows are read side by side where they can be */
    /*
     * Zeroed, or what an earlier call gave for the first rows, which this one takes over. Of those
     * it reads only the ones that its questions ask about.
     */
    struct measured_rows earlier;
};

/* Users' code is checked first, and must pass. */
struct measured_rows rows_measure(const struct row_turns_request *request);
void measured_rows_free(struct measured_rows *measured);

#endif
