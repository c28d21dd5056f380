/* Says what took effect in a profile, and what it could not see. */
#ifndef PROFILE_NOTES_H
#define PROFILE_NOTES_H

#include "commands/profile/totals.h"
#include "program/setting.h"

void notes_add(struct profile *profile, const struct evidence *evidence,
               const struct program_setting *setting, const struct program_outcome *outcome);

#endif
