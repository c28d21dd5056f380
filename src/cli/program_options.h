/* What `exec` and `profile` share: their options, and ending as the user's program did. */
#ifndef CLI_PROGRAM_OPTIONS_H
#define CLI_PROGRAM_OPTIONS_H

#include "cli/arguments.h"
#include "program/program_text.h"

/* clang-format off */
#define PROGRAM_OPTIONS \
    {"--pin", PIN_CHOICES, "where its working threads sit; default none"}, \
    {"--barrier", "default", "put our barrier behind its calls of pthread_barrier_wait"}
/* clang-format on */

/* For a command's `begins_program`: its first operand is the program. */
bool always_begins_program(const struct arguments *arguments);

/* Exits on a wrong call. The setting points to the placement. */
struct program_setting argument_program(const struct arguments *arguments,
                                        struct placement *placement);

/* Unless that errno value is 0, says why the program cannot start, and exits with 126 or 127. */
void exit_unless_started(const struct program_setting *setting, int start_failure);

/* Runs it in the foreground as a child, or exits in that way. */
struct program_outcome run_in_foreground(const struct program_setting *setting);

/* Frees both. Dies of the signal that the program died of, or else returns its exit status. */
int end_as_program(struct program_outcome *outcome, struct placement *placement);

#endif
