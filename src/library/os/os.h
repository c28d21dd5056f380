/* All that the library needs from Linux beyond POSIX. */
#ifndef OS_OS_H
#define OS_OS_H

#include "os/cpu_mask.h"
#include "os/spin.h"

#include <anonpram/status.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define OS_FOREVER UINT64_MAX

/* Sleeps while the word holds `expected`, for `timeout_ns` at most. It may return early. */
void os_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t timeout_ns);
void os_futex_wake_all(_Atomic uint32_t *word);
void os_futex_wake_one(_Atomic uint32_t *word);

/* Sleeps briefly. Unlike a yield, that always lets another thread have the CPU. */
void os_nap(void);

/*
 * One step of waiting for a thread that needs only a few more instructions, unless it has lost its
 * CPU. `tries` counts the steps from 0.
 */
static inline void os_back_off(unsigned tries)
{
    enum {
        SPINS_BEFORE_YIELD = 128,
        YIELDS_BEFORE_NAP = 4
    };
    if (tries < SPINS_BEFORE_YIELD)
        os_relax();
    else if (tries < SPINS_BEFORE_YIELD + YIELDS_BEFORE_NAP && os_yield_is_harmless())
        os_yield();
    else
        os_nap();
}

/* Widens the process's futex table for this many sleepers, where the kernel allows it. */
void os_futex_expect_sleepers(size_t sleepers);

/* The CPUs that the caller may use. */
void os_allowed_mask(struct cpu_mask *mask);

/* The same as an ascending list, and their number. `cpus` is NULL or has room for any. */
static inline unsigned os_allowed_cpus(unsigned *cpus)
{
    struct cpu_mask mask;
    os_allowed_mask(&mask);
    return cpu_mask_list(&mask, cpus);
}

/* False where threads cannot be bound to CPUs, as in some sandboxes. */
bool os_can_bind(void);

/* Lets the caller, and the threads that it starts, use only these CPUs. */
bool os_confine_to_cpus(const unsigned *cpus, size_t count);

/* Moves the caller there if it may use that CPU, and leaves it free to move on. */
void os_move_to_cpu(unsigned cpu);

/* How many CPUs' worth of time the process's cgroups allow, or 0 for no limit. */
double os_cpu_quota(void);

/* The same, from /proc and cgroup files that lie below `root`. */
double os_cpu_quota_below(const char *root);

/* Zeroed pages that take memory only once written, from the writer's NUMA node. NULL on failure. */
void *os_pages_map(size_t bytes);
void os_pages_unmap(void *pages, size_t bytes);

/* Zeroed cache lines: from the heap if they are few, and else as pages. NULL on failure. */
void *os_lines_allocate(size_t bytes);
void os_lines_free(void *lines, size_t bytes);

/*
 * Makes mapped pages longer with no second copy, though they may move. NULL on failure, and they
 * stay.
 */
void *os_pages_extend(void *pages, size_t bytes, size_t new_bytes);

/* Zeroes mapped pages by giving their memory back. */
void os_pages_discard(void *pages, size_t bytes);

/* For pages that will be used densely. */
void os_pages_prefer_huge(void *pages, size_t bytes);

/* Makes any touch of them a fault. False on failure. */
bool os_pages_forbid(void *pages, size_t bytes);

size_t os_page_size(void);

/* The bytes that the process could still take: the least that the machine and its limits allow. */
double os_memory_available(void);

/* The limit of the process's cgroups in bytes, or 0 for none; `root` as above. */
double os_memory_limit_below(const char *root);

/* The bytes that the process may still map under ulimit -v and -d, or SIZE_MAX with no limit. */
size_t os_address_room(void);

/* How many items a flat array may have: those wanted, or under such a limit fewer. */
uint64_t os_affordable_items(uint64_t wanted, uint64_t fewest, size_t item_bytes);

/* Notes the size of a mapping that was refused, for os_explain_shortage. */
void os_note_refusal(size_t bytes);

/*
 * If such a limit has no room for that many more bytes: adds the limit and the need to the error.
 */
bool os_explain_address_limit(pram_error *error, double more_bytes);

/* True if such a limit is what refused the latest mapping. */
bool os_is_out_of_addresses(void);

/*
 * After a failure to get memory or a thread: adds the cause, if it is one of those limits or the
 * limit on mappings.
 */
void os_explain_shortage(pram_error *error);

/* `before` is NULL, or gets the mask that the calling thread had. */
void os_block_asynchronous_signals(sigset_t *before);

/* Gives the calling thread a stack for signal handlers. False if it has one already. */
bool os_lend_signal_stack(void *stack, size_t bytes);
void os_take_back_signal_stack(void);

/* True if the calling thread's returns are checked against a second stack (CET, GCS). */
bool os_has_shadow_stack(void);

/* Starts a thread with those blocked, and that much stack of its own. Returns 0 or an errno. */
int os_thread_start(pthread_t *thread, size_t stack_size, void *(*body)(void *), void *argument);

/* The address space that such a thread takes. It is exact once a thread has been started. */
size_t os_thread_bytes(size_t stack_size);

/* Taking the frame's address would cost every caller a frame. */
static inline uintptr_t os_stack_pointer(void)
{
#if defined(__x86_64__)
    uintptr_t pointer;
    __asm__("mov %%rsp, %0" : "=r"(pointer));
    return pointer;
#else
    return (uintptr_t)__builtin_frame_address(0);
#endif
}

#endif
