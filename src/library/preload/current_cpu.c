/*
 * The barrier asks libc where its threads are. In the drop-in it gets these answers in place of
 * libc's. This file must not include <sys/rseq.h>, which declares the offset as a constant.
 */
#include "preload/current_cpu.h"

#include <dlfcn.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define HIDDEN __attribute__((visibility("hidden")))

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): glibc's own name. */
HIDDEN ptrdiff_t __rseq_offset;

void current_cpu_prepare(void)
{
#if __has_builtin(__builtin_thread_pointer)
    /* glibc has had rseq areas since 2.35. This one's CPU is -1, so the barrier calls libc. */
    static _Thread_local __attribute__((tls_model("initial-exec"))) int32_t no_area[] = {-1, -1};
    const ptrdiff_t *glibcs = dlsym(RTLD_DEFAULT, "__rseq_offset");
    __rseq_offset = glibcs ? *glibcs : (char *)no_area - (char *)__builtin_thread_pointer();
    dlerror();
#endif
}

/* The probe hides pins from libc's callers, and the barrier plans better if it knows of them. */
HIDDEN int sched_getaffinity(pid_t thread, size_t bytes, void *cpus);
int sched_getaffinity(pid_t thread, size_t bytes, void *cpus)
{
    memset(cpus, 0, bytes);
    return syscall(SYS_sched_getaffinity, thread, bytes, cpus) < 0 ? -1 : 0;
}
