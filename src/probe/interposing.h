/* What the probe and the profiler both need, to stand in front of a program's libraries. */
#ifndef PROBE_INTERPOSING_H
#define PROBE_INTERPOSING_H

#include "library/internal.h"

#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))
#define FAST_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

/* Sets a pointer to the function that the program would have called without this library. */
#define FIND_NEXT(pointer, name) (*(void **)&(pointer) = dlsym(RTLD_NEXT, name))

static inline pid_t own_thread_id(void)
{
    return (pid_t)syscall(SYS_gettid);
}

/* The id of a thread of this process, or 0. Linux numbers a thread's CPU clock by that id. */
static inline pid_t thread_id_of(pthread_t thread)
{
    clockid_t clock;
    return pthread_getcpuclockid(thread, &clock) == 0 ? ~(clock >> 3) : 0;
}

struct code_object {
    const char *name; /* empty for the executable, and NULL if the address lies in no object */
    uintptr_t base;
    const void *dynamic_section;
    const void *start; /* of its file in memory */
    const void *unwind_tables;
};

/* Call it once, before code_object_of. It takes the loader's lock. */
void code_objects_prepare(void);

/* Unlike dladdr, it does not wait for a thread that is running a constructor under dlopen. */
struct code_object code_object_of(const void *address);

#endif
