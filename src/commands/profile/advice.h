/* Says what a profile could not see, and what to do about what it did. */
#ifndef PROFILE_ADVICE_H
#define PROFILE_ADVICE_H

#include "commands/profile/profile_result.h"
#include "program/program_text.h"

/* For a profile that has its totals: fills in `is_unsure`, `notes` and `advice`. */
void advice_add(struct profile *profile, const struct program_setting *setting,
                const struct program_outcome *outcome, bool has_lines, bool has_other_load);

#endif
