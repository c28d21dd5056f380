/*
 * The one interface through which every runtime's adapter reports waits. A wait within another,
 * such as a barrier's own futex, is not reported.
 *
 * It also follows stretches, by which the command names serial parts. A stretch is a thread's way
 * from one landmark to the next. Landmarks are OpenMP's regions, the creation of a thread, and the
 * waits of a thread that has nothing to do.
 */
#ifndef PROFILER_WAITS_H
#define PROFILER_WAITS_H

#include "profiler/callers.h"
#include "profiler/records.h"

/* The calling thread's record, or NULL if it has none or is already in a wait. */
static inline struct ledger_thread *record_if_not_waiting(void)
{
    struct ledger_thread *record = record_of_caller();
    return record && !atomic_load_explicit(&record->open_wait, memory_order_relaxed) ? record
                                                                                     : NULL;
}

/* Waits for an object, such as a lock, which another thread releases. */

struct timed_wait {
    struct ledger_thread *record; /* NULL if the wait is not timed */
    const void *object;
    enum site_kind kind;
    uint32_t site;
};

struct timed_wait wait_begin(enum site_kind kind, const void *object, struct caller caller);

/* `was_released` is false after a timeout or an error. It keeps errno. */
void wait_end(const struct timed_wait *wait, bool was_released);

/* Here a waiter asks to hear who releases its object. Objects with one hash take turns at a notice.
 */
struct notice {
    _Alignas(16) const void *_Atomic wanted;
    _Atomic uint32_t releaser; /* a site */
};

enum {
    NOTICE_BITS = 12
};

extern struct notice notices[1 << NOTICE_BITS];

static inline bool wait_is_wanted(const void *object)
{
    const struct notice *notice = &notices[place_of_key((uintptr_t)object, NOTICE_BITS)];
    return UNLIKELY(atomic_load_explicit(&notice->wanted, memory_order_relaxed) == object);
}

/* Call it before releasing an object that is wanted. */
void wait_note_release(const void *object, struct caller caller);

/* Waits at barriers. Of an OpenMP team, one thread runs a single, and the others skip it. */

enum single_role {
    SINGLE_NONE,
    SINGLE_RAN,
    SINGLE_SKIPPED
};

void barrier_arrive(struct ledger_thread *record, uint32_t site, struct episode *episode,
                    enum single_role role, uint64_t now_ns);

/* A cancelled barrier never opened, so all of the wait was for another thread. */
void barrier_depart(struct ledger_thread *record, const struct episode *episode, bool was_cancelled,
                    uint64_t now_ns);

/* A thread that runs an OpenMP task at a barrier stops waiting, and arrives anew afterwards. */
uint32_t barrier_step_out(struct ledger_thread *record);
void barrier_step_in(struct ledger_thread *record, uint32_t cell, struct episode *episode);

/* An OpenMP worker waits between regions. The time that it takes to start is its region's cost. */
void worker_begin_idling(struct ledger_thread *record, uint64_t now_ns);
void worker_start(struct ledger_thread *record, uint32_t region_site, uint64_t region_began_ns);

/* Landmarks. */

void stretch_end(struct ledger_thread *record, uint32_t site, uint64_t now_ns);

static inline void stretch_begin(struct ledger_thread *record, uint32_t site, uint64_t now_ns)
{
    record->stretch_after = site;
    record->stretch_began_ns = now_ns;
}

#endif
