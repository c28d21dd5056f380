/*
 * These functions switch between a worker and its fibers. The switch is inline because it spoils
 * the CPU's prediction of returns: every call that is still open at a switch costs a misprediction.
 */
#ifndef ENGINE_FIBER_SWITCH_H
#define ENGINE_FIBER_SWITCH_H

#include "engine/fiber_stack.h"
#include "support/sanitizers.h"

#include <string.h>

/* Boost.Context's switch. A context is the stack pointer of whoever left it. */
struct transfer {
    void *context;
    void *data;
};
void *make_fcontext(void *top, size_t size, void (*entry)(struct transfer));
struct transfer jump_fcontext(void *context, void *data);

/*
 * Calls `work` with every fiber yet to begin. If one overflows the stack, `work` is abandoned where
 * it is and the result is false. The caller has called os_overflow_expect.
 */
bool fiber_stack_use(struct fiber_stack *stack, void (*work)(void *context), void *context);

void *fiber_stack_first_context(struct fiber_stack *stack, void (*body)(void *), void *argument);

enum turn_end {
    TURN_WAITS,
    TURN_ENDED,
    TURN_NO_MEMORY
};

/* The slow way to give a fiber its turn, which keeps valgrind and the sanitizers informed. */
enum turn_end fiber_stack_enter_watched(struct fiber_stack *stack, size_t fiber,
                                        void (*body)(void *), void *argument);

/* AVX-512 has more registers than the list below names. */
#if defined(__x86_64__) && !defined(__AVX512F__) && !defined(__APX_F__) && !WITH_ASAN && !WITH_TSAN
#define SWITCHES_BY_JUMP 1
#else
#define SWITCHES_BY_JUMP 0
#endif

#if SWITCHES_BY_JUMP
/*
 * Boost's switch is entered by a call and left by a jump, which puts the CPU's prediction of
 * returns out of step. These enter it by a jump too. One fiber's calls then predict the next one's
 * returns.
 */
static __attribute__((naked, unused)) void switch_to_worker(__attribute__((unused)) void *worker)
{
    __asm__("lea 1f(%rip), %rax; push %rax; jmp jump_fcontext@PLT; 1: mov %rax, (%rdx); ret");
}

static inline void *switch_to_fiber(void *context, struct fiber_stack *stack)
{
    void *left;
    __asm__ volatile("lea -128(%%rsp), %%rsp; lea 1f(%%rip), %%rax; push %%rax;"
                     "jmp jump_fcontext@PLT; 1: lea 128(%%rsp), %%rsp"
                     : "=a"(left), "+D"(context), "+S"(stack)
                     :
                     : "rcx", "rdx", "r8", "r9", "r10", "r11", "xmm0", "xmm1", "xmm2", "xmm3",
                       "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12",
                       "xmm13", "xmm14", "xmm15", "memory", "cc");
    return left;
}
#endif

/* For a fiber. One that has ended is never resumed. */
static inline void fiber_stack_leave(struct fiber_stack *stack, bool ended)
{
    stack->ended = ended;
#if SWITCHES_BY_JUMP
    switch_to_worker(stack->worker);
#else
    stack->worker = jump_fcontext(stack->worker, NULL).context;
#endif
}

enum {
    LONGEST_INLINE_COPY = 8 * SLOT_STEP
};

/*
 * Copies whole, aligned steps of a slot. For a few of them, a call of memcpy costs more than this.
 */
static inline void copy_frames(char *to, const char *from, size_t bytes)
{
    if (UNLIKELY(bytes > LONGEST_INLINE_COPY)) {
        memcpy(to, from, bytes);
        return;
    }
    for (size_t at = 0; at < bytes; at += SLOT_STEP)
        memcpy(to + at, from + at, SLOT_STEP);
}

/* For the worker: resumes the fiber, or begins it with body(argument), which never returns. */
static inline enum turn_end fiber_stack_enter(struct fiber_stack *stack, size_t fiber,
                                              void (*body)(void *), void *argument)
{
    if (UNLIKELY(stack->is_watched))
        return fiber_stack_enter_watched(stack, fiber, body, argument);
    char *const top = stack->top;
    char *slot = stack->slots + fiber * stack->slot_size;
    const int32_t saved = stack->depths[fiber];
    void *context = top - saved;
    if (LIKELY(saved > 0))
        copy_frames(top - slot_bytes((size_t)saved), slot, slot_bytes((size_t)saved));
    else if (saved == 0)
        context = fiber_stack_first_context(stack, body, argument);
    else
        context = fiber_stack_restore_spare(stack, fiber);
#if SWITCHES_BY_JUMP
    context = switch_to_fiber(context, stack);
#else
    context = jump_fcontext(context, stack).context;
#endif
    if (UNLIKELY(stack->ended))
        return TURN_ENDED;
    const size_t depth = (size_t)(top - (char *)context);
    if (UNLIKELY(depth > stack->slot_size))
        return fiber_stack_save_deep(stack, fiber, depth) ? TURN_WAITS : TURN_NO_MEMORY;
    copy_frames(slot, top - slot_bytes(depth), slot_bytes(depth));
    stack->depths[fiber] = (int32_t)depth;
    return TURN_WAITS;
}

#endif
