/*
 * The C library's barrier. Its functions are looked up in that library itself, since a preloaded
 * one, such as our own drop-in, would otherwise be timed under this name.
 */
#include "bench/barriers/barriers.h"

#include <dlfcn.h>
#include <pthread.h>

static int (*libc_init)(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned);
static int (*libc_wait)(pthread_barrier_t *);

static void find_functions(void)
{
    /* Before glibc 2.34 they lay in libpthread. */
    static const char *const libraries[] = {"libc.so.6", "libpthread.so.0"};
    libc_init = pthread_barrier_init;
    libc_wait = pthread_barrier_wait;
    for (size_t i = 0; i < sizeof libraries / sizeof *libraries; i++) {
        void *handle = dlopen(libraries[i], RTLD_NOW | RTLD_NOLOAD);
        if (handle && dlsym(handle, "pthread_barrier_wait")) {
            *(void **)&libc_init = dlsym(handle, "pthread_barrier_init");
            *(void **)&libc_wait = dlsym(handle, "pthread_barrier_wait");
            return;
        }
    }
}

static void *create_pthread(const struct team *team)
{
    find_functions();
    pthread_barrier_t *barrier = workload_allocate(sizeof *barrier);
    return libc_init(barrier, NULL, (unsigned)team->threads) == 0 ? barrier : NULL;
}

static void wait_pthread(struct member *member)
{
    libc_wait(member->shared);
}

const struct workload pthread_barriers[] = {
    {"pthread", ROLE_PEER, .create = create_pthread, .wait = wait_pthread}, {0}};
