/*
 * OpenMP's parallel regions, for the adapters of libgomp and of LLVM's runtime alike.
 *
 * The barrier that ends a region lies inside the runtime, and a worker stays there until the next
 * region. So the team's master finishes those waits for all, once the runtime returns to it.
 */
#ifndef PROFILER_REGIONS_H
#define PROFILER_REGIONS_H

#include "profiler/waits.h"

/* A thread's part in the region that it is in. */
struct membership {
    struct region *region;   /* NULL unless the thread is inside one that is timed */
    struct episode *episode; /* of the barrier at which it waits now, or NULL */
    uint64_t episode_count;
    uint32_t team_size;
    enum single_role single_role;
    uint64_t skipped_single_ns;
};

extern FAST_THREAD_LOCAL struct membership member;

struct region {
    bool is_timed; /* a region within a team's region counts as the work of the thread that opened
                      it */
    uint32_t site;
    const void *opener; /* a return address in the function that opened it */
    uint64_t began_ns;
    struct ledger_thread *master;
    struct membership outer; /* the master's */
    _Alignas(CACHE_LINE) struct episode episodes[2];
    struct episode last_episode;
    struct ledger_thread *_Atomic arrived; /* the list of those that have reached its end */
};

/* The master calls these two. `function` is the region's code, or NULL if the runtime hides it. */
void region_open(struct region *region, const void *function, const void *opener);
void region_close(struct region *region);

/* Each thread of the team calls these two, and the rest between them. */
void region_join(struct region *region, uint32_t team_size);
void region_leave(void);

void region_arrive(enum site_kind kind, const void *caller);
void region_depart(bool was_cancelled);
void region_note_single(bool runs_it);

/* Call them around a task, which may run inside a barrier. Pass the first's result to the second.
 */
struct paused_wait {
    struct episode *episode; /* NULL if the thread was not waiting */
    uint32_t cell;
};

struct paused_wait region_begin_task(void);
void region_end_task(struct paused_wait paused);

#endif
