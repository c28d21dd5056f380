/* Makes the environment in which a user's program runs, with our libraries preloaded. */
#ifndef PROGRAM_PRELOADS_H
#define PROGRAM_PRELOADS_H

#include "base/allocate.h"
#include "base/buffer.h"

#define PROBE_LIBRARY "libanonpram-probe.so"
#define DROP_IN_LIBRARY "libanonpram-pthread.so"

/* Puts one of those two first in LD_PRELOAD. It fails if the library cannot be found. */
pram_status preload_library(text_list *environment, const char *library, pram_error *error);

/* Removes the variables by which OpenMP would bind threads itself. Returns one of them, or NULL. */
const char *drop_openmp_binding(text_list *environment);

#endif
