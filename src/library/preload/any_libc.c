/*
 * A preloaded library is inherited by programs that use an older glibc than ours, or musl. So it
 * asks for no version of any symbol, and uses only what glibc 2.17 and musl both have. This file
 * supplies the rest, for that library alone. tests/program/test_preloads.py checks the result.
 */
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stddef.h>
#include <sys/auxv.h>

#define HIDDEN __attribute__((visibility("hidden")))

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): glibc's own names. */
typedef void handler(void);
int __register_atfork(handler *, handler *, handler *, void *) __attribute__((weak));

/* glibc has this function only as a stub that it links into its callers. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
HIDDEN int pthread_atfork(handler *before, handler *in_parent, handler *in_child)
{
    if (__register_atfork)
        return __register_atfork(before, in_parent, in_child, NULL);
    int (*musls)(handler *, handler *, handler *);
    *(void **)&musls = dlsym(RTLD_NEXT, "pthread_atfork");
    return musls ? musls(before, in_parent, in_child) : ENOSYS;
}

/* libgcc calls this on aarch64, to choose its atomic instructions. */
HIDDEN unsigned long __getauxval(unsigned long type);
unsigned long __getauxval(unsigned long type)
{
    return getauxval(type);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
