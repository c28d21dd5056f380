/*
 * An arena gives a barrier its memory straight from the kernel. A waiting thread may have to make
 * or replan its barrier, and it cannot safely call malloc: it may hold the lock of the program's
 * allocator, or be in a signal handler.
 *
 * The caller uses an arena in two passes. First it takes all the parts from an empty arena, which
 * only adds up their sizes. Then it maps the arena, and takes the same parts again.
 */
#ifndef OS_ARENA_H
#define OS_ARENA_H

#include <stdbool.h>
#include <stddef.h>

/* Zeroed, it is empty. */
struct arena {
    char *pages;
    size_t bytes;
    size_t taken;
};

/* Zeroed cache lines for that many items, or NULL while the arena is not mapped. */
void *arena_take(struct arena *arena, size_t count, size_t item_bytes);

/* False when out of memory. */
bool arena_map(struct arena *arena);

/* Pages for a single part, or NULL when out of memory. The second call also unmaps an arena. */
void *arena_map_bytes(size_t bytes);
void arena_unmap_bytes(void *pages, size_t bytes);

#endif
