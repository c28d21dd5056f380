/*
 * The command changes its own signals, descriptors and environment as it starts. A user's program
 * must get them as the command did, so they are noted first.
 */
#ifndef PROGRAM_INHERITANCE_H
#define PROGRAM_INHERITANCE_H

#include "base/allocate.h"

/* Call it before anything else. */
void inheritance_note(void);

/* Before exec: gives the program these three as its standard streams, in place of ours. */
void inheritance_replace_streams(int input, int output, int errors);

/* Before exec: puts the signals back, and closes the standard streams that were closed. */
void inheritance_restore(void);

/* The environment, as entries "NAME=value". Free the list. */
text_list inheritance_environment(void);

/* These find, set and with NULL remove a variable in such a list. */
const char *environment_get(text_list environment, const char *name);
void environment_set(text_list *environment, const char *name, const char *value);

#endif
