/*
 * Hides the pinner's work from the program. A pinned thread that asks for its CPUs hears of all
 * that the program was given, and the threads and processes that it makes get all of them.
 */
#include "probe/probe.h"

#include <errno.h>
#include <string.h>

enum {
    NO_PIN = -1,
    THREADS_EXAMINED = 4096 /* for whether they are OpenMP's */
};

static bool has_had_pins(void)
{
    return probe.board && probe.board->has_had_pins;
}

/* The one CPU that a thread may use, or -1. */
static int only_cpu_of(pid_t thread)
{
    struct cpu_mask mask = {0};
    const int programs_errno = errno;
    syscall(SYS_sched_getaffinity, thread, sizeof mask, &mask);
    errno = programs_errno;
    return cpu_mask_only(&mask);
}

/* The CPU to which the pinner has bound a thread of this process, or NO_PIN. */
static int pin_of(pid_t thread)
{
    const int cpu = has_had_pins() ? only_cpu_of(thread) : NO_PIN;
    if (cpu < 0)
        return NO_PIN;
    const struct board_pin *pin = &probe.board->pins[cpu];
    return pin->thread == thread && pin->process == getpid() && !pin->is_overridden ? cpu : NO_PIN;
}

static void set_own_cpus(const struct cpu_mask *mask)
{
    const int programs_errno = errno;
    syscall(SYS_sched_setaffinity, 0, sizeof *mask, mask);
    errno = programs_errno;
}

/* Mends what the kernel has just said of a thread's CPUs. */
static void hide_pin(pid_t thread, size_t bytes, cpu_set_t *answer)
{
    if (!has_had_pins() || CPU_COUNT_S(bytes, answer) != 1)
        return;
    /* The second test finds a pin that was lifted after the kernel had answered. */
    if (pin_of(thread) != NO_PIN || only_cpu_of(thread) < 0)
        memcpy(answer, &probe.board->given_cpus, min_u64(bytes, sizeof probe.board->given_cpus));
}

/* The pinner could not otherwise tell, if the program chooses the very CPU of the pin. */
static int note_override(int pin, int failure)
{
    if (pin != NO_PIN && !failure)
        probe.board->pins[pin].is_overridden = true;
    return failure;
}

/* Frees the caller while it makes a thread or a process. Returns the pin for restore_pin. */
static int lift_pin(void)
{
    const int pin = pin_of(own_thread_id());
    if (pin != NO_PIN)
        set_own_cpus(&probe.board->given_cpus);
    return pin;
}

static void restore_pin(int pin)
{
    if (!has_had_pins())
        return;
    const pid_t own = own_thread_id();
    if (pin_of(own) != NO_PIN) {
        /* The pinner has bound the caller meanwhile, so the newcomer may have inherited that. */
        probe.board->races++;
    } else if (pin != NO_PIN && probe.board->pins[pin].thread == own) {
        struct cpu_mask mask = {0};
        cpu_mask_add(&mask, (unsigned)pin);
        set_own_cpus(&mask);
    }
}

static FAST_THREAD_LOCAL int pin_before_fork;

static void before_fork(void)
{
    pin_before_fork = lift_pin();
}

static void after_fork_in_parent(void)
{
    restore_pin(pin_before_fork);
}

/* False for a process that has called exec. */
static bool is_new_process(void)
{
    const pid_t own = getpid();
    return atomic_exchange(&probe.board->recent_processes[own % BOARD_RECENT_PROCESSES], own) !=
           own;
}

static void after_fork_in_child(void)
{
    is_new_process();
}

/*
 * posix_spawn and vfork run no fork handlers, so their children inherit a pin. Only a process's
 * first program undoes that, since it may then choose a CPU itself, as taskset does.
 */
void pins_begin_process(void)
{
    const int cpu = is_new_process() && has_had_pins() ? only_cpu_of(0) : NO_PIN;
    if (cpu >= 0 && probe.board->pins[cpu].process == getppid() &&
        !probe.board->pins[cpu].is_overridden)
        set_own_cpus(&probe.board->given_cpus);
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

/* A thread whose body lies in an OpenMP runtime shows that the program uses OpenMP. */
static void note_new_thread(const void *body)
{
    if (!probe.board || probe.board->threads_started++ >= THREADS_EXAMINED)
        return;
    const char *object = code_object_of(body).name;
    if (object &&
        (strstr(object, "/libgomp") || strstr(object, "/libomp") || strstr(object, "/libiomp")))
        probe.board->uses_openmp = true;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                            void *(*body)(void *), void *argument)
{
    probe_prepare();
    if (!probe.create)
        return EAGAIN;
    note_new_thread(*(void **)&body);
    const int pin = lift_pin();
    const int failure = probe.create(thread, attributes, body, argument);
    restore_pin(pin);
    return failure;
}

/* glibc starts C11's threads without calling pthread_create. */
EXPORTED int thrd_create(thrd_t *thread, thrd_start_t body, void *argument)
{
    probe_prepare();
    if (!probe.create_c11)
        return thrd_error;
    note_new_thread(*(void **)&body);
    const int pin = lift_pin();
    const int outcome = probe.create_c11(thread, body, argument);
    restore_pin(pin);
    return outcome;
}

/* These four go to the kernel if they are called while the probe is still finding libc's. */
EXPORTED int sched_getaffinity(pid_t thread, size_t bytes, cpu_set_t *cpus)
{
    probe_prepare();
    if (!probe.get_cpus)
        return syscall(SYS_sched_getaffinity, thread, bytes, memset(cpus, 0, bytes)) < 0 ? -1 : 0;
    const int failure = probe.get_cpus(thread, bytes, cpus);
    if (!failure)
        hide_pin(thread ? thread : own_thread_id(), bytes, cpus);
    return failure;
}

EXPORTED int pthread_getaffinity_np(pthread_t thread, size_t bytes, cpu_set_t *cpus)
{
    probe_prepare();
    if (!probe.get_threads_cpus)
        return sched_getaffinity(thread_id_of(thread), bytes, cpus) ? errno : 0;
    const int failure = probe.get_threads_cpus(thread, bytes, cpus);
    if (!failure)
        hide_pin(thread_id_of(thread), bytes, cpus);
    return failure;
}

EXPORTED int sched_setaffinity(pid_t thread, size_t bytes, const cpu_set_t *cpus)
{
    probe_prepare();
    if (!probe.set_cpus)
        return (int)syscall(SYS_sched_setaffinity, thread, bytes, cpus);
    const int pin = pin_of(thread ? thread : own_thread_id());
    return note_override(pin, probe.set_cpus(thread, bytes, cpus));
}

EXPORTED int pthread_setaffinity_np(pthread_t thread, size_t bytes, const cpu_set_t *cpus)
{
    probe_prepare();
    if (!probe.set_threads_cpus)
        return sched_setaffinity(thread_id_of(thread), bytes, cpus) ? errno : 0;
    const int pin = pin_of(thread_id_of(thread));
    return note_override(pin, probe.set_threads_cpus(thread, bytes, cpus));
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
