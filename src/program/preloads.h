/* Makes the environment in which a user's program runs, with our libraries preloaded. */
#ifndef PROGRAM_PRELOADS_H
#define PROGRAM_PRELOADS_H

#include "base/allocate.h"
#include "base/buffer.h"

enum preload {
    PRELOAD_DROP_IN,
    PRELOAD_PROBE,
    PRELOAD_PROFILER, /* the probe with libgomp's functions */
    PRELOADS_END
};

/* Puts the library first in LD_PRELOAD. It fails if the library cannot be found. */
pram_status preload_library(text_list *environment, enum preload library, pram_error *error);

/* Removes the variables by which OpenMP would bind threads itself. Returns one of them, or NULL. */
const char *drop_openmp_binding(text_list *environment);

#endif
