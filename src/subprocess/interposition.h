/*
 * The loader binds a name to its first definition in the process. So where a user's library defines
 * a function that the command's own libraries have too, such as malloc, its calls may go to theirs.
 * This code finds such a function, so that the command can say that it was not the one timed.
 */
#ifndef SUBPROCESS_INTERPOSITION_H
#define SUBPROCESS_INTERPOSITION_H

#include <anonpram/status.h>
#include <stdbool.h>

/* `handle` is from the latest dlopen. True if there is such a function, which `words` then name. */
bool interposition_find(void *handle, pram_error *words);

#endif
