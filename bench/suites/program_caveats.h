/* Finds reasons to think that the timed runs of a user's program did not do its real job. */
#ifndef SUITES_PROGRAM_CAVEATS_H
#define SUITES_PROGRAM_CAVEATS_H

#include "bench/suites/program_job.h"
#include "commands/bench/bench_row.h"

/* By ascending number of threads. */
typedef LIST_OF(struct first_run) first_runs;

/* Those that the first runs and the environment show. Free the list. */
text_list caveats_before_timing(first_runs firsts);

/* Adds those that only the rows' times show. */
void caveats_add_from_times(text_list *caveats, first_runs firsts, bench_rows summaries);

#endif
