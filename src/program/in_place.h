/*
 * Runs a user's program in place of the command, as taskset and env do. The program then has the
 * command's process id, parent, group and terminal, so job control needs no help.
 *
 * The supervisor runs in a process of its own, which is no child of the program's and is in no
 * group or session with it. It prints the summary when the program ends, and the probe makes the
 * program wait for that.
 */
#ifndef PROGRAM_IN_PLACE_H
#define PROGRAM_IN_PLACE_H

#include "program/setting.h"

typedef void summary_function(const struct program_setting *setting,
                              const struct program_outcome *outcome);

/*
 * It returns only if the program has not started. Then either it could not, and the result is an
 * errno value, or the result is 0 and the caller should run it as a child. The outcome that
 * `summarise` gets has no status and no times.
 */
int program_run_in_place(const struct program_setting *setting, summary_function *summarise);

#endif
