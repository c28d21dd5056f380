/* A new version of an algorithm must be right before its speed matters. */
#ifndef COMPARE_SOUNDNESS_H
#define COMPARE_SOUNDNESS_H

#include "commands/compare/changes.h"
#include "measure/timed_row.h"

/* These return false if they were stopped, or have said a failure and added it to `changes`. */

/* Tries for that long to break the row's algorithm, as `check` does. */
bool soundness_search(struct changes *changes, const struct timed_row *row, double seconds);

/*
 * Runs the old and the new row on the same seeds, and fills in their mean counts. A new one that
 * errs more often fails a gate.
 */
bool soundness_count(struct changes *changes, struct change *change,
                     const struct timed_row pair[2]);

#endif
