#include "os/overflow.h"

#include "os/sanitizer_runtime.h"

#include <setjmp.h>
#include <signal.h>

struct net {
    uintptr_t guard;
    uintptr_t guard_end;
    sigjmp_buf landing;
};

/* Initial-exec, since a handler may not allocate it on first use. */
static _Thread_local __attribute__((tls_model("initial-exec"))) struct net *own_net;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned expecting;
static bool installed;
static struct sigaction earlier;

static void handle_fault(int number, siginfo_t *about, void *context)
{
    uintptr_t address = (uintptr_t)about->si_addr;
    if (own_net && about->si_code > 0 && address >= own_net->guard && address < own_net->guard_end)
        siglongjmp(own_net->landing, 1);
    struct sigaction next = earlier;
    if (next.sa_flags & SA_RESETHAND)
        earlier.sa_handler = SIG_DFL;
    if (next.sa_handler == SIG_DFL || next.sa_handler == SIG_IGN) {
        signal(number, SIG_DFL);
        /* A real fault happens again when this returns; a signal that was sent does not. */
        if (about->si_code <= 0)
            raise(number);
    } else if (next.sa_flags & SA_SIGINFO) {
        next.sa_sigaction(number, about, context);
    } else {
        next.sa_handler(number);
    }
}

static void hold_lock(void)
{
    pthread_mutex_lock(&lock);
}

static void release_lock(void)
{
    pthread_mutex_unlock(&lock);
}

__attribute__((constructor)) static void keep_lock_across_forks(void)
{
    pthread_atfork(hold_lock, release_lock, release_lock);
}

void os_overflow_expect(bool expected)
{
    pthread_mutex_lock(&lock);
    expecting = expected ? expecting + 1 : expecting - 1;
    struct sigaction ours = {.sa_sigaction = handle_fault,
                             .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    struct sigaction current;
    sigaction(SIGSEGV, NULL, &current);
    bool is_ours = current.sa_sigaction == handle_fault;
    /* A handler that came after ours may pass faults on to it, so ours is not put in twice. */
    if (expecting > 0 && (!installed || current.sa_handler == SIG_DFL))
        installed = sigaction(SIGSEGV, &ours, &earlier) == 0;
    else if (expecting == 0 && is_ours)
        installed = sigaction(SIGSEGV, &earlier, NULL) != 0;
    pthread_mutex_unlock(&lock);
}

bool os_overflow_catch(const char *guard, const char *guard_end, void *signal_stack,
                       void (*work)(void *context), void *context)
{
    /* A worker's thread ends before its stack is unmapped, or is given another first.
     * AddressSanitizer gives every thread a signal stack, and frees whichever it finds at the end.
     */
    static _Thread_local void *own_signal_stack;
    if (own_signal_stack != signal_stack && !asan_is_present()) {
        sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = OS_SIGNAL_STACK_BYTES}, NULL);
        own_signal_stack = signal_stack;
    }
    struct net net = {.guard = (uintptr_t)guard, .guard_end = (uintptr_t)guard_end};
    if (sigsetjmp(net.landing, 0)) {
        own_net = NULL;
        return false;
    }
    own_net = &net;
    work(context);
    own_net = NULL;
    return true;
}
