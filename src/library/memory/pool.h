/* Hands out items of one size from chunks that never move. The caller serialises its calls. */
#ifndef MEMORY_POOL_H
#define MEMORY_POOL_H

#include <stddef.h>

struct pool_chunk;

/* A zeroed pool is empty. */
struct pool {
    struct pool_chunk *first;
    struct pool_chunk *current;
    size_t used; /* bytes of the current chunk */
};

/*
 * `bytes` is a multiple of the cache line, and the same in every call. NULL when out
 * of memory. A new item is zeroed, and one that is reused after a rewind keeps its contents.
 */
void *pool_take(struct pool *pool, size_t bytes);
void pool_rewind(struct pool *pool);
void pool_destroy(struct pool *pool);

#endif
