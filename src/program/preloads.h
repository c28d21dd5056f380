/* Makes the environment in which a user's program runs, with our libraries preloaded. */
#ifndef PROGRAM_PRELOADS_H
#define PROGRAM_PRELOADS_H

#include "base/allocate.h"
#include "base/buffer.h"

/* In the order in which they stand in front of the program's libraries. */
enum preload {
    PRELOAD_PROBE,
    PRELOAD_PROFILER,
    PRELOAD_DROP_IN,
    PRELOADS_END
};

/* Puts the wanted libraries first in LD_PRELOAD. It fails if one cannot be found. */
pram_status preload_libraries(text_list *environment, const bool wanted[PRELOADS_END],
                              pram_error *error);

/* Makes the zeroed memory that shared_file_map finds, and opens its file. NULL with the cause. */
void *share_with_preloads(const char *label, size_t bytes, int *file, pram_error *error);

/* For what that returned, even NULL. */
void unshare_with_preloads(void *memory, size_t bytes, int file);

/* Removes the variables by which OpenMP would bind threads itself. Returns one of them, or NULL. */
const char *drop_openmp_binding(text_list *environment);

#endif
