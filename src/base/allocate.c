#include "base/allocate.h"

#include "base/stop.h"
#include "library/internal.h"

#include <stdlib.h>
#include <string.h>

enum {
    RESERVE_BYTES = 2 << 20
};

static void *reserve;
static void (*end_process)(const pram_error *cause);

void allocate_init(void (*give_up)(const pram_error *cause))
{
    end_process = give_up;
    reserve = reallocate(NULL, 1, RESERVE_BYTES);
}

void *reallocate(void *memory, size_t count, size_t size)
{
    for (;;) {
        void *moved = reallocarray(memory, count ? count : 1, size ? size : 1);
        if (moved)
            return moved;
        pram_error shortage = {"out of memory"};
        os_explain_shortage(&shortage);
        if (!reserve)
            end_process(&shortage);
        free(reserve);
        reserve = NULL;
        stop_for_failure(&shortage);
    }
}

void *allocate(size_t count, size_t size)
{
    return memset(reallocate(NULL, count, size), 0, count * size);
}

char *copy_text(const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(reallocate(NULL, size, 1), text, size);
}

/* The pieces form a chain, so that a leak checker sees them as still in use. */
void *allocate_for_good(size_t bytes)
{
    static _Atomic(void *) newest;
    struct {
        void *older;
        max_align_t memory[];
    } *piece = allocate(1, sizeof *piece + bytes);
    piece->older = atomic_exchange(&newest, piece);
    return piece->memory;
}

void *list_make_room(void *each, size_t count, size_t size)
{
    return each && count & (count + 1) ? each : reallocate(each, 2 * count + 1, size);
}
