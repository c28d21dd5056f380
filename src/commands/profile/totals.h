/* Reads a finished program's ledger into a profile's times, sites and threads. */
#ifndef PROFILE_TOTALS_H
#define PROFILE_TOTALS_H

#include "commands/profile/profile_result.h"
#include "program/program_text.h"

#include "profiler/ledger.h"

extern struct ledger *profiled_ledger;

/* Returns whether any site has a source line. */
bool totals_read(struct profile *profile, const struct program_outcome *outcome);

#endif
