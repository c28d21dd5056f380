#include "profiler/profiler.h"

#include <errno.h>

enum {
    SPINS = 1000,
    NAPS = 2000,
    NAP_NS = 50000
};

struct profiler profiler;

/* nanosleep() would let a thread be cancelled inside pthread_barrier_wait, which POSIX forbids. */
static bool has_patience(int tries)
{
    const int programs_errno = errno;
    if (tries >= SPINS)
        syscall(SYS_nanosleep, &(struct timespec){0, NAP_NS}, NULL);
    errno = programs_errno;
    return tries < SPINS + NAPS;
}

void profiler_await_clear(_Atomic bool *flag)
{
    for (int tries = 0; *flag && has_patience(tries); tries++) {
    }
}

void profiler_lock(_Atomic bool *lock)
{
    for (int tries = 0; atomic_exchange(lock, true) && has_patience(tries); tries++) {
    }
}

static int fail_as_missing(void)
{
    errno = ENOSYS;
    return ENOSYS;
}

#pragma weak dlvsym

/*
 * glibc changed its condition variables in 2.3.2, and dlsym may find the older version. A
 * sanitizer's function has no version, and must keep its place in front of both.
 */
static void *prefer_newer_version(const char *name, void *found)
{
#ifdef __GLIBC__
    void *newer = dlvsym ? dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2") : NULL;
    if (newer && code_object_of(newer).base == code_object_of(found).base)
        return newer;
#endif
    (void)name;
    return found;
}

any_function *profiler_find_next(const char *name)
{
    const int programs_errno = errno;
    any_function *function;
    void *found = dlsym(RTLD_NEXT, name);
    const bool is_for_conditions = __builtin_strncmp(name, "pthread_cond_", 13) == 0;
    *(void **)&function = is_for_conditions ? prefer_newer_version(name, found) : found;
    dlerror(); /* The program must not find our error. */
    errno = programs_errno;
    return function ? function : (any_function *)fail_as_missing;
}
