/*
 * Further reasons to reject an upper bound, which the drift alone can miss. A large term that does
 * keep the bound hides a small one that does not, and random retries blur every mean.
 */
#ifndef CLAIMS_SECOND_LOOK_H
#define CLAIMS_SECOND_LOOK_H

#include "commands/claims/claim.h"

/* The evidence against the bound, whose value at each point is in `bounds`; or NULL. */
const char *second_look(const struct sweep *sweep, enum quantity quantity, const double *bounds,
                        bool is_open);

#endif
