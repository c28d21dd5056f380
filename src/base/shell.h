/* Writes commands for a user to paste into a shell. */
#ifndef BASE_SHELL_H
#define BASE_SHELL_H

#include "base/buffer.h"

/* Adds printable text, on one line, that a shell takes as exactly that word. */
void shell_add_word(struct buffer *into, const char *word);

/* True if a shell would not look for a program of that name, as with `time`. */
bool shell_has_own_command(const char *name);

/* Adds "NAME=value " if that variable is set and not empty. */
void shell_add_variable(struct buffer *into, const char *name);

#endif
