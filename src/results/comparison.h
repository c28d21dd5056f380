/* The answer to one question of which is fastest, with the readings that it rests on. */
#ifndef RESULTS_COMPARISON_H
#define RESULTS_COMPARISON_H

#include "cli/columns.h"
#include "measure/decision.h"

enum topic {
    TOPIC_FASTEST,
    TOPIC_AGAINST_OURS, /* a user's barrier and ours */
    TOPIC_SHAPE,      /* one of our barrier's shapes and the default; told only if the shape wins */
    TOPIC_OVERHEAD,   /* a pattern of contention and its baseline */
    TOPIC_PINNING,    /* one row under each pinning */
    TOPIC_YOUR_FILES, /* two files of the user's, where other rows compete too */
    TOPIC_THREADS     /* a user's program at each number of threads */
};

struct comparison_row {
    const char *name;
    struct standing standing;
    const char *label;         /* what sets it apart from the other rows */
    double time;               /* the median of its readings; times are in nanoseconds */
    double duplicate_rate;     /* the share of its trials that gave duplicate names */
    LIST_OF(double) readings;  /* by turn; NaN where it sat out */
    LIST_OF(uint64_t) cut_off; /* the turns in which its reading is only a lower bound */
    bool can_give_duplicates;  /* it is a Monte Carlo algorithm */
    bool has_judge;            /* so its errors are no duplicate names */
    uint64_t trials;           /* of which that rate is */
    double cpu_time;           /* 0 unless the question is also about that */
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
    const char *pick; /* the name of the row to choose; see results/answer.h */
    double most_gain;
    uint64_t screening_turns; /* the first turns, which only chose the finalists */
};

typedef LIST_OF(struct comparison) comparison_list;

extern const char *const standing_names[];
extern const struct columns comparison_columns;

struct comparison_row comparison_row_of(const char *name, const char *label,
                                        const struct contender *contender,
                                        struct standing standing);

/* How many of the earlier files a user's file is set against: all, or among many only the first. */
static inline size_t rivals_of_file(size_t index, size_t files)
{
    return files <= 4 ? index : 1;
}

/* "1.41", "over 300" or nothing; and "[1.38, 1.44]" or nothing. */
struct number_text format_standing(const struct standing *standing);
struct number_text format_interval(const struct standing *standing);

#endif
