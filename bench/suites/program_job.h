/* The job that `bench program` times: a user's command line, and what its first runs show. */
#ifndef SUITES_PROGRAM_JOB_H
#define SUITES_PROGRAM_JOB_H

#include "cli/arguments.h"
#include "program/setting.h"

/* It exits on a wrong call. */
void job_read_options(const struct arguments *arguments);

/* The job as it was given. With that many threads, unless 0, each {n} in it stands for the number.
 */
struct program_setting job_setting(uint64_t threads);

bool job_names_threads(void);

/* One run with the probe and our barrier, which shows what can take effect on the program. */
struct first_run {
    uint64_t threads; /* as for job_setting */
    struct program_outcome outcome;
    const char
        *barriers_fault; /* NULL, or how it failed on our barrier. It then ran again without. */
};

/* It exits if the program fails, since then there is nothing to time. `budget` may be 0. */
struct first_run job_run_first(uint64_t threads, double budget);

/* True if input waits on our own standard input, which the job does not get. */
bool job_misses_input(void);

/* The first of these NULL-ended variables that the program will find set, or NULL. */
const char *job_find_variable(const char *const *names);

/* True if the command line itself sets that variable, as `env NAME=1 ./program` does. */
bool job_sets_variable(const char *name);

#endif
