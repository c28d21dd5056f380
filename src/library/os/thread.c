/* These functions start threads, and manage their stacks and signal masks. */
#include "os/os.h"

#include "support/basics.h"

#include <errno.h>
#include <limits.h>
#include <link.h>
#include <signal.h>
#include <sys/prctl.h>

/* From Linux 6.6 on x86-64 and 6.13 on aarch64. Older kernels refuse the calls. */
enum {
    ARCH_PRCTL_SHADOW_STACK_STATUS = 0x5005,
    PRCTL_SHADOW_STACK_STATUS = 74,
    SHADOW_STACK_ENABLED = 1
};

enum {
    TRIAL_STACK_BYTES = 256 << 10
};

/* glibc has it, but declares it nowhere. */
int arch_prctl(int request, unsigned long *result);

void os_block_asynchronous_signals(sigset_t *before)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGPROF};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, before);
}

static int start_with_signals_blocked(pthread_t *thread, void *own_stack, size_t stack_size,
                                      void *(*body)(void *), void *argument)
{
    pthread_attr_t attributes;
    int failure = pthread_attr_init(&attributes);
    if (failure)
        return failure;
    failure = own_stack ? pthread_attr_setstack(&attributes, own_stack, stack_size)
                        : pthread_attr_setstacksize(&attributes, stack_size);
    if (!failure) {
        sigset_t before;
        os_block_asynchronous_signals(&before);
        failure = pthread_create(thread, &attributes, body, argument);
        pthread_sigmask(SIG_SETMASK, &before, NULL);
    }
    pthread_attr_destroy(&attributes);
    return failure;
}

struct thread_local_storage {
    size_t bytes;
    size_t alignment;
};

static int add_thread_local_storage(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    struct thread_local_storage *all = context;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type == PT_TLS) {
            all->bytes += object->dlpi_phdr[i].p_memsz;
            all->alignment = max_u64(all->alignment, object->dlpi_phdr[i].p_align);
        }
    }
    return 0;
}

static void *tell_stack_pointer(void *unused)
{
    (void)unused;
    return (void *)os_stack_pointer();
}

/* Starts a thread on a stack of that size, and sees how far down it begins. */
static int measure_on_trial_stack(size_t bytes, size_t *taken)
{
    /* The thread may be left with almost nothing, so spare room lies below its stack. */
    char *pages = os_pages_map(TRIAL_STACK_BYTES + bytes);
    if (!pages)
        return EAGAIN;
    char *stack = pages + TRIAL_STACK_BYTES;
    pthread_t thread;
    int failure = start_with_signals_blocked(&thread, stack, bytes, tell_stack_pointer, NULL);
    if (!failure) {
        void *first_frame;
        pthread_join(thread, &first_frame);
        *taken = (uintptr_t)(stack + bytes) - (uintptr_t)first_frame;
    }
    os_pages_unmap(pages, TRIAL_STACK_BYTES + bytes);
    return failure;
}

static _Atomic size_t stack_overhead; /* 0 until it is measured */

/*
 * glibc takes static thread-local storage, its padding and a tunable reserve out of each stack.
 * That amount is fixed when the process starts, so one trial thread measures it. glibc also rounds
 * both the size and the top of a stack down to the storage's alignment, which may cost another
 * stack up to twice that alignment more.
 */
static int find_stack_overhead(void)
{
    struct thread_local_storage storage = {0};
    dl_iterate_phdr(add_thread_local_storage, &storage);
    size_t taken = 0;
    size_t bytes = TRIAL_STACK_BYTES + storage.bytes + 8 * storage.alignment;
    bytes += -bytes & (os_page_size() - 1);
    int failure;
    /* glibc refuses a stack that cannot hold what it takes. */
    while ((failure = measure_on_trial_stack(bytes, &taken)) == EINVAL)
        bytes *= 2;
    if (!failure)
        atomic_store(&stack_overhead, taken + 2 * storage.alignment);
    return failure;
}

int os_thread_start(pthread_t *thread, size_t stack_size, void *(*body)(void *), void *argument)
{
    int failure = atomic_load(&stack_overhead) ? 0 : find_stack_overhead();
    if (failure)
        return failure;
    stack_size = max_u64(stack_size, PTHREAD_STACK_MIN) + atomic_load(&stack_overhead);
    failure = start_with_signals_blocked(thread, NULL, stack_size, body, argument);
    if (failure)
        os_note_refusal(stack_size);
    return failure;
}

size_t os_thread_bytes(size_t stack_size)
{
    size_t bytes = stack_size + atomic_load(&stack_overhead) + os_page_size(); /* and a guard */
    return bytes + (-bytes & (os_page_size() - 1));
}

bool os_lend_signal_stack(void *stack, size_t bytes)
{
    stack_t present;
    return sigaltstack(NULL, &present) == 0 && present.ss_flags & SS_DISABLE &&
           sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = bytes}, NULL) == 0;
}

void os_take_back_signal_stack(void)
{
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
}

bool os_has_shadow_stack(void)
{
    unsigned long features = 0;
#ifdef SYS_arch_prctl
    arch_prctl(ARCH_PRCTL_SHADOW_STACK_STATUS, &features);
#else
    prctl(PRCTL_SHADOW_STACK_STATUS, &features, 0L, 0L, 0L);
#endif
    return features & SHADOW_STACK_ENABLED;
}
