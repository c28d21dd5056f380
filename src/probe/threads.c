/*
 * The probe's part in starting and ending threads and processes. When profiling, it gives each
 * thread its record. When the command pins, it keeps a new thread or process from inheriting the
 * one CPU of the thread that made it.
 */
#include "probe/records.h"
#include "probe/sites.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The CPU to which the command has pinned that thread, or any thread of that process; or -1. */
static int find_pin(pid_t tid, pid_t process, int cpu)
{
    const struct ledger *ledger = probe.ledger;
    for (uint32_t i = 0; i < min_u64(ledger->pin_count, LEDGER_PINS); i++) {
        const struct ledger_pin *pin = &ledger->pins[i];
        if (tid ? pin->tid == tid : pin->process == process && pin->cpu == cpu)
            return pin->cpu;
    }
    return -1;
}

static void set_cpus(const struct cpu_mask *mask)
{
    sched_setaffinity(0, sizeof *mask, (const cpu_set_t *)mask);
}

/* The one CPU that the calling thread may use, or -1 if it has more. */
static int only_cpu(struct cpu_mask *mask)
{
    *mask = (struct cpu_mask){0};
    return sched_getaffinity(0, sizeof *mask, (cpu_set_t *)mask) == 0 &&
                   cpu_mask_list(mask, NULL) == 1
               ? sched_getcpu()
               : -1;
}

/*
 * Only a process's first program gets this, since it may then choose a CPU itself, as taskset does.
 */
static void undo_inherited_pin(void)
{
    struct cpu_mask mask;
    _Atomic pid_t *recent =
        &probe.ledger->recent_processes[probe.process % LEDGER_RECENT_PROCESSES];
    if (atomic_exchange(recent, probe.process) != probe.process && probe.ledger->pin_count &&
        find_pin(0, getppid(), only_cpu(&mask)) >= 0)
        set_cpus(&probe.ledger->given_cpus);
}

/* A thread whose body lies in an OpenMP runtime shows that the program uses that runtime. */
static void note_openmp(const void *body)
{
    const char *object = code_object_of(body).name;
    if (object && strstr(object, "/libgomp"))
        probe_note(SIGHT_LIBGOMP);
    if (object && (strstr(object, "/libomp") || strstr(object, "/libiomp")))
        probe_note(SIGHT_LLVM_OPENMP);
}

static void begin_fork(void)
{
    const int programs_errno = errno;
    probe.process = getpid();
    records_begin_process(true);
    undo_inherited_pin();
    probe.ledger->processes++;
    errno = programs_errno;
}

static void begin_process(void)
{
    probe_prepare();
    if (!probe.ledger)
        return;
    const int programs_errno = errno;
    /* The records of this process's earlier program were never closed, if it called exec. */
    if (!own_record)
        records_end_process(false);
    records_begin_process(false);
    undo_inherited_pin();
    pthread_atfork(NULL, NULL, begin_fork);
    probe.ledger->processes++;
    errno = programs_errno;
}

static __attribute__((constructor)) void begin(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, begin_process);
}

static __attribute__((destructor)) void end(void)
{
    if (probe.is_profiling)
        records_end_process(true);
}

static void *start_thread(void *taken)
{
    struct ledger_thread *record = taken;
    record_begin(record, false);
    void *result = record->body(record->argument);
    /* With no tail call, a wait that the body tail-calls returns into the probe: see sites.h. */
    __asm__ volatile("" ::: "memory");
    return result;
}

static int create_with_record(pthread_t *thread, const pthread_attr_t *attributes,
                              void *(*body)(void *), void *argument)
{
    struct ledger_thread *creator = record_of_caller();
    struct ledger_thread *record = record_take();
    if (!record)
        return probe.create(thread, attributes, body, argument);
    record->body = body;
    record->argument = argument;
    const int failure = probe.create(thread, attributes, start_thread, record);
    if (failure)
        record_give_back(record);
    /* What a main thread did before it started the others is serial time, and not its work. */
    if (creator && creator->is_main && !creator->is_openmp)
        creator->departed_ns = os_now_ns();
    return failure;
}

/* If the command has pinned the caller, this frees it, and returns true with its pin in `own`. */
static bool lift_pin(struct cpu_mask *own)
{
    const int pin = probe.ledger->pin_count ? find_pin((pid_t)syscall(SYS_gettid), 0, 0) : -1;
    const bool is_pinned = pin >= 0 && only_cpu(own) == pin;
    if (is_pinned)
        set_cpus(&probe.ledger->given_cpus);
    return is_pinned;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                            void *(*body)(void *), void *argument)
{
    begin();
    if (!probe.ledger)
        return probe.create(thread, attributes, body, argument);
    if (probe.ledger->threads_started++ < LEDGER_THREADS)
        note_openmp(*(void **)&body);
    struct cpu_mask own;
    const bool was_pinned = lift_pin(&own);
    const int failure = (probe.is_profiling ? create_with_record : probe.create)(thread, attributes,
                                                                                 body, argument);
    if (was_pinned)
        set_cpus(&own);
    return failure;
}

/* glibc starts C11's threads without calling pthread_create. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED int thrd_create(thrd_t *thread, thrd_start_t body, void *argument)
{
    begin();
    if (!probe.ledger)
        return probe.create_c11(thread, body, argument);
    probe.ledger->threads_started++;
    struct cpu_mask own;
    const bool was_pinned = lift_pin(&own);
    const int outcome = probe.create_c11(thread, body, argument);
    if (was_pinned)
        set_cpus(&own);
    return outcome;
}
