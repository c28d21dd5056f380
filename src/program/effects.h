/* Says which parts of a setting took effect on a user's program, and why the others did not. */
#ifndef PROGRAM_EFFECTS_H
#define PROGRAM_EFFECTS_H

#include "program/setting.h"

/* Adds whole sentences. */
void effects_describe(text_list *sentences, const struct program_setting *setting,
                      const struct program_outcome *outcome);

/* Why no process of the program has reported, as in "it is linked statically, so ...". */
const char *effects_why_no_preload(const struct program_outcome *outcome);

/* For a run with the drop-in: NULL if our barrier served the program. Otherwise why not. */
const char *effects_why_no_barrier(const struct program_outcome *outcome);

#endif
