/*
 * Looks for further reasons to reject an upper bound, which the rule in drift.h can miss. That
 * happens when a large term that keeps within the bound hides a small term that does not, or when
 * random retries make the means noisy. With at least five sizes, the bound also fails if:
 *
 * - The slope rises at each of the last three doublings. The slope is the count's gain from one
 *   size to the next, over the bound's gain. Each rise must pass 0.5% and 3 standard errors, and
 *   the last must be 0.9 of the first, since a term that fades would slow down.
 * - The trials with no retry fail by their slope, or by their drift where the bound would stay
 *   open. A trial has no retry if it has the least count at its n. That needs 16 trials or more, a
 *   tenth of them at that count, and all others at least 1.25 times as high.
 * - It would stay open, but its drift fails once each size is weighed by its mean's precision.
 */
#ifndef CLAIMS_SECOND_LOOK_H
#define CLAIMS_SECOND_LOOK_H

#include "commands/claims/claim.h"

/* The evidence against the bound, whose value at each point is in `bounds`; or NULL. */
const char *second_look(const struct sweep *sweep, enum quantity quantity, const double *bounds,
                        bool is_open);

#endif
