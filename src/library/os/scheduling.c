/* Time, sleep and CPUs: the part of this layer that the simulator and the model check replace. */
#include "os/os.h"

#include "support/basics.h"
#include "support/limits.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* From Linux 6.17; older headers lack them, and older kernels refuse the call. */
enum {
    PRCTL_FUTEX_HASH = 78,
    FUTEX_HASH_SET_SLOTS = 1,
    FUTEX_HASH_GET_SLOTS = 2
};

enum {
    NS_PER_SECOND = 1000000000,
    NAP_NS = 20000,
    FEW_SLEEPERS = 128,
    CPU_SETS = (LIMIT_CPU_NUMBER + 1) / CPU_SETSIZE
};

uint64_t os_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

void os_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t timeout_ns)
{
    struct timespec timeout = {(time_t)(timeout_ns / NS_PER_SECOND),
                               (long)(timeout_ns % NS_PER_SECOND)};
    int programs_errno = errno;
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, expected,
            timeout_ns == OS_FOREVER ? NULL : &timeout, NULL, 0);
    errno = programs_errno;
}

void os_nap(void)
{
    _Atomic uint32_t never_changed = 0;
    os_futex_wait(&never_changed, 0, NAP_NS);
}

void os_futex_wake_all(_Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

void os_futex_wake_one(_Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void os_futex_expect_sleepers(size_t sleepers)
{
    if (sleepers < FEW_SLEEPERS)
        return;
    long wanted = 2L << bit_width(sleepers - 1);
    int slots = prctl(PRCTL_FUTEX_HASH, FUTEX_HASH_GET_SLOTS, 0L, 0L, 0L);
    if (slots >= 0 && slots < wanted)
        prctl(PRCTL_FUTEX_HASH, FUTEX_HASH_SET_SLOTS, wanted, 0L, 0L);
}

/* sysconf opens a file, which a thread that waits at a barrier may be forbidden to do. */
static long cpus_at_start = 1;

static __attribute__((constructor)) void count_cpus(void)
{
    const int programs_errno = errno;
    cpu_set_t sets[CPU_SETS];
    cpus_at_start = sched_getaffinity(0, sizeof sets, sets) == 0 ? CPU_COUNT_S(sizeof sets, sets)
                                                                 : sysconf(_SC_NPROCESSORS_ONLN);
    errno = programs_errno;
}

void os_allowed_mask(struct cpu_mask *mask)
{
    const int programs_errno = errno;
    if (sched_getaffinity(0, sizeof *mask, (cpu_set_t *)mask) != 0) {
        *mask = (struct cpu_mask){{0}};
        for (long cpu = cpus_at_start; cpu-- > 0;)
            cpu_mask_add(mask, (unsigned)cpu);
    }
    errno = programs_errno;
}

bool os_can_bind(void)
{
    cpu_set_t sets[CPU_SETS];
    return sched_getaffinity(0, sizeof sets, sets) == 0 &&
           sched_setaffinity(0, sizeof sets, sets) == 0;
}

bool os_confine_to_cpus(const unsigned *cpus, size_t count)
{
    cpu_set_t sets[CPU_SETS];
    CPU_ZERO_S(sizeof sets, sets);
    for (size_t i = 0; i < count; i++)
        CPU_SET_S(cpus[i], sizeof sets, sets);
    return sched_setaffinity(0, sizeof sets, sets) == 0;
}

void os_move_to_cpu(unsigned cpu)
{
    cpu_set_t allowed[CPU_SETS];
    if (sched_getaffinity(0, sizeof allowed, allowed) == 0 &&
        CPU_ISSET_S(cpu, sizeof allowed, allowed) && os_confine_to_cpus(&cpu, 1))
        sched_setaffinity(0, sizeof allowed, allowed);
}
