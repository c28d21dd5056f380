#include "memory/pool.h"

#include "os/os.h"
#include "support/basics.h"

enum {
    FIRST_CHUNK_BYTES = 16 << 10,
    LARGEST_CHUNK_BYTES = 8 << 20
};

struct pool_chunk {
    struct pool_chunk *next;
    size_t bytes;
    _Alignas(CACHE_LINE) char items[];
};

void *pool_take(struct pool *pool, size_t bytes)
{
    struct pool_chunk *chunk = pool->current;
    if (!chunk || sizeof *chunk + pool->used + bytes > chunk->bytes) {
        struct pool_chunk **next = chunk ? &chunk->next : &pool->first;
        if (!*next) {
            size_t size =
                chunk ? min_u64(2 * chunk->bytes, LARGEST_CHUNK_BYTES) : FIRST_CHUNK_BYTES;
            while (size < sizeof *chunk + bytes)
                size *= 2;
            *next = os_pages_map(size);
            if (!*next)
                return NULL;
            os_pages_prefer_huge(*next, size);
            (*next)->bytes = size;
        }
        pool->current = *next;
        pool->used = 0;
    }
    pool->used += bytes;
    return pool->current->items + pool->used - bytes;
}

void pool_rewind(struct pool *pool)
{
    pool->current = NULL;
}

void pool_destroy(struct pool *pool)
{
    for (struct pool_chunk *chunk = pool->first, *next; chunk; chunk = next) {
        next = chunk->next;
        os_pages_unmap(chunk, chunk->bytes);
    }
}
