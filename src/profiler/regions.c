#include "profiler/regions.h"

#include "profiler/process.h"

enum {
    /* A thread that takes longer from a single to the barrier has had other work, as after nowait.
     */
    STRAIGHT_ON_NS = 20000
};

FAST_THREAD_LOCAL struct membership member;

void region_open(struct region *region, const void *function, const void *opener)
{
    process_prepare();
    *region = (struct region){.opener = opener, .outer = member};
    region->master = member.team_size <= 1 ? record_if_not_waiting() : NULL;
    region->is_timed = region->master;
    if (!region->is_timed)
        return;
    profiler_note(SIGHT_OPENMP);
    region->site = function ? site_of_function(SITE_OMP_REGION, function, opener)
                            : site_of_call(SITE_OMP_REGION, opener, NULL);
    region->began_ns = profiler_now_ns();
    stretch_end(region->master, region->site, region->began_ns);
}

void region_join(struct region *region, uint32_t team_size)
{
    struct ledger_thread *record = record_of_caller();
    member = (struct membership){.region = region->is_timed && record ? region : NULL,
                                 .team_size = region->is_timed ? team_size : UINT32_MAX};
    if (!region->is_timed && team_size > 1)
        profiler_note(SIGHT_NESTED_REGION);
    if (member.region) {
        raise_u32(&profiler.ledger->largest_team, team_size);
        worker_start(record, region->site, region->began_ns);
        if (team_size == 1)
            stretch_begin(record, region->site, region->began_ns);
    } else if (record && record->open_wait) {
        worker_start(record, NO_SITE, UINT64_MAX);
    }
}

static void arrive(struct ledger_thread *record, uint32_t site, struct episode *episode)
{
    const uint64_t now_ns = profiler_now_ns();
    enum single_role role = member.single_role;
    if (role == SINGLE_SKIPPED && now_ns - member.skipped_single_ns > STRAIGHT_ON_NS)
        role = SINGLE_NONE;
    member.single_role = SINGLE_NONE;
    member.episode = episode;
    barrier_arrive(record, site, episode, role, now_ns);
}

void region_leave(void)
{
    struct region *region = member.region;
    struct ledger_thread *record = region ? record_if_not_waiting() : NULL;
    member.region = NULL;
    if (!record)
        return;
    arrive(record, region->site, &region->last_episode);
    atomic_store_explicit(&record->awaits_master, true, memory_order_relaxed);
    record->next_arrived = atomic_exchange(&region->arrived, record);
}

void region_close(struct region *region)
{
    member = region->outer;
    /* After a fork inside the region, the records are the parent's. */
    if (!region->is_timed || region->master != own_record)
        return;
    const uint64_t now_ns = profiler_now_ns();
    stretch_end(region->master, END_OF_LONE_REGION, now_ns);
    struct ledger_thread *record = region->arrived;
    for (size_t i = 0; record && i < LEDGER_THREADS; i++) {
        struct ledger_thread *next = record->next_arrived;
        barrier_depart(record, &region->last_episode, false, now_ns);
        if (record != region->master)
            worker_begin_idling(record, now_ns);
        atomic_store_explicit(&record->awaits_master, false, memory_order_release);
        record = next;
    }
    if (!member.region)
        stretch_begin(region->master, region->site, now_ns);
}

void region_arrive(enum site_kind kind, const void *caller)
{
    struct region *region = member.region;
    if (!region)
        return;
    struct episode *episode = &region->episodes[member.episode_count++ % 2];
    struct ledger_thread *record = record_if_not_waiting();
    if (record)
        arrive(record, site_of_call(kind, caller, region->opener), episode);
}

void region_depart(bool was_cancelled)
{
    if (!member.region || !member.episode || !own_record)
        return;
    barrier_depart(own_record, member.episode, was_cancelled, profiler_now_ns());
    member.episode = NULL;
}

void region_note_single(bool runs_it)
{
    if (!member.region)
        return;
    member.single_role = runs_it ? SINGLE_RAN : SINGLE_SKIPPED;
    member.skipped_single_ns = runs_it ? 0 : profiler_now_ns();
}

struct paused_wait region_begin_task(void)
{
    struct ledger_thread *record = own_record;
    /* Once the master has closed a region, a worker's episode is gone. */
    if (!member.episode || !record || !(member.region || record->awaits_master))
        return (struct paused_wait){0};
    const struct paused_wait paused = {member.episode, barrier_step_out(record)};
    member.episode = NULL;
    return paused;
}

void region_end_task(struct paused_wait paused)
{
    if (!paused.episode || !own_record)
        return;
    member.episode = paused.episode;
    barrier_step_in(own_record, paused.cell, paused.episode);
}
