/*
 * The one stack on which a worker's fibers take turns. A fiber that waits has the few hundred bytes
 * that it uses copied to a slot, and copied back to the same addresses when it resumes. So a
 * million fibers lie densely in memory, and yet each has a full-size stack with a real guard below
 * it.
 */
#ifndef ENGINE_FIBER_STACK_H
#define ENGINE_FIBER_STACK_H

#include "engine/spare_slots.h"
#include "os/sanitizer_runtime.h"
#include "support/basics.h"

#include <stdbool.h>

enum {
    SLOT_STEP = 64,
    FIRST_SLOT_SIZE = 5 * SLOT_STEP
};

struct fiber_stack {
    void *worker; /* the context to go back to; first, for switch_to_worker */
    char *guard;  /* the mapping: a guard, the stack, and a stack for signal handlers */
    char *bottom;
    char *top;
    char *slots;
    size_t slot_size; /* grows once many fibers are too deep for it */
    /*
     * The bytes that each fiber uses, and 0 for one that has not begun. They are negated if its
     * frames are in a spare slot, whose address its own slot then holds.
     */
    int32_t *depths;
    size_t fibers;
    void (*body)(void *argument);
    void *argument;
    bool ended;
    bool is_watched;                /* by valgrind or a sanitizer */
    struct asan_stack worker_stack; /* while ASan takes the thread to be on this stack instead */
    struct spare_slots spares;
};

/* False when out of memory. Destroy it either way; a zeroed one may be destroyed too. */
bool fiber_stack_init(struct fiber_stack *stack, size_t fibers, size_t bytes);
void fiber_stack_destroy(struct fiber_stack *stack);

/* Gives back the address space of all but about that much of the guard, which keeps a minimum. */
void fiber_stack_narrow_guard(struct fiber_stack *stack, size_t bytes);

/* The least address space that a stack of that size takes, without its slots. */
size_t fiber_stack_least_bytes(size_t bytes);

/* Makes room in every slot for that depth. False when out of memory. */
bool fiber_stack_widen_slots(struct fiber_stack *stack, size_t depth);

/*
 * For a fiber that is too deep for its slot: copies its frames to a spare one, or widens all the
 * slots if many others have needed a spare. False when out of memory.
 */
bool fiber_stack_save_deep(struct fiber_stack *stack, size_t fiber, size_t depth);

/* Copies a fiber's frames back from its spare slot, gives that up, and returns its context. */
void *fiber_stack_restore_spare(struct fiber_stack *stack, size_t fiber);

/* A slot holds the top of the stack in whole steps, so that it is copied by cache lines. */
static inline size_t slot_bytes(size_t depth)
{
    return (depth + SLOT_STEP - 1) & -(size_t)SLOT_STEP;
}

static inline void fiber_stack_prefetch(const struct fiber_stack *stack, size_t fiber)
{
    const char *slot = stack->slots + fiber * stack->slot_size;
    for (int32_t at = 0, depth = stack->depths[fiber]; at < depth; at += 64)
        prefetch_to_write(slot + at);
}

#endif
