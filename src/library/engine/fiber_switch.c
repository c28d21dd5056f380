#include "engine/fiber_switch.h"

#include "os/overflow.h"

#include <string.h>
#if WITH_VALGRIND
#include <valgrind/memcheck.h>
#endif

enum {
    RED_ZONE_BYTES = 128
};

/*
 * A slot on a watched stack. The sanitizers keep state by thread that belongs to the fiber, and
 * it is put aside with the frames. ASan's shadow of the frames follows them. A watched stack uses
 * no spare slots, since speed matters little there.
 */
struct watched_slot {
    size_t depth;
    size_t tsan_calls;
    void *fake_stack;
    unsigned char frames[];
};

static struct watched_slot *slot_of(const struct fiber_stack *stack, size_t fiber)
{
    return (struct watched_slot *)(stack->slots + fiber * stack->slot_size);
}

static size_t stack_bytes(const struct fiber_stack *stack)
{
    return (size_t)(stack->top - stack->bottom);
}

static UNSEEN_BY_ASAN void tell_asan_of_entering(struct fiber_stack *stack, void *fake_stack)
{
    struct asan_stack own = {stack->bottom, stack_bytes(stack), fake_stack};
    asan_change_stack(&own, &stack->worker_stack);
}

/* For a fiber that will never resume, while ASan takes the thread to be running it. */
static UNSEEN_BY_ASAN void discard_frames(struct fiber_stack *stack, void *frames, size_t depth)
{
    lsan_excuse_frames(frames, depth);
    asan_clear_shadow(frames, depth);
    asan_change_stack(&stack->worker_stack, NULL);
}

static UNSEEN_BY_ASAN void discard_waiting_fibers(struct fiber_stack *stack)
{
    for (size_t fiber = 0; fiber < stack->fibers; fiber++) {
        if (stack->depths[fiber] == 0)
            continue;
        struct watched_slot *slot = slot_of(stack, fiber);
        tell_asan_of_entering(stack, slot->fake_stack);
        discard_frames(stack, slot->frames, slot->depth);
    }
}

UNSEEN_BY_ASAN bool fiber_stack_use(struct fiber_stack *stack, void (*work)(void *context),
                                    void *context)
{
    memset(stack->depths, 0, stack->fibers * sizeof *stack->depths);
    spare_slots_clear(&stack->spares);
    stack->is_watched = asan_is_present() || tsan_is_present();
#if WITH_VALGRIND
    stack->is_watched |= RUNNING_ON_VALGRIND != 0;
    unsigned known_as = VALGRIND_STACK_REGISTER(stack->bottom, stack->top);
#endif
    bool fitted = os_overflow_catch(stack->guard, stack->bottom, stack->top, work, context);
#if WITH_VALGRIND
    VALGRIND_STACK_DEREGISTER(known_as);
#endif
    if (!fitted)
        discard_frames(stack, stack->bottom, stack_bytes(stack));
    if (asan_is_present())
        discard_waiting_fibers(stack);
    return fitted;
}

/* To valgrind, what lies below the last fiber's stack pointer is gone. This brings it back. */
static void tell_valgrind_of_frames(__attribute__((unused)) const struct fiber_stack *stack,
                                    __attribute__((unused)) size_t depth)
{
#if WITH_VALGRIND
    depth = max_u64(depth, FIRST_SLOT_SIZE) + RED_ZONE_BYTES;
    VALGRIND_MAKE_MEM_UNDEFINED(stack->top - depth, depth);
#endif
}

/* Puts the fiber's frames back on the stack, and returns its context. */
static void *restore_frames(struct fiber_stack *stack, const struct watched_slot *slot)
{
    char *context = stack->top - slot->depth;
    memcpy(context, slot->frames, slot->depth);
    asan_restore_shadow(context, slot->depth, slot->frames + slot->depth);
    return context;
}

static UNSEEN_BY_ASAN enum turn_end put_aside(struct fiber_stack *stack, size_t fiber,
                                              char *context, size_t tsan_calls)
{
    size_t depth = (size_t)(stack->top - context);
    if (stack->ended) {
        asan_clear_shadow(context, depth);
        asan_change_stack(&stack->worker_stack, NULL);
        return TURN_ENDED;
    }
    struct asan_stack own = {0};
    asan_change_stack(&stack->worker_stack, &own);
    size_t bytes = sizeof(struct watched_slot) + depth + depth / ASAN_GRANULE;
    if (bytes > stack->slot_size && !fiber_stack_widen_slots(stack, bytes)) {
        tell_asan_of_entering(stack, own.fake_stack);
        discard_frames(stack, context, depth);
        return TURN_NO_MEMORY;
    }
    struct watched_slot *slot = slot_of(stack, fiber);
    *slot = (struct watched_slot){depth, tsan_calls, own.fake_stack};
    asan_take_shadow(context, depth, slot->frames + depth);
    memcpy(slot->frames, context, depth);
    stack->depths[fiber] = (int32_t)bytes;
    return TURN_WAITS;
}

/* The worker does all the telling, so that a fiber leaves in the same way, watched or not. */
UNSEEN_BY_ASAN enum turn_end fiber_stack_enter_watched(struct fiber_stack *stack, size_t fiber,
                                                       void (*body)(void *), void *argument)
{
    static const struct watched_slot not_begun;
    const bool has_begun = stack->depths[fiber] > 0;
    const struct watched_slot *slot = has_begun ? slot_of(stack, fiber) : &not_begun;
    tell_valgrind_of_frames(stack, slot->depth);
    void *context =
        has_begun ? restore_frames(stack, slot) : fiber_stack_first_context(stack, body, argument);
    stack->depths[fiber] = 0;
    const size_t workers_calls = tsan_count_calls();
    tsan_add_calls(slot->tsan_calls);
    tell_asan_of_entering(stack, slot->fake_stack);
    context = jump_fcontext(context, stack).context;
    const size_t fibers_calls = tsan_count_calls() - workers_calls;
    tsan_drop_calls(fibers_calls);
    return put_aside(stack, fiber, context, fibers_calls);
}

static void begin(struct transfer from)
{
    struct fiber_stack *stack = from.data;
    stack->worker = from.context;
    stack->body(stack->argument);
}

void *fiber_stack_first_context(struct fiber_stack *stack, void (*body)(void *), void *argument)
{
    stack->body = body;
    stack->argument = argument;
    return make_fcontext(stack->top, (size_t)(stack->top - stack->bottom), begin);
}
