/* Reads what the loader has bound an executable's or a library's imports to. */
#ifndef PROFILER_BINDINGS_H
#define PROFILER_BINDINGS_H

#include "probe/interposing.h"

/*
 * Calls `visit` with the name and the address of each imported function, until it returns true. An
 * import that is bound lazily, and has not been called yet, is left out. Returns that address, or
 * NULL.
 */
const void *bindings_search(struct code_object object,
                            bool (*visit)(const char *name, const void *address));

#endif
