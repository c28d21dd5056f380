/* Says how a user's program is called, and how it ended. */
#ifndef PROGRAM_PROGRAM_TEXT_H
#define PROGRAM_PROGRAM_TEXT_H

#include "program/setting.h"

/* As a shell gives it: 128 plus a signal, or 126 or 127 if it could not be started. */
int program_exit_status(const struct program_outcome *outcome);

/* NULL if it ran and exited with 0. Otherwise how it failed, with the end of its errors. */
const char *program_describe_failure(const struct program_setting *setting,
                                     const struct program_outcome *outcome);

/* The program's words, or the whole command line that runs it under that setting, for a shell. */
const char *program_words(const char *const *words, size_t count);
const char *program_command_line(const struct program_setting *setting);

#endif
