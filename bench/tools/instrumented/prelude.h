/*
 * The simulator and the model check run the library's real source on imagined threads. They compile
 * it with -fsanitize=thread, which makes every access call a hook, and supply the hooks themselves.
 * This header comes first in each such file, and redirects the file's calls on the operating system
 * to the simulator or the model check too.
 */
#ifndef INSTRUMENTED_PRELUDE_H
#define INSTRUMENTED_PRELUDE_H

#include <stdint.h>

/* These take the place of os/spin.h. */
#define OS_SPIN_H
uint64_t os_now_ns(void);
uint64_t os_rough_ns(void);
int os_current_cpu(void);
uintptr_t os_thread_identity(void);
void os_yield(void);
_Bool os_yield_is_harmless(void);
void os_relax(void);

/* The sanitizer's own runtime is not there to be told anything. */
#define SUPPORT_SANITIZERS_H
#define WITH_ASAN 0
#define WITH_TSAN 0
#define WITH_VALGRIND 0

#define pthread_create imagined_thread_create
#define pthread_join imagined_thread_join
#define pthread_mutex_lock imagined_mutex_lock
#define pthread_mutex_unlock imagined_mutex_unlock
#define hwloc_set_thread_cpubind imagined_thread_bind

#endif
