/* The answer to one question of which is fastest, with the readings that it rests on. */
#ifndef RESULTS_COMPARISON_H
#define RESULTS_COMPARISON_H

#include "cli/columns.h"
#include "measure/decision.h"

enum topic {
    TOPIC_FASTEST,
    TOPIC_AGAINST_OURS, /* a user's barrier and ours */
    TOPIC_SHAPE,    /* one of our barrier's shapes and the default; told only if the shape wins */
    TOPIC_OVERHEAD, /* a pattern of contention and its baseline */
    TOPIC_PINNING   /* one row under each pinning */
};

struct comparison_row {
    const char *name;
    struct standing standing;
    const char *label;         /* what sets it apart from the other rows */
    double time;               /* the median of its readings; times are in nanoseconds */
    double duplicate_rate;     /* the share of its trials that gave duplicate names */
    LIST_OF(double) readings;  /* by turn; NaN where it sat out */
    LIST_OF(uint64_t) cut_off; /* the turns in which its reading is only a lower bound */
    size_t contender;          /* its number among those that were timed; not saved */
};

struct comparison {
    const char *name;
    bool decided;
    LIST_OF(struct comparison_row) rows; /* the leader first, and the rest by their ratios */
    const char *suite;                   /* NULL in a run */
    enum topic topic;
    enum stopping stopping;
    const char *question;
    const char *reason; /* NULL, or why it is undecided */
    const char *answer;
};

typedef LIST_OF(struct comparison) comparison_list;

extern const char *const standing_names[];
extern const struct columns comparison_columns;

struct comparison_row comparison_row_of(const char *name, const char *label,
                                        const struct contender *contender,
                                        struct standing standing);

/*
 * Sorts the rows, and fills in `decided`, `reason` and `answer`. `shortage` is the reason that it
 * gives for rows that more readings could decide.
 */
void comparison_conclude(struct comparison *comparison, const char *shortage);

/* "1.41", "over 300" or nothing; and "[1.38, 1.44]" or nothing. */
struct number_text format_standing(const struct standing *standing);
struct number_text format_interval(const struct standing *standing);

#endif
