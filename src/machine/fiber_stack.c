#include "machine/fiber_stack.h"

#include "os/overflow.h"
#include "support/sanitizers.h"

#include <string.h>

/* Boost.Context's switch. A context is the stack pointer of whoever left it. */
struct transfer {
    void *context;
    void *data;
};
void *make_fcontext(void *top, size_t size, void (*entry)(struct transfer));
struct transfer jump_fcontext(void *context, void *data);

/* The guard is wide so that a large frame does not step over it. */
enum { GUARD_BYTES = 16 << 20, FIRST_SLOT_SIZE = 320, SLOT_STEP = 64, DENSE_SLOT_SIZE = 2048 };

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

bool fiber_stack_init(struct fiber_stack *stack, size_t fibers, size_t bytes)
{
    bytes += -bytes & (os_page_size() - 1);
    *stack = (struct fiber_stack){.slot_size = FIRST_SLOT_SIZE, .fibers = fibers};
    stack->guard = os_pages_map(GUARD_BYTES + bytes + OS_SIGNAL_STACK_BYTES);
    if (!stack->guard)
        return false;
    stack->bottom = stack->guard + GUARD_BYTES;
    stack->top = stack->bottom + bytes;
    stack->slots = map_slots(stack, stack->slot_size);
    stack->depths = os_pages_map(fibers * sizeof *stack->depths);
    return stack->slots && stack->depths && os_pages_forbid(stack->guard, GUARD_BYTES);
}

void fiber_stack_destroy(struct fiber_stack *stack)
{
    if (!stack->guard)
        return;
    os_pages_unmap(stack->guard, mapped_bytes(stack));
    os_pages_unmap(stack->slots, stack->fibers * stack->slot_size);
    os_pages_unmap(stack->depths, stack->fibers * sizeof *stack->depths);
}

/* To the sanitizers, all of a worker's fibers are one, whose frames change under it. */
static inline void forget_frames(__attribute__((unused)) char *from,
                                 __attribute__((unused)) const char *to)
{
#if WITH_ASAN
    __asan_unpoison_memory_region(from, (size_t)(to - from));
#endif
}

static inline void announce_entering(__attribute__((unused)) struct fiber_stack *stack)
{
#if WITH_ASAN
    __sanitizer_start_switch_fiber(&stack->sanitizer_worker, stack->bottom,
                                   (size_t)(stack->top - stack->bottom));
#elif WITH_TSAN
    __tsan_switch_to_fiber(stack->sanitizer_fiber, 0);
#endif
}

static inline void announce_entered(__attribute__((unused)) struct fiber_stack *stack)
{
#if WITH_ASAN
    __sanitizer_finish_switch_fiber(stack->sanitizer_fiber, &stack->worker_bottom,
                                    &stack->worker_size);
#endif
}

static inline void announce_leaving(__attribute__((unused)) struct fiber_stack *stack)
{
#if WITH_ASAN
    __sanitizer_start_switch_fiber(&stack->sanitizer_fiber, stack->worker_bottom,
                                   stack->worker_size);
#elif WITH_TSAN
    __tsan_switch_to_fiber(stack->sanitizer_worker, 0);
#endif
}

static inline void announce_left(__attribute__((unused)) struct fiber_stack *stack)
{
#if WITH_ASAN
    __sanitizer_finish_switch_fiber(stack->sanitizer_worker, NULL, NULL);
#endif
}

bool fiber_stack_use(struct fiber_stack *stack, void (*work)(void *context), void *context)
{
    memset(stack->depths, 0, stack->fibers * sizeof *stack->depths);
#if WITH_TSAN
    stack->sanitizer_worker = __tsan_get_current_fiber();
    stack->sanitizer_fiber = __tsan_create_fiber(0);
#endif
    bool fitted = os_overflow_catch(stack->guard, stack->bottom, stack->top, work, context);
    if (!fitted) {
        announce_leaving(stack);
        announce_left(stack);
        forget_frames(stack->bottom, stack->top);
    }
#if WITH_TSAN
    __tsan_destroy_fiber(stack->sanitizer_fiber);
#endif
    return fitted;
}

void fiber_stack_leave(struct fiber_stack *stack, bool ended)
{
    stack->ended = ended;
    announce_leaving(stack);
    stack->worker = jump_fcontext(stack->worker, NULL).context;
    announce_entered(stack);
}

static void begin(struct transfer from)
{
    struct fiber_stack *stack = from.data;
    stack->worker = from.context;
    announce_entered(stack);
    stack->body(stack->argument);
    fiber_stack_leave(stack, true);
}

static __attribute__((cold)) bool widen_slots(struct fiber_stack *stack, size_t depth)
{
    size_t slot_size = depth <= DENSE_SLOT_SIZE / 2 ? depth + (-depth & (SLOT_STEP - 1))
                                                    : (size_t)1 << bit_width(depth - 1);
    char *slots = map_slots(stack, slot_size);
    if (!slots)
        return false;
    for (size_t i = 0; i < stack->fibers; i++)
        memcpy(slots + i * slot_size, stack->slots + i * stack->slot_size, stack->depths[i]);
    os_pages_unmap(stack->slots, stack->fibers * stack->slot_size);
    stack->slots = slots;
    stack->slot_size = slot_size;
    return true;
}

enum turn_end fiber_stack_enter(struct fiber_stack *stack, size_t fiber, void (*body)(void *),
                                void *argument)
{
    size_t depth = stack->depths[fiber];
    void *context = stack->top - depth;
    if (LIKELY(depth)) {
        memcpy(context, stack->slots + fiber * stack->slot_size, depth);
    } else {
        stack->body = body;
        stack->argument = argument;
        context = make_fcontext(stack->top, (size_t)(stack->top - stack->bottom), begin);
    }
    announce_entering(stack);
    context = jump_fcontext(context, stack).context;
    announce_left(stack);
    forget_frames(context, stack->top);
    if (UNLIKELY(stack->ended))
        return TURN_ENDED;
    depth = (size_t)(stack->top - (char *)context);
    if (UNLIKELY(depth > stack->slot_size) && !widen_slots(stack, depth))
        return TURN_NO_MEMORY;
    memcpy(stack->slots + fiber * stack->slot_size, context, depth);
    stack->depths[fiber] = (uint32_t)depth;
    return TURN_WAITS;
}
