/*
 * A suite is one family of bench's rows: what it times, what it asks of the times, and how it shows
 * them. Each is a file in bench/suites that defines NAME_suite, and is listed in that folder's
 * meson.build. CONTRIBUTING.md has an example.
 */
#ifndef BENCH_SUITE_H
#define BENCH_SUITE_H

#include "commands/bench/bench_row.h"

struct arguments;
struct bench_result;
struct measured_rows;
struct plan;      /* plan.h */
struct row_group; /* questions.h */

/* The further rules of a suite that times a user's command line. It runs alone, and on request. */
struct command_rules {
    const char *const *options; /* that no other suite takes; these three lists end in NULL */
    const char *const *refused; /* of bench's other options */
    const char *const *usual_pinnings; /* besides none, where the call names no pinning */
    const char *example_row;
    /* Reads its options, before anything runs. It exits on a wrong call. */
    void (*read_options)(const struct arguments *arguments);
    /* The budget in which its questions can be decided. */
    double (*needed_seconds)(const struct plan *plan);
    /* Tells the user what is about to run, for up to that long. */
    void (*announce)(const struct plan *plan, double seconds);
    /* Once the plan's rows have been read, it may add the rows of a second stage. */
    void (*plan_second_stage)(struct plan *plan, const struct measured_rows *measured);
    /* Adds what only it knows to the result, once that is linked. */
    void (*conclude)(struct bench_result *result);
};

struct suite {
    const char *name;
    const char *title; /* of its table */
    /*
     * Adds its rows with plan_row and plan_add, and counts plan->group up after those that compete.
     */
    void (*plan)(struct plan *plan);
    /*
     * The columns that tell its rows apart. The median, its interval and the verdict follow them.
     */
    const struct columns *key_columns;

    /* The rest may be NULL or false. */
    const struct columns *last_columns;
    /* Asks its questions of one group. Without any, its rows are read only in the first turns. */
    void (*ask)(const struct row_group *group);
    /* The kind of the row in the same group that this one is set against, or NULL. */
    const char *(*baseline_of)(const struct labels *labels);
    /* True for two neighbouring rows that get an empty line between them. */
    bool (*are_apart)(const void *before, const void *after);
    /* Draws the rows in a way of its own. False to get the usual table after all. */
    bool (*draw)(struct buffer *into, bench_rows rows, struct style style);
    /*
     * Sentences that answer no question, and that make sense without the suite's name before them.
     */
    void (*add_findings)(text_list *sentences, bench_rows rows);
    /* Sentences that stand in for the usual answers to its questions. */
    void (*add_answer)(text_list *sentences, const struct bench_result *result, bench_rows rows);
    bool times_algorithms; /* a user's too, and on fibers, and its times vary with the seed */
    bool times_barriers;   /* a user's too */
    const struct command_rules *command;
};

#define SUITE(name) extern const struct suite name##_suite;
SUITES
#undef SUITE

#endif
