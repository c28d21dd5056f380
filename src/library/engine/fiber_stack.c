#include "engine/fiber_stack.h"

#include "os/overflow.h"

#include <string.h>

/* The guard is wide so that a large frame does not step over it. */
enum {
    GUARD_BYTES = 16 << 20,
    NARROWEST_GUARD_BYTES = 64 << 10,
    DENSE_SLOT_SIZE = 2048,
    FREED_AT_ONCE = 2 << 20,
    FIBERS_PER_SPARE = 64 /* once more than this share are deep, wider slots are quicker */
};

static size_t mapped_bytes(const struct fiber_stack *stack)
{
    return (size_t)(stack->top - stack->guard) + OS_SIGNAL_STACK_BYTES;
}

static char *map_slots(const struct fiber_stack *stack, size_t slot_size)
{
    char *slots = os_pages_map(stack->fibers * slot_size);
    if (slots && slot_size <= DENSE_SLOT_SIZE)
        os_pages_prefer_huge(slots, stack->fibers * slot_size);
    return slots;
}

static size_t guard_within(size_t bytes)
{
    return max_u64(NARROWEST_GUARD_BYTES, min_u64(bytes, GUARD_BYTES)) & ~(os_page_size() - 1);
}

size_t fiber_stack_least_bytes(size_t bytes)
{
    return NARROWEST_GUARD_BYTES + bytes + OS_SIGNAL_STACK_BYTES;
}

bool fiber_stack_init(struct fiber_stack *stack, size_t fibers, size_t bytes)
{
    bytes += -bytes & (os_page_size() - 1);
    *stack = (struct fiber_stack){.slot_size = FIRST_SLOT_SIZE, .fibers = fibers};
    const size_t guard_bytes = guard_within(os_address_room() / 8);
    stack->guard = os_pages_map(guard_bytes + bytes + OS_SIGNAL_STACK_BYTES);
    if (!stack->guard)
        return false;
    stack->bottom = stack->guard + guard_bytes;
    stack->top = stack->bottom + bytes;
    stack->slots = map_slots(stack, stack->slot_size);
    stack->depths = os_pages_map(fibers * sizeof *stack->depths);
    return stack->slots && stack->depths && os_pages_forbid(stack->guard, guard_bytes);
}

void fiber_stack_narrow_guard(struct fiber_stack *stack, size_t bytes)
{
    char *narrowed = stack->bottom - guard_within(bytes);
    if (narrowed <= stack->guard)
        return;
    os_pages_unmap(stack->guard, (size_t)(narrowed - stack->guard));
    stack->guard = narrowed;
}

void fiber_stack_destroy(struct fiber_stack *stack)
{
    if (!stack->guard)
        return;
    spare_slots_destroy(&stack->spares);
    os_pages_unmap(stack->guard, mapped_bytes(stack));
    os_pages_unmap(stack->slots, stack->fibers * stack->slot_size);
    os_pages_unmap(stack->depths, stack->fibers * sizeof *stack->depths);
}

static size_t bytes_in_slot(const struct fiber_stack *stack, size_t fiber)
{
    const int32_t depth = stack->depths[fiber];
    return depth < 0 ? sizeof(char *) : slot_bytes((size_t)depth);
}

/* It never needs address space for both the old slots and the new. */
static bool widen_in_place(struct fiber_stack *stack, size_t slot_size)
{
    char *slots =
        os_pages_extend(stack->slots, stack->fibers * stack->slot_size, stack->fibers * slot_size);
    if (!slots)
        return false;
    for (size_t i = stack->fibers; i-- > 0;)
        memmove(slots + i * slot_size, slots + i * stack->slot_size, bytes_in_slot(stack, i));
    stack->slots = slots;
    stack->slot_size = slot_size;
    return true;
}

bool fiber_stack_widen_slots(struct fiber_stack *stack, size_t depth)
{
    size_t slot_size =
        depth <= DENSE_SLOT_SIZE / 2 ? slot_bytes(depth) : (size_t)1 << bit_width(depth - 1);
    if (os_address_room() != SIZE_MAX)
        return widen_in_place(stack, slot_size);
    /* New pages take less memory where slots are wide, since only what a fiber uses is touched. */
    char *slots = map_slots(stack, slot_size);
    if (!slots)
        return false;
    /*
     * The old slots go as they are copied, or for a moment the stacks would take twice the memory.
     */
    size_t freed = 0;
    for (size_t i = 0; i < stack->fibers; i++) {
        for (; freed + FREED_AT_ONCE <= i * stack->slot_size; freed += FREED_AT_ONCE)
            os_pages_unmap(stack->slots + freed, FREED_AT_ONCE);
        memcpy(slots + i * slot_size, stack->slots + i * stack->slot_size, bytes_in_slot(stack, i));
    }
    os_pages_unmap(stack->slots + freed, stack->fibers * stack->slot_size - freed);
    stack->slots = slots;
    stack->slot_size = slot_size;
    return true;
}

/* Copies a fiber's frames out of its spare slot, and gives that up. Returns the fiber's depth. */
static size_t empty_spare(struct fiber_stack *stack, size_t fiber, char *to)
{
    const size_t depth = (size_t)-stack->depths[fiber];
    char *frames;
    memcpy((void *)&frames, stack->slots + fiber * stack->slot_size, sizeof frames);
    memcpy(to, frames, slot_bytes(depth));
    spare_slots_give_back(&stack->spares, frames);
    return depth;
}

/* After a widening, most spare slots are no longer needed, and nor is their memory. */
static void take_back_from_spares(struct fiber_stack *stack)
{
    for (size_t fiber = 0; stack->spares.taken > 0 && fiber < stack->fibers; fiber++)
        if (stack->depths[fiber] < 0 && (size_t)-stack->depths[fiber] <= stack->slot_size)
            stack->depths[fiber] =
                (int32_t)empty_spare(stack, fiber, stack->slots + fiber * stack->slot_size);
    if (stack->spares.taken == 0)
        spare_slots_destroy(&stack->spares);
}

bool fiber_stack_save_deep(struct fiber_stack *stack, size_t fiber, size_t depth)
{
    const size_t bytes = slot_bytes(depth);
    if (stack->spares.taken < stack->fibers / FIBERS_PER_SPARE) {
        char *frames = spare_slots_take(&stack->spares, bytes);
        if (!frames)
            return false;
        memcpy(frames, stack->top - bytes, bytes);
        memcpy(stack->slots + fiber * stack->slot_size, (const void *)&frames, sizeof frames);
        stack->depths[fiber] = -(int32_t)depth;
        return true;
    }
    if (!fiber_stack_widen_slots(stack, depth))
        return false;
    take_back_from_spares(stack);
    memcpy(stack->slots + fiber * stack->slot_size, stack->top - bytes, bytes);
    stack->depths[fiber] = (int32_t)depth;
    return true;
}

void *fiber_stack_restore_spare(struct fiber_stack *stack, size_t fiber)
{
    const size_t bytes = slot_bytes((size_t)-stack->depths[fiber]);
    const size_t depth = empty_spare(stack, fiber, stack->top - bytes);
    stack->depths[fiber] = 0; /* if it ends in this turn, it must not seem to hold a spare */
    return stack->top - depth;
}
