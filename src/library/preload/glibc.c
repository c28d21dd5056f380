#include "preload/glibc.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

struct glibc glibc;

/* Nothing comes next if glibc comes before this library. */
static void *find(const char *name)
{
    void *next = dlsym(RTLD_NEXT, name);
    return next ? next : dlsym(RTLD_DEFAULT, name);
}

void glibc_find(void)
{
    *(void **)&glibc.init = find("pthread_barrier_init");
    *(void **)&glibc.wait = find("pthread_barrier_wait");
    *(void **)&glibc.destroy = find("pthread_barrier_destroy");
    glibc.comes_first = dlsym(RTLD_DEFAULT, "pthread_barrier_wait") == *(void **)&glibc.wait;
    /* Valgrind preloads its own library. This test needs no header of its at build time. */
    const char *preloaded = getenv("LD_PRELOAD");
    glibc.is_under_valgrind = preloaded && strstr(preloaded, "vgpreload_core");
}
