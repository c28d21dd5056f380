/* The sentences that a run's table ends in. */
#ifndef RESULTS_CONCLUSION_H
#define RESULTS_CONCLUSION_H

#include "results/contest.h"
#include "results/summary.h"

/* By its time. One with a trial that reached a limit is only a bound. */
struct entrant summary_entrant(const struct summary_entry *entry);

/* For each n with several algorithms, which did best; and what to do about duplicates. */
text_list conclusions_of(summary_list entries);

#endif
