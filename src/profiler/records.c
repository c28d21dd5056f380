#include "profiler/records.h"

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    CPU_READING_NS = 50000000,
    BUSY_SHARE = 10, /* a thread is idle if it uses a CPU for less than this part of its life */
    LEAST_BUSY_NS = 200000
};

FAST_THREAD_LOCAL struct ledger_thread *own_record;
static FAST_THREAD_LOCAL bool has_asked_late;
static pthread_key_t ending_key;
static bool has_ending_key;
static uint64_t process_started_ns;
static bool is_forked;

void parts_open(uint64_t since_ns)
{
    struct ledger *ledger = profiler.ledger;
    profiler_lock(&ledger->parts_lock);
    since_ns = max_u64(since_ns, ledger->closed_ns);
    ledger->opened_ns = ledger->open_parts++ ? min_u64(ledger->opened_ns, since_ns) : since_ns;
    profiler_unlock(&ledger->parts_lock);
}

void parts_close(uint64_t now_ns)
{
    struct ledger *ledger = profiler.ledger;
    profiler_lock(&ledger->parts_lock);
    if (ledger->open_parts > 0 && --ledger->open_parts == 0 && now_ns > ledger->opened_ns) {
        ledger->parallel_ns += now_ns - ledger->opened_ns;
        ledger->closed_ns = now_ns;
    }
    profiler_unlock(&ledger->parts_lock);
}

/* Linux numbers the CPU clock of any thread of this process by its id. */
static void read_cpu_time(struct ledger_thread *record)
{
    const int programs_errno = errno;
    struct timespec used;
    if (clock_gettime((clockid_t)(~(unsigned)record->tid << 3 | 6), &used) == 0) {
        const uint64_t total = (uint64_t)used.tv_sec * 1000000000 + (uint64_t)used.tv_nsec;
        record->cpu_ns += total - min_u64(total, record->cpu_read_ns);
        record->cpu_read_ns = total;
    }
    errno = programs_errno;
}

void record_note_cpu(struct ledger_thread *record, uint64_t now_ns)
{
    record->last_cpu = sched_getcpu();
    if (record->last_cpu >= 0 && record->last_cpu <= LIMIT_CPU_NUMBER)
        cpu_mask_add(&record->cpus, (unsigned)record->last_cpu);
    if (now_ns >= record->cpu_due_ns) {
        record->cpu_due_ns = now_ns + CPU_READING_NS;
        read_cpu_time(record);
    }
}

struct ledger_thread *record_take(void)
{
    struct ledger *ledger = profiler.ledger;
    for (uint32_t i = 0; i < LEDGER_THREADS; i++) {
        if (ledger->owners[i] == 0 &&
            atomic_compare_exchange_strong(&ledger->owners[i], &(pid_t){0}, profiler.process)) {
            raise_to(&ledger->thread_count, i + 1);
            ledger->threads[i].tid = 0;
            return &ledger->threads[i];
        }
    }
    profiler_note(SIGHT_TOO_MANY_THREADS);
    return NULL;
}

void record_give_back(struct ledger_thread *record)
{
    profiler.ledger->owners[record - profiler.ledger->threads] = 0;
}

void record_begin(struct ledger_thread *record, bool is_main)
{
    const uint64_t now = os_now_ns();
    record->is_main = is_main;
    record->is_openmp = record->has_waited = false;
    record->started_ns = now;
    record->cpu_read_ns = record->cpu_due_ns = 0;
    record->tid = (pid_t)syscall(SYS_gettid);
    record_depart(record, now);
    own_record = record;
    if (has_ending_key)
        pthread_setspecific(ending_key, record);
}

struct ledger_thread *record_begin_late(void)
{
    if (has_asked_late)
        return NULL;
    has_asked_late = true;
    struct ledger_thread *record = record_take();
    if (!record)
        return NULL;
    /* A forked process works beside its parent, as a thread that was created does. */
    const bool is_first_thread = syscall(SYS_gettid) == profiler.process;
    record->body = NULL;
    record_begin(record, is_first_thread && !is_forked);
    if (is_first_thread && is_forked)
        record->started_ns = record->departed_ns = process_started_ns;
    return record;
}

/* Accounts for what the thread did after its last barrier, or for all its life if it met none. */
static void finish(struct ledger_thread *record, bool is_alive, bool is_caller)
{
    const uint64_t now = os_now_ns();
    if (is_alive)
        read_cpu_time(record);
    const uint64_t cpu_ns = record->cpu_read_ns;
    if (record->has_waited && !record->is_main && !record->is_openmp) {
        /* A thread that the end of its process cuts off may have been waiting. */
        record->work_ns += is_caller ? now - min_u64(now, record->departed_ns) : 0;
        parts_close(now);
    } else if (!record->has_waited && !record->is_openmp && cpu_ns >= LEAST_BUSY_NS &&
               cpu_ns * BUSY_SHARE >= now - record->started_ns) {
        record->busy_ns += cpu_ns;
        record->was_main |= record->is_main;
        if (!record->is_main) {
            parts_open(record->started_ns);
            parts_close(now);
        }
    }
}

static void end_thread(void *record)
{
    if (record != own_record ||
        profiler.ledger->owners[own_record - profiler.ledger->threads] != profiler.process)
        return;
    record_note_cpu(record, 0);
    finish(record, true, true);
    record_give_back(record);
    own_record = NULL;
    has_asked_late = true;
}

void records_begin_process(bool is_fork)
{
    process_started_ns = os_now_ns();
    is_forked = is_fork;
    if (is_fork) {
        own_record = NULL;
        has_asked_late = false;
    } else {
        has_ending_key = pthread_key_create(&ending_key, end_thread) == 0;
    }
}

void records_end_process(bool threads_are_alive)
{
    struct ledger *ledger = profiler.ledger;
    for (uint32_t i = 0; i < min_u64(ledger->thread_count, LEDGER_THREADS); i++) {
        struct ledger_thread *record = &ledger->threads[i];
        if (ledger->owners[i] != profiler.process)
            continue;
        if (record->tid)
            finish(record, threads_are_alive, threads_are_alive && record == own_record);
        record_give_back(record);
    }
}
