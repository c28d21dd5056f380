/*
 * The command shares memory with the libraries that it preloads into a user's program. It holds a
 * file without a name open, and puts a path to that in an environment variable.
 */
#ifndef PRELOAD_SHARED_FILE_H
#define PRELOAD_SHARED_FILE_H

#include <stddef.h>
#include <stdint.h>

/* Such a file begins with this word. A library from another release leaves the file alone. */
static inline uint64_t shared_file_stamp(size_t bytes)
{
    return UINT64_C(0x616e6f6e00000000) ^ bytes;
}

/* Only the preloaded libraries have this. NULL if there is no such file of that size. */
void *shared_file_map(const char *variable, size_t bytes);

#endif
