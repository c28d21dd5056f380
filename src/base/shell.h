/* Writes commands for a user to paste into a shell. */
#ifndef BASE_SHELL_H
#define BASE_SHELL_H

#include "base/buffer.h"

/* Adds the text so that a shell takes it as one word, and expands nothing in it. */
void shell_add_word(struct buffer *into, const char *word);

/* Adds "NAME=value " if that variable is set and not empty. */
void shell_add_variable(struct buffer *into, const char *name);

#endif
