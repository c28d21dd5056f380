/* The probe's part in the start and the end of a process. */
#include "probe/probe.h"

#include <errno.h>
#include <linux/futex.h>
#include <stdio.h>

enum {
    SUMMARY_WAITS = 10,
    SUMMARY_WAIT_NS = 100000000
};

struct probe probe;

static void set_up(void)
{
    const int programs_errno = errno;
    FIND_NEXT(probe.create, "pthread_create");
    FIND_NEXT(probe.create_c11, "thrd_create");
    FIND_NEXT(probe.get_cpus, "sched_getaffinity");
    FIND_NEXT(probe.set_cpus, "sched_setaffinity");
    FIND_NEXT(probe.get_threads_cpus, "pthread_getaffinity_np");
    FIND_NEXT(probe.set_threads_cpus, "pthread_setaffinity_np");
    FIND_NEXT(probe.exit_at_once, "_exit");
    code_objects_prepare();
    dlerror(); /* The program must not find our error, if one of those is missing. */
    probe.board = shared_file_map(BOARD_VARIABLE, sizeof *probe.board);
    if (probe.board) {
        probe.board->processes++;
        pins_begin_process();
    }
    errno = programs_errno;
}

/* A preloaded allocator may ask for its CPUs from within dlsym, and so call this again. */
__attribute__((constructor)) void probe_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static FAST_THREAD_LOCAL volatile bool has_called;
    if (has_called)
        return;
    has_called = true;
    pthread_once(&once, set_up);
}

static bool is_announcer(void)
{
    return probe.board && probe.board->announcer == getpid();
}

/*
 * Where `exec` has become the program, its watcher prints the summary. Waiting for that puts it
 * before the shell's next prompt or command.
 */
static void await_summary(void)
{
    _Atomic uint32_t *ending = &probe.board->ending;
    atomic_compare_exchange_strong(ending, &(uint32_t){ENDING_NOT_YET}, ENDING_ANNOUNCED);
    syscall(SYS_futex, ending, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
    for (int i = 0; i < SUMMARY_WAITS && *ending == ENDING_ANNOUNCED; i++)
        syscall(SYS_futex, ending, FUTEX_WAIT, ENDING_ANNOUNCED,
                &(struct timespec){0, SUMMARY_WAIT_NS}, NULL, 0);
}

static __attribute__((destructor)) void end(void)
{
    if (!is_announcer())
        return;
    /* exit() is about to flush this anyway, and the summary belongs after it. */
    if (ftrylockfile(stdout) == 0) {
        fflush(stdout);
        funlockfile(stdout);
    }
    await_summary();
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): shells end so. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED void _exit(int status)
{
    if (is_announcer())
        await_summary();
    if (probe.exit_at_once)
        probe.exit_at_once(status);
    for (;;)
        syscall(SYS_exit_group, status);
}

EXPORTED void _Exit(int status)
{
    _exit(status);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
