#include "measure/reading_watch.h"

#include "subprocess/watchdog.h"

#include <inttypes.h>

#define TIME_SLICE_SECONDS 4e-3
#define FROZEN_SECONDS 2 /* between two ticks */

/* A trial that reads or writes for ever is never stuck, so the user has to end it. */
static void warn_if_endless(struct reading_watch *watch, uint64_t now)
{
    const double seconds = (double)(now - watch->began_ns) * 1e-9;
    const bool has_moved = watch->trial->beats != watch->beats;
    watch->beats = watch->trial->beats;
    if (watch->has_warned || !has_moved || !watch->trial->n || !stall_policy.warn ||
        seconds < 2 * stall_policy.seconds + 10 * watch->measured->forecast_seconds)
        return;
    watch->has_warned = true;
    stall_policy.warn(keep_text(
        "%s, seed %" PRIu64 ": one reading has taken %.0f seconds. It still reads or writes, so it "
        "goes on, past the budget if need be. Ctrl-C keeps what was measured",
        watch->measured->name, (uint64_t)watch->trial->seed, seconds));
}

/*
 * A reading that is overdue is cut off as slow only once a further episode has ended. If none does,
 * it is a deadlock, and the watchdog fails it. A rival that only spins is known to be slow.
 */
static bool may_go_on(void *context)
{
    struct reading_watch *watch = context;
    const struct timed_row *measured = watch->measured;
    const uint64_t started_ns = watch->reading->started_ns;
    const uint64_t episodes = watch->reading->episodes;
    const uint64_t now = os_now_ns();
    const double seconds = started_ns ? (double)(now - started_ns) * 1e-9 : 0;
    const bool has_moved_since_due = watch->is_overdue && episodes != watch->episodes;
    watch->is_overdue = seconds >= row_allowed_seconds(measured);
    watch->episodes = episodes;
    if (watch->is_overdue && (has_moved_since_due || measured->will_collapse))
        watch->overdue_seconds = seconds;
    watch->was_frozen |= (double)(now - watch->ticked_ns) * 1e-9 > FROZEN_SECONDS;
    warn_if_endless(watch, now);
    watch->on_tick(watch->context);
    watch->ticked_ns = os_now_ns();
    return watch->overdue_seconds == 0;
}

void reading_watch_conclude(const struct reading_watch *watch, pram_status status,
                            const pram_error *ending, struct reading *reading)
{
    const struct heartbeat *trial = watch->trial;
    reading->error.message[sizeof reading->error.message - 1] = '\0';
    reading->disturbance.message[sizeof reading->disturbance.message - 1] = '\0';
    reading->timed_episodes = min_u64(reading->timed_episodes, MOST_TIMED_EPISODES);
    if (watch->overdue_seconds > 0) {
        reading->cut_off = true;
        reading->seconds = reading->cpu_seconds = watch->overdue_seconds;
        reading->iterations = watch->episodes + 1;
        reading->timed_episodes = 0;
    } else if (status != PRAM_OK && reading->status == PRAM_OK) {
        reading->status = status;
        reading->error = *ending;
        if (trial && trial->n)
            error_describe(&reading->error, "n = %" PRIu64 ", seed %" PRIu64 ": %.440s",
                           (uint64_t)trial->n, (uint64_t)trial->seed, ending->message);
    }
}

/* Threads that only spin hand a shared CPU on a time slice at a time, in each step of a barrier. */
static double longest_episode_seconds(const struct timed_row *measured)
{
    const size_t sharing = (measured->threads - 1) / row_cpus(measured);
    return TIME_SLICE_SECONDS * (double)sharing * bit_width(measured->threads);
}

pram_status reading_watch_call(struct reading_watch *watch, struct subprocess *subprocess,
                               const struct subprocess_task *task, pram_error *error)
{
    subprocess->episodes = &watch->reading->episodes;
    subprocess->extra_seconds =
        watch->measured->workload ? longest_episode_seconds(watch->measured) : 0;
    watch->trial = &subprocess->board->heartbeat;
    pram_status status = subprocess_ask(subprocess, task, error);
    if (status != PRAM_OK)
        return status;
    watch->began_ns = watch->ticked_ns = os_now_ns();
    status = subprocess_await(subprocess, may_go_on, watch, error);
    watch->was_frozen |= (double)(os_now_ns() - watch->ticked_ns) * 1e-9 > FROZEN_SECONDS;
    return status;
}
