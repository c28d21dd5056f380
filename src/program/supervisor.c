#include "program/supervisor.h"

#include <time.h>

enum {
    AFTER_TICK_NS = 30000
};

void supervisor_open(struct supervisor *supervisor, const struct launch *launch)
{
    const struct program_setting *setting = launch->setting;
    *supervisor =
        (struct supervisor){launch, .is_watching = setting->placement || setting->profiling,
                            .next_look_ns = OS_FOREVER};
    if (supervisor->is_watching)
        watcher_open(&supervisor->watcher, "/proc");
    supervisor->watcher.adds_up_running = setting->profiling;
}

/*
 * The kernel brings a running thread's time up to date at each tick. Ticks fall on multiples of
 * their length, so a look just after one finds the times fresh.
 */
static uint64_t just_after_tick(uint64_t earliest_ns)
{
    struct timespec tick = {0};
    clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
    const uint64_t tick_ns = max_u64(1, (uint64_t)tick.tv_nsec);
    return (earliest_ns + tick_ns * 3 / 4) / tick_ns * tick_ns + AFTER_TICK_NS;
}

static void plan_next_look(struct supervisor *supervisor)
{
    const struct program_setting *setting = supervisor->launch->setting;
    const uint64_t window_ns =
        min_u64(setting->placement ? supervisor->pinner.window_ns : OS_FOREVER,
                setting->profiling ? setting->profiling->window_ns : OS_FOREVER);
    supervisor->next_look_ns =
        just_after_tick(watcher_next_look_ns(&supervisor->watcher, window_ns));
}

void supervisor_begin(struct supervisor *supervisor, pid_t first, pid_t adopter, uint64_t now_ns)
{
    const struct launch *launch = supervisor->launch;
    supervisor->first = first;
    if (!supervisor->is_watching)
        return;
    watcher_follow(&supervisor->watcher, first, adopter, launch->marker, now_ns);
    if (launch->setting->placement)
        pinner_begin(&supervisor->pinner, launch->setting->placement, launch->board,
                     launch->board_name, &supervisor->watcher);
    plan_next_look(supervisor);
}

void supervisor_tick(struct supervisor *supervisor)
{
    const struct program_setting *setting = supervisor->launch->setting;
    const uint64_t now_ns = os_now_ns();
    if (now_ns < supervisor->next_look_ns)
        return;
    watcher_look(&supervisor->watcher, now_ns);
    if (setting->placement)
        pinner_update(&supervisor->pinner, &supervisor->watcher);
    if (setting->profiling)
        setting->profiling->on_look(setting->profiling->context, &supervisor->watcher);
    plan_next_look(supervisor);
}

void supervisor_end(struct supervisor *supervisor, struct program_outcome *outcome)
{
    const struct program_setting *setting = supervisor->launch->setting;
    if (setting->profiling) {
        watcher_look(&supervisor->watcher, outcome->ended_ns);
        setting->profiling->on_look(setting->profiling->context, &supervisor->watcher);
    }
    if (setting->placement)
        outcome->pinning = pinner_end(&supervisor->pinner, &supervisor->watcher);
    if (supervisor->is_watching)
        outcome->outliving = watcher_count_others(&supervisor->watcher, supervisor->first);
    launch_report(supervisor->launch, outcome);
}

void supervisor_close(struct supervisor *supervisor)
{
    if (supervisor->is_watching)
        watcher_close(&supervisor->watcher);
}
