#include "profiler/profiler.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    SPINS = 1000,
    NAPS = 2000,
    NAP_NS = 50000
};

struct profiler profiler;

/* nanosleep() would let a thread be cancelled inside pthread_barrier_wait, which POSIX forbids. */
void profiler_lock(_Atomic bool *lock)
{
    const int programs_errno = errno;
    for (int tries = 0; atomic_exchange(lock, true) && tries < SPINS + NAPS; tries++)
        if (tries >= SPINS)
            syscall(SYS_nanosleep, &(struct timespec){0, NAP_NS}, NULL);
    errno = programs_errno;
}

static void set_up(void)
{
    const int programs_errno = errno;
    FIND_NEXT(profiler.create, "pthread_create");
    FIND_NEXT(profiler.barrier_init, "pthread_barrier_init");
    FIND_NEXT(profiler.barrier_wait, "pthread_barrier_wait");
    FIND_NEXT(profiler.barrier_destroy, "pthread_barrier_destroy");
    code_objects_prepare();
    dlerror();
    profiler.process = getpid();
    profiler.ledger = shared_file_map(LEDGER_VARIABLE, sizeof *profiler.ledger);
    profiler.is_ready = true;
    errno = programs_errno;
}

void profiler_set_up(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
}

/* The profiler links none of the library, which a sanitizer may have instrumented. */
uint64_t os_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}
