#include "base/large_stack.h"

#include "library/internal.h"

#include <sys/resource.h>
#include <ucontext.h>

enum {
    ENOUGH_BYTES = 1 << 20,
    STACK_BYTES = 4 << 20
};

void call_on_large_stack(void (*function)(void))
{
    static ucontext_t caller;
    static ucontext_t callee;
    struct rlimit limit;
    const bool is_small = getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < ENOUGH_BYTES;
    char *stack = is_small && getcontext(&callee) == 0 ? os_pages_map(STACK_BYTES) : NULL;
    if (!stack) {
        function();
        return;
    }
    os_pages_forbid(stack, os_page_size());
    callee.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
    callee.uc_link = &caller;
    makecontext(&callee, function, 0);
    swapcontext(&caller, &callee);
    os_pages_unmap(stack, STACK_BYTES);
}
