/* Says which parts of a setting took effect on a user's program, and why the others did not. */
#ifndef PROGRAM_EFFECTS_H
#define PROGRAM_EFFECTS_H

#include "program/program.h"

/* Adds whole sentences. */
void effects_describe(text_list *sentences, const struct program_setting *setting,
                      const struct program_outcome *outcome);

/* NULL if the probe got into the program. Otherwise why not, as in "it is linked statically". */
const char *effects_why_no_probe(const struct program_outcome *outcome);

/* NULL if our barrier can serve the program. Otherwise why not. */
const char *effects_why_no_barrier(const struct program_outcome *outcome);

#endif
