#include "profiler/records.h"

#include <errno.h>
#include <fcntl.h>

enum {
    CELL_INDEX_BITS = 17
};

_Static_assert(1 << CELL_INDEX_BITS == 2 * LEDGER_CELLS, "the hash must cover the index");

FAST_THREAD_LOCAL struct ledger_thread *own_record;
static FAST_THREAD_LOCAL bool has_asked_late;
static pthread_key_t ending_key;
static bool has_ending_key;
static pid_t process_in_proc;
static bool is_in_pid_namespace;
static uint64_t process_started_ns;

/* The number with which a link in /proc ends, or `otherwise`. */
static pid_t id_in_proc(const char *link, pid_t otherwise)
{
    char target[64];
    const long length = syscall(SYS_readlinkat, AT_FDCWD, link, target, sizeof target);
    pid_t id = 0;
    for (long i = 0; i < length; i++)
        id = target[i] >= '0' && target[i] <= '9' ? 10 * id + (target[i] - '0') : 0;
    return id ? id : otherwise;
}

struct ledger_thread *record_take(void)
{
    struct ledger *ledger = profiler.ledger;
    for (uint32_t i = 0; i < LEDGER_THREADS; i++) {
        struct ledger_thread *record = &ledger->threads[i];
        if (record->state != RECORD_FREE ||
            !atomic_compare_exchange_strong(&record->state, &(uint32_t){RECORD_FREE}, RECORD_TAKEN))
            continue;
        raise_u32(&ledger->thread_count, i + 1);
        record->process = process_in_proc;
        record->started_ns = profiler_now_ns();
        record->body = NULL;
        record->state = RECORD_AWAITED;
        return record;
    }
    profiler_note(SIGHT_TOO_MANY_THREADS);
    return NULL;
}

void record_give_back(struct ledger_thread *record)
{
    record->state = RECORD_FREE;
}

void record_begin(struct ledger_thread *record)
{
    const int programs_errno = errno;
    record->id =
        is_in_pid_namespace ? id_in_proc("/proc/thread-self", own_thread_id()) : own_thread_id();
    record->open_wait = 0;
    record->awaits_master = false;
    record->stalled_ns = record->lag_ns = record->cpu_read_ns = record->running_ns = 0;
    record->departed_ns = record->stretch_began_ns = record->started_ns;
    record->stretch_after = NO_SITE;
    record->state = RECORD_LIVE;
    own_record = record;
    /* The command sees a process end. It can miss a short thread, which so reports its own end. */
    if (has_ending_key && record->id != record->process)
        pthread_setspecific(ending_key, record);
    errno = programs_errno;
}

struct ledger_thread *record_begin_late(void)
{
    if (has_asked_late || !profiler.ledger)
        return NULL;
    has_asked_late = true;
    struct ledger_thread *record = record_take();
    if (!record)
        return NULL;
    if (own_thread_id() == getpid())
        record->started_ns = process_started_ns;
    record_begin(record);
    return record;
}

static void end_thread(void *value)
{
    struct ledger_thread *record = own_record;
    if (value != record)
        return;
    own_record = NULL;
    has_asked_late = true;
    profiler_await_clear(&record->awaits_master);
    record->last_cpu = sched_getcpu();
    record->running_ns = read_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    record->ended_ns = profiler_now_ns();
    record->state = RECORD_ENDED;
}

void records_begin_fork(void)
{
    process_started_ns = profiler_now_ns();
    process_in_proc = id_in_proc("/proc/self", getpid());
    is_in_pid_namespace = process_in_proc != getpid();
    own_record = NULL;
    has_asked_late = false;
    profiler.ledger->processes++;
}

void records_begin_program(void)
{
    records_begin_fork();
    has_ending_key = pthread_key_create(&ending_key, end_thread) == 0;
    /* If this process has called exec, its earlier program's threads are gone. */
    struct ledger *ledger = profiler.ledger;
    for (uint32_t i = 0; i < min_u64(ledger->thread_count, LEDGER_THREADS); i++) {
        struct ledger_thread *record = &ledger->threads[i];
        if (record->state != RECORD_LIVE || record->process != process_in_proc)
            continue;
        record->last_cpu = -1;
        record->ended_ns = process_started_ns;
        atomic_compare_exchange_strong(&record->state, &(uint32_t){RECORD_LIVE}, RECORD_ENDED);
    }
}

static uint32_t add_cell(uint32_t key, size_t place)
{
    struct ledger *ledger = profiler.ledger;
    const uint32_t cell = ledger->cell_count < LEDGER_CELLS ? ++ledger->cell_count : LEDGER_CELLS;
    if (cell >= LEDGER_CELLS) {
        profiler_note(SIGHT_TOO_MANY_CELLS);
        return 0;
    }
    ledger->cells[cell].key = key;
    for (size_t tries = 0; tries < COUNT_OF(ledger->cell_index); tries++)
        if (atomic_compare_exchange_strong(
                &ledger->cell_index[(place + tries) % COUNT_OF(ledger->cell_index)], &(uint16_t){0},
                (uint16_t)cell))
            break;
    return cell;
}

uint32_t record_cell(const struct ledger_thread *record, uint32_t site)
{
    const struct ledger *ledger = profiler.ledger;
    const uint32_t key = cell_key(record_number(record), site);
    const size_t first = place_of_key(key, CELL_INDEX_BITS);
    for (size_t tries = 0; tries < COUNT_OF(ledger->cell_index); tries++) {
        const size_t place = (first + tries) % COUNT_OF(ledger->cell_index);
        const uint32_t cell = ledger->cell_index[place];
        if (!cell)
            return add_cell(key, place);
        if (LIKELY(ledger->cells[cell].key == key))
            return cell;
    }
    return 0;
}
