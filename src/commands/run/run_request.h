/* What `anonpram run` was asked to do, checked in full before any work. */
#ifndef RUN_RUN_REQUEST_H
#define RUN_RUN_REQUEST_H

#include "cli/algorithms.h"
#include "commands/run/shard.h"

/* The trials of one variant at one n. */
struct planned_series {
    struct naming_plan plan;
    uint64_t n;
    double trial_seconds; /* forecast */
    double trial_rounds;  /* the same, or 0 */
};

struct run_request {
    struct variants variants;
    bool checks; /* of users' files */
    struct number_list sizes;
    uint64_t trials;
    struct shard shard;
    bool is_sharded;
    struct shard_claim claim;
    struct buffer output_name;             /* empty for standard output */
    pram_machine_options machine;          /* all but the number of processors */
    pram_run_options run;                  /* with the first trial's seed */
    struct run_setting setting;            /* the same in words, for the results */
    LIST_OF(struct planned_series) series; /* in the order of the rows */
    double seconds;                        /* forecast for them all */
};

extern const struct option run_options[];

/* Exits on a wrong call. */
void run_request_read(struct run_request *request, const struct arguments *arguments);

#endif
