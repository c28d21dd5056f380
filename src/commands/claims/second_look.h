/*
 * Looks for further reasons to reject an upper bound, which the rule in drift.h can miss. That
 * happens when a large term that keeps within the bound hides a small term that does not, or when
 * random retries make the means noisy.
 */
#ifndef CLAIMS_SECOND_LOOK_H
#define CLAIMS_SECOND_LOOK_H

#include "commands/claims/claim.h"

/* The evidence against the bound, whose value at each point is in `bounds`; or NULL. */
const char *second_look(const struct sweep *sweep, enum quantity quantity, const double *bounds,
                        bool is_open);

#endif
