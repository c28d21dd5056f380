/*
 * This allocates zeroed memory that starts on a cache line. Small blocks come from the heap,
 * because mapping pages costs microseconds and a whole page, which is too much for a small barrier.
 */
#include "os/os.h"

#include <stdlib.h>

enum {
    MOST_HEAP_BYTES = 16 << 10
};

void *os_lines_allocate(size_t bytes)
{
    if (bytes > MOST_HEAP_BYTES)
        return os_pages_map(bytes);
    char *block = calloc(1, bytes + CACHE_LINE);
    if (!block)
        return NULL;
    /* The block is aligned for a pointer, so its own address fits in front of the first line. */
    void **lines = (void **)(block + CACHE_LINE - (uintptr_t)block % CACHE_LINE);
    lines[-1] = block;
    return (void *)lines;
}

void os_lines_free(void *lines, size_t bytes)
{
    if (bytes > MOST_HEAP_BYTES)
        os_pages_unmap(lines, bytes);
    else if (lines)
        free(((void **)lines)[-1]);
}
