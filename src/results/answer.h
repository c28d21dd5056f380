/*
 * Turns a comparison into advice: what to pick, and what that may cost. The terminal, Markdown and
 * the report all take their words from here, for files of earlier releases too.
 */
#ifndef RESULTS_ANSWER_H
#define RESULTS_ANSWER_H

#include "results/comparison.h"

struct choice {
    const struct comparison_row *pick;   /* NULL if no row has a time */
    const struct comparison_row *leader; /* another row than the pick if it can give duplicates */
    double most_gain; /* no other row is more than this many times as fast; NaN if not known */
};

/*
 * The leader, unless that can give duplicate names and does not beat a row that cannot. Where CPU
 * time matters, a row that ties with it and burns far less goes first.
 */
struct choice choice_of(const struct comparison *comparison);

/* What the answers call that row. */
const char *comparison_label(const struct comparison *comparison, const struct comparison_row *row);

/* One or two short sentences. */
const char *answer_of(const struct comparison *comparison);

/* For a table's cell: "faster than all 9 others", or "30% slower than textbook-counter". */
const char *answer_for_row(const struct comparison *comparison, const struct comparison_row *row);

/* "gave duplicate names in 3% of 1,200 trials" */
const char *duplicates_of(const struct comparison_row *row);

/*
 * Sorts the rows, and fills in the rest from `decided` on. `shortage` is the reason that it gives
 * for rows that more readings could decide.
 */
void comparison_conclude(struct comparison *comparison, const char *shortage);

#endif
