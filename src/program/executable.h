/* Finds a user's program as a shell would, and tells whether a library can be preloaded into it. */
#ifndef PROGRAM_EXECUTABLE_H
#define PROGRAM_EXECUTABLE_H

#include <stdbool.h>

struct obstacle {
    const char *reason; /* NULL if nothing is known to be in the way, or "is linked statically" */
    /* Otherwise LD_PRELOAD is harmless to it, and still reaches the programs that it starts. */
    bool loader_would_complain;
};

/* `search_path` is the value of PATH, or NULL. */
struct obstacle executable_find_obstacle(const char *name, const char *search_path);

#endif
