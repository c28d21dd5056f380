/* Finds a user's program as a shell would, and tells whether a library can be preloaded into it. */
#ifndef PROGRAM_EXECUTABLE_H
#define PROGRAM_EXECUTABLE_H

/*
 * NULL if nothing is known to be in the way. Otherwise the reason, such as "is linked statically".
 * `search_path` is the value of PATH, or NULL.
 */
const char *executable_find_obstacle(const char *name, const char *search_path);

#endif
