#include "profiler/unwinding.h"

#include <errno.h>
#include <unwind.h>

enum {
    MOST_OWN_FRAMES = 12,
    MOST_FRAME_WORDS = 1024
};

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the toolchain's names. */
#define HIDDEN __attribute__((visibility("hidden")))

/* The linker defines this at the start of the profiler. Its data lies behind its code. */
extern const char __ehdr_start[] HIDDEN;

bool is_in_profiler(const void *address)
{
    return (uintptr_t)address - (uintptr_t)__ehdr_start <
           (uintptr_t)&profiler - (uintptr_t)__ehdr_start;
}

static FAST_THREAD_LOCAL bool is_lost;

const void *__real__Unwind_Find_FDE(void *address, void *bases);
const void *__wrap__Unwind_Find_FDE(void *address, void *bases);

/*
 * Where libgcc finds no unwind table, it reads the code at the return address. At the top of a
 * coroutine's stack that address can be garbage. So it gets one of our tables, and the walk stops.
 */
const void *__wrap__Unwind_Find_FDE(void *address, void *bases)
{
    const void *table = __real__Unwind_Find_FDE(address, bases);
    is_lost = !table;
    return table ? table : __real__Unwind_Find_FDE(__builtin_return_address(0), bases);
}

#ifdef DLFO_STRUCT_HAS_EH_DBASE
/* libgcc asks this where an object's tables lie. glibc before 2.35 and musl lack it. */
__asm__(".hidden _dl_find_object");
int _dl_find_object(void *address, struct dl_find_object *result)
{
    *result =
        (struct dl_find_object){.dlfo_eh_frame = (void *)code_object_of(address).unwind_tables};
    return result->dlfo_eh_frame ? 0 : -1;
}
#endif
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

struct walk {
    struct call_chain *chain;
    uint32_t own_frames;
    const void *const *stack; /* the previous frame's lowest word; NULL before the innermost */
};

/* Machines differ in where a frame keeps its return address, so this looks for it. */
static const void *const *find_slot(const void *const *lowest, const void *const *end,
                                    const void *address)
{
    if (end <= lowest || end - lowest > MOST_FRAME_WORDS)
        return NULL;
    for (const void *const *slot = end; slot-- > lowest;)
        if (*slot == address)
            return slot;
    return NULL;
}

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *context, void *argument)
{
    struct walk *walk = argument;
    struct call_chain *chain = walk->chain;
    const void *address = (const void *)_Unwind_GetIP(context);
    const void *const *stack = (const void *const *)_Unwind_GetCFA(context);
    if (is_lost)
        return _URC_END_OF_STACK;
    if (!walk->stack) {
        walk->stack = address == chain->addresses[0] ? stack : NULL;
        return ++walk->own_frames < MOST_OWN_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
    }
    const void *const *slot = address ? find_slot(walk->stack, stack, address) : NULL;
    if (!slot || is_in_profiler(address))
        return _URC_END_OF_STACK;
    walk->stack = stack;
    chain->addresses[chain->depth] = address;
    chain->slots[chain->depth++] = slot;
    return chain->depth < SITE_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

void unwind_from(const void *innermost, struct call_chain *chain)
{
    const int programs_errno = errno;
    chain->depth = 1;
    chain->addresses[0] = innermost;
    chain->slots[0] = NULL;
    _Unwind_Backtrace(visit_frame, &(struct walk){.chain = chain});
    errno = programs_errno;
}
