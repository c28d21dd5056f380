/* The rows that a call of `anonpram bench` will measure. */
#ifndef BENCH_PLAN_H
#define BENCH_PLAN_H

#include "base/number_list.h"
#include "commands/bench/labels.h"

#include <regex.h>

/* Short readings pair best, but a few fixed ones must each be longer to be steady. */
#define USUAL_READING_SECONDS 0.001
#define FIXED_READING_SECONDS 0.015

#define FIRST_STAGE_SHARE 0.6 /* of the budget */

enum {
    MOST_FIRST_STAGE_TURNS = 60,
    MOST_OTHER_PINNINGS = 16,
    MOST_PINNINGS = MOST_OTHER_PINNINGS + 2
};

struct pinning {
    const char *name;
    struct placement placement;
};

struct user_barrier {
    const struct user_file *file;
    const char *name; /* of its rows */
};

struct plan {
    struct number_list sizes;               /* empty for each suite's own */
    regex_t *filter;                        /* or NULL */
    struct pinning pinnings[MOST_PINNINGS]; /* every row is measured under each */
    size_t pinning_count;
    struct pinning
        contrast; /* none, or cores where the first is none; no name if threads cannot be bound */
    /* NULL, or the rules of its one suite. That adds pinned rows itself, so plan_add does not. */
    const struct command_rules *command;
    bool is_first_stage; /* its rows are all read in every turn, and that suite may then add more */
    struct variants variants;
    LIST_OF(struct user_barrier) user_barriers;
    bool checks; /* of users' algorithms */
    bool can_bind;
    bool wants_all_pairs;
    bool splits_every_row; /* of naming, and not only the picks */
    double seconds;
    double budget;             /* 0 unless the call gives one */
    double least_busy_seconds; /* for a reading beside a busy process */
    unsigned repetitions;      /* 0 to go on until the questions are decided */

    LIST_OF(struct timed_row) rows;
    const struct suite *suite; /* whose rows are being added */
    size_t group;
    bool samples_pairs;
    size_t impossible;  /* rows left out because they need binding */
    text_list left_out; /* settings that can have no effect, and why */
    size_t left_out_said;
    text_list notes; /* these three are for the user */
    text_list warnings;
    const char *refusal; /* NULL unless the call is wrong */
};

/* The first pinning's, which decides the sizes. */
static inline const struct placement *plan_placement(const struct plan *plan)
{
    return &plan->pinnings[0].placement;
}

/* How many of the pinnings every row is measured under. */
static inline size_t plan_pinning_count(const struct plan *plan)
{
    return plan->command ? 1 : plan->pinning_count;
}

/* A thread for each CPU, and never fewer than two; and several for each. */
uint64_t plan_full_size(const struct plan *plan);
uint64_t plan_crowded_size(const struct plan *plan);

/* The sizes that were asked for, or else these (0-ended), ascending and without repeats. */
struct number_list plan_sizes(const struct plan *plan, const uint64_t *otherwise);

enum sweep {
    SWEEP_EVERY_POWER,
    SWEEP_THINLY /* a large machine skips most powers */
};

/*
 * The same, and also the powers of two up to the CPUs, the cores, the CPUs, and two sizes beyond. A
 * large machine gets one size beyond.
 */
struct number_list plan_sweep(const struct plan *plan, const uint64_t *besides, enum sweep sweep);

/* A row for its suite to finish and add. */
struct planned_row {
    struct timed_row timed;
    struct labels labels;
};

/* In the current group, and named SUITE/KIND/threads:N. */
struct planned_row plan_row(const struct plan *plan, const char *kind, size_t threads);

/* Adds the text to the row's name, as in row_qualify(&row, "/growth:%s", growth). */
PRINTF_LIKE(2) void row_qualify(struct planned_row *row, const char *format, ...);

/*
 * For a suite whose groups differ in a number of its own, which its workloads get as `parameter`.
 * "key:value" then shows in the row's name, in its labels and in the questions of its group.
 */
void row_set_parameter(struct planned_row *row, const char *key, uint64_t value);

/* Whether the filter lets that name through, under any pinning. */
bool plan_wants(const struct plan *plan, const char *name);

/* Keeps the row for each pinning under which the filter lets it through. */
void plan_add(struct plan *plan, const struct planned_row *row);

/* Keeps the row under the call's one pinning, and under its contrast. */
void plan_add_contrast(struct plan *plan, const struct planned_row *row);

bool pinnings_place_alike(const struct pinning *a, const struct pinning *b, size_t threads);

/* Tells the user of pinnings that race each other, and yet put a row's threads on the same CPUs. */
void plan_note_twin_pinnings(struct plan *plan);

/* Says the warnings and notes that have been added since the last call. */
void plan_say_notes(struct plan *plan);

void plan_destroy(struct plan *plan);

#endif
