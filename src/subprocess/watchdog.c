#include "subprocess/watchdog.h"

#include "base/buffer.h"

#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <unistd.h>

#define EXAMINING_SECONDS 0.25
#define GRACE_SECONDS 2 /* for a trial to obey its timeout */

struct stall_policy stall_policy = {.seconds = USUAL_STALL_SECONDS};

double watchdog_count_tick(uint64_t *looked_ns)
{
    const uint64_t now = os_now_ns();
    const uint64_t passed = *looked_ns ? now - *looked_ns : 0;
    *looked_ns = now;
    return fmin(4e-3 * WATCHDOG_TICK_MS, 1e-9 * (double)passed);
}

struct process_status {
    char state;
    long tracer;
    long threads;
    long most_kib;
};

/* Zeroed where there is no /proc. */
static struct process_status read_status(pid_t process)
{
    struct process_status status = {0};
    char line[256];
    snprintf(line, sizeof line, "/proc/%d/status", (int)process);
    FILE *file = fopen(line, "re");
    while (file && fgets(line, sizeof line, file)) {
        char *value = line + strcspn(line, ":");
        *value++ = '\0';
        if (strcmp(line, "State") == 0)
            status.state = value[strspn(value, " \t")];
        else if (strcmp(line, "TracerPid") == 0)
            status.tracer = strtol(value, NULL, 10);
        else if (strcmp(line, "Threads") == 0)
            status.threads = strtol(value, NULL, 10);
        else if (strcmp(line, "VmHWM") == 0)
            status.most_kib = strtol(value, NULL, 10);
    }
    if (file)
        fclose(file);
    return status;
}

static void warn(const char *sentence)
{
    if (stall_policy.warn)
        stall_policy.warn(sentence);
}

static void start_over(struct watchdog *watchdog)
{
    watchdog->still_seconds = watchdog->late_seconds = watchdog->examined_at = 0;
}

/* Looks for reasons, other than being stuck, why the subprocess shows no progress. */
static void examine(struct watchdog *watchdog)
{
    const struct process_status status = read_status(watchdog->process);
    const bool is_stopped = status.state == 'T' || status.state == 't';
    const bool is_held = is_stopped || status.tracer;
    if (is_stopped && !watchdog->is_held)
        warn(keep_text("process %d, which measures, is suspended or in a debugger: waiting for it",
                       (int)watchdog->process));
    watchdog->is_held = is_stopped;
    watchdog->saw_suspension |= is_stopped;
    /* Between runs, our own code may take long to start or end threads, or to fill memory. */
    const enum activity activity = watchdog->board->activity;
    const bool is_preparing =
        !watchdog->board->heartbeat.n && activity == ACTIVITY_WORKING && watchdog->threads &&
        (status.threads != watchdog->threads || status.most_kib > watchdog->most_kib);
    const bool is_ending_threads = activity == ACTIVITY_ENDING_THREADS;
    const bool has_fewer_threads = is_ending_threads && status.threads < watchdog->threads;
    /* A destructor that starts and ends threads for ever must not pass for progress. */
    if (!is_ending_threads || has_fewer_threads || !watchdog->threads)
        watchdog->threads = status.threads;
    watchdog->most_kib = status.most_kib;
    watchdog->examined_at = watchdog->still_seconds;
    const bool output_is_full = poll(&(struct pollfd){STDERR_FILENO, POLLOUT, 0}, 1, 0) == 0;
    if (is_held || output_is_full || is_preparing || has_fewer_threads)
        start_over(watchdog);
}

static void describe_place(const struct watchdog *watchdog, pram_error *error)
{
    const struct subprocess_board *board = watchdog->board;
    const char *activity = board_describe_activity(board);
    const double seconds = fmax(1, round(watchdog->still_seconds));
    const char *plural = seconds == 1 ? "" : "s";
    if (board->activity == ACTIVITY_WAITING_AT_BARRIER && watchdog->episodes) {
        error_describe(error,
                       "it hangs %s, as in a deadlock: after %" PRIu64
                       " episodes, none ended for %.0f second%s",
                       activity, (uint64_t)*watchdog->episodes, seconds, plural);
    } else if (activity || !board->heartbeat.n) {
        error_describe(error, "it is stuck%s%s: it made no progress for %.0f second%s",
                       activity ? " " : "", activity ? activity : "", seconds, plural);
    } else {
        error_describe(error,
                       "it is stuck, with no end: no processor read or wrote for %.0f second%s",
                       seconds, plural);
        if (*board->heartbeat.line)
            error_append(error, ", and one has not come back since its call at %.127s",
                         board->heartbeat.line);
        error_append(error,
                     ". It may be in a private loop, or wait for a static or global variable");
    }
}

void watchdog_describe(const struct watchdog *watchdog, pram_error *error)
{
    describe_place(watchdog, error);
    if (watchdog->board->heartbeat.has_lost_thread)
        error_describe(error, "it is stuck, since a processor ended its thread with pthread_exit");
    else if (stall_policy.is_patient && stall_policy.timeout_seconds > 0 &&
             !watchdog->board->checker.n)
        error_append(error, ". If it is only slow, raise --timeout");
    else
        error_append(error, ". If it is only slow, set " STALL_VARIABLE " to more than %g",
                     stall_policy.seconds);
}

static void warn_of_stall(const struct watchdog *watchdog)
{
    const struct heartbeat *heartbeat = &watchdog->board->heartbeat;
    pram_error place;
    describe_place(watchdog, &place);
    warn(keep_text("%s: %s. Still waiting%s",
                   heartbeat->n ? keep_text("n = %" PRIu64 ", seed %" PRIu64,
                                            (uint64_t)heartbeat->n, (uint64_t)heartbeat->seed)
                                : "an algorithm's file",
                   place.message,
                   stall_policy.timeout_seconds > 0
                       ? ", until --timeout"
                       : ": Ctrl-C keeps the finished trials, and --timeout sets a limit"));
}

bool watchdog_gives_up(struct watchdog *watchdog)
{
    const struct subprocess_board *board = watchdog->board;
    const double passed = watchdog_count_tick(&watchdog->looked_ns);
    const uint64_t position =
        board->heartbeat.beats + (watchdog->episodes ? *watchdog->episodes : 0);
    if (board->heartbeat.has_lost_thread)
        return true;
    if (position != watchdog->position) {
        watchdog->position = position;
        start_over(watchdog);
        return false;
    }
    watchdog->still_seconds += passed;
    watchdog->late_seconds += board->heartbeat.is_past_timeout ? passed : 0;
    if (watchdog->still_seconds >= watchdog->examined_at + EXAMINING_SECONDS)
        examine(watchdog);
    const double limit = fmax(stall_policy.seconds + watchdog->extra_seconds,
                              3e-9 * (double)heartbeat_period_ns((size_t)watchdog->threads));
    const double timeout = stall_policy.timeout_seconds;
    /* The checks before the trials are small, so even a patient command gives up on those. */
    if (!stall_policy.is_patient || board->checker.n)
        return watchdog->still_seconds >= limit;
    if (timeout > 0 && (watchdog->late_seconds >= GRACE_SECONDS ||
                        watchdog->still_seconds >= fmax(limit, timeout + GRACE_SECONDS)))
        return true;
    if (watchdog->still_seconds >= limit && !watchdog->has_warned) {
        watchdog->has_warned = true;
        warn_of_stall(watchdog);
    }
    return false;
}
