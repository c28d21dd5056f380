/* Gives each thread a record in the ledger, and accounts for its time there. */
#ifndef PROFILER_RECORDS_H
#define PROFILER_RECORDS_H

#include "profiler/profiler.h"

extern FAST_THREAD_LOCAL struct ledger_thread *own_record;

/* Takes the first free record, so that records lie in the order of creation. NULL if none is. */
struct ledger_thread *record_take(void);
void record_give_back(struct ledger_thread *record);

/* Makes it the calling thread's, from now until the thread ends. */
void record_begin(struct ledger_thread *record, bool is_main);

/* The calling thread's record, for one that has none yet. It may be NULL. */
struct ledger_thread *record_begin_late(void);

static inline struct ledger_thread *record_of_caller(void)
{
    return LIKELY(own_record) ? own_record : record_begin_late();
}

/* For a process that starts, in a fork's child or not, and for one that ends or has called exec. */
void records_begin_process(bool is_fork);
void records_end_process(bool threads_are_alive);

/* A parallel part may be opened late, with the time at which it really began. */
void parts_open(uint64_t since_ns);
void parts_close(uint64_t now_ns);

/* Reads the calling thread's CPU and its CPU time. */
void record_note_cpu(struct ledger_thread *record, uint64_t now_ns);

/* A word of longest_work holds the episode's low bits, the work, and the thread that did it. */
enum {
    THREAD_BITS = 11,
    WORK_BITS = 46, /* 19 hours */
    EPISODE_SHIFT = THREAD_BITS + WORK_BITS
};

_Static_assert(LEDGER_THREADS <= 1 << THREAD_BITS, "a thread's number must fit");

static inline uint64_t work_word(const struct ledger_thread *record, uint64_t episode,
                                 uint64_t work_ns)
{
    return episode << EPISODE_SHIFT |
           min_u64(work_ns, (UINT64_C(1) << WORK_BITS) - 1) << THREAD_BITS |
           (uint64_t)(record - profiler.ledger->threads);
}

/* Call it before the wait. Relaxed: the barrier itself orders this before every record_settle. */
static inline void record_offer_work(const struct ledger_thread *record,
                                     struct longest_work *longest, uint64_t episode,
                                     uint64_t work_ns)
{
    _Atomic uint64_t *word = &longest->words[episode % 2];
    const uint64_t own = work_word(record, episode, work_ns);
    uint64_t seen = atomic_load_explicit(word, memory_order_relaxed);
    while (((seen ^ own) >> EPISODE_SHIFT || seen < own) &&
           !atomic_compare_exchange_weak_explicit(word, &seen, own, memory_order_relaxed,
                                                  memory_order_relaxed)) {
    }
}

/* One thread's part in one episode. */
struct passage {
    uint32_t site;
    uint64_t episode;
    uint64_t work_ns;
    uint64_t wait_ns;
};

/*
 * Call it after the wait. Nobody offers work for the episode after next until this thread has
 * arrived again, so the word is still this episode's, unless other threads share the barrier.
 */
static inline void record_settle(struct ledger_thread *record, const struct longest_work *longest,
                                 struct passage passage)
{
    const uint64_t own = work_word(record, passage.episode, passage.work_ns);
    uint64_t word =
        atomic_load_explicit(&longest->words[passage.episode % 2], memory_order_relaxed);
    word = (word ^ own) >> EPISODE_SHIFT || word < own ? own : word;
    const uint64_t imbalance =
        min_u64(passage.wait_ns, (word >> THREAD_BITS) - (own >> THREAD_BITS));
    const uint64_t culprit = word % (1 << THREAD_BITS);
    struct ledger_cell *cell = &record->cells[passage.site];
    record->work_ns += passage.work_ns;
    record->waits++;
    cell->waits++;
    cell->times_slowest += word == own;
    cell->imbalance_ns += imbalance;
    cell->barrier_ns += passage.wait_ns - imbalance;
    /* Boyer and Moore's vote, weighted by time, finds a majority's culprit in constant space. */
    if (culprit == cell->culprit) {
        cell->lead_ns += imbalance;
    } else if (imbalance <= cell->lead_ns) {
        cell->lead_ns -= imbalance;
    } else {
        cell->culprit = culprit;
        cell->lead_ns = imbalance - cell->lead_ns;
    }
}

/* The calling thread's work starts again now. */
static inline void record_depart(struct ledger_thread *record, uint64_t now_ns)
{
    record->departed_ns = now_ns;
    if (UNLIKELY(now_ns >= record->cpu_due_ns || sched_getcpu() != record->last_cpu))
        record_note_cpu(record, now_ns);
}

#endif
