#include "probe/probe.h"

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

struct probe probe;

/* nanosleep() would let a thread be cancelled inside pthread_barrier_wait, which POSIX forbids. */
void probe_lock(_Atomic bool *lock)
{
    const int programs_errno = errno;
    for (int tries = 0; atomic_exchange(lock, true) && tries < SPINS + NAPS; tries++)
        if (tries >= SPINS)
            syscall(SYS_nanosleep, &(struct timespec){0, NAP_NS}, NULL);
    errno = programs_errno;
}

static struct ledger *open_ledger(void)
{
    const char *path = secure_getenv(LEDGER_VARIABLE);
    const int descriptor = path ? open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK) : -1;
    if (descriptor < 0)
        return NULL;
    struct stat about;
    struct ledger *ledger = MAP_FAILED;
    if (fstat(descriptor, &about) == 0 && about.st_size == sizeof *ledger)
        ledger = mmap(NULL, sizeof *ledger, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    close(descriptor);
    return ledger != MAP_FAILED && ledger->size == sizeof *ledger ? ledger : NULL;
}

static void set_up(void)
{
    const int programs_errno = errno;
    *(void **)&probe.create = dlsym(RTLD_NEXT, "pthread_create");
    *(void **)&probe.create_c11 = dlsym(RTLD_NEXT, "thrd_create");
    *(void **)&probe.find_object = dlsym(RTLD_NEXT, "_dl_find_object");
    *(void **)&probe.barrier_init = dlsym(RTLD_NEXT, "pthread_barrier_init");
    *(void **)&probe.barrier_wait = dlsym(RTLD_NEXT, "pthread_barrier_wait");
    *(void **)&probe.barrier_destroy = dlsym(RTLD_NEXT, "pthread_barrier_destroy");
    probe.process = getpid();
    probe.ledger = open_ledger();
    probe.is_profiling = probe.ledger && probe.ledger->is_profiling;
    probe.is_ready = true;
    errno = programs_errno;
}

void probe_set_up(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
}

/* The probe links none of the library, which a sanitizer may have instrumented. */
uint64_t os_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}
