#include "measure/sampler.h"

#include "base/stop.h"
#include "base/suspension.h"
#include "measure/episodes.h"
#include "measure/naming_reading.h"
#include "measure/program_reading.h"
#include "measure/user_barrier.h"
#include "subprocess/hosting.h"
#include "subprocess/watchdog.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum {
    SPINS_PER_LOOK = 10000000
};

#define TIME_SLICE_SECONDS 4e-3
#define FROZEN_SECONDS 2 /* between two ticks */

/* What the command and the subprocess share. */
struct assignment {
    struct timed_row measured;
    unsigned repetition;
    struct reading reading;
    struct placement placement;
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    char pin[];
};

static pram_status confine(const unsigned *cpus, size_t count, pram_error *error)
{
    if (count >= os_allowed_cpus(NULL) || os_confine_to_cpus(cpus, count))
        return PRAM_OK;
    return FAIL(error, PRAM_ERROR_RESOURCES, "cannot confine a process to its CPUs: %s",
                strerror(errno));
}

/* A user's subprocess is no fork, so it finds its own copy of all that the row points to. */
static void settle_in(struct timed_row *measured, struct assignment *assignment)
{
    assignment->placement.topology = NULL;
    assignment->placement.cpus = assignment->cpus;
    measured->pin = assignment->pin;
    measured->placement = &assignment->placement;
    measured->workload = measured->workload ? &user_barrier_workload : NULL;
    measured->naming.descriptor = hosted_algorithm();
}

static void take_reading(struct subprocess *self)
{
    struct assignment *assignment = (void *)self->board->shared;
    struct timed_row measured = assignment->measured;
    struct reading *reading = &assignment->reading;
    if (measured.file)
        settle_in(&measured, assignment);
    struct placement placement = row_placement(&measured);
    pram_status status = confine(placement.cpus, placement.cpu_count, &reading->error);
    if (status == PRAM_OK)
        status = measured.is_check   ? user_barrier_check(&measured, reading)
                 : measured.workload ? episodes_measure(&measured, reading)
                                     : naming_measure(&measured, assignment->repetition, reading);
    reading->status = status;
    subprocess_answer(self);
    /* A workload frees nothing, and its threads are still there. */
    _exit(EXIT_SUCCESS);
}

const struct subprocess_task reading_task = {"reading", take_reading};

static void keep_cpus_busy(struct subprocess *self)
{
    const struct timed_row *measured = (void *)self->board->shared;
    const struct placement *placement = measured->placement;
    if (confine(placement->cpus, placement_cpus_used(placement, measured->threads), NULL) !=
        PRAM_OK)
        return;
    subprocess_answer(self);
    while (getppid() == self->board->parent)
        for (volatile int spins = 0; spins < SPINS_PER_LOOK; spins = spins + 1) {
        }
}

static pram_status start_busy_process(struct subprocess *busy, const struct timed_row *measured,
                                      pram_error *error)
{
    static const struct subprocess_task busy_task = {"busy", keep_cpus_busy};
    struct timed_row *shared = subprocess_open(busy, NULL, sizeof *shared, error);
    if (!shared)
        return PRAM_ERROR_RESOURCES;
    *shared = *measured;
    return subprocess_call(busy, &busy_task, error);
}

struct watch {
    const struct timed_row *measured;
    struct reading *reading;
    void (*on_tick)(void *);
    void *context;
    uint64_t ticked_ns;
    bool was_frozen; /* as a paused container is, with no signal to tell */
    bool is_overdue;
    uint64_t episodes;      /* at the last tick */
    double overdue_seconds; /* at which it was cut off, or 0 */
    const struct heartbeat *trial;
    uint64_t beats; /* of that, at the last tick */
    uint64_t began_ns;
    bool has_warned;
};

/* A trial that reads or writes for ever is never stuck, so the user has to end it. */
static void warn_if_endless(struct watch *watch, uint64_t now)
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
    struct watch *watch = context;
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

/* `ending` is what subprocess_await said. `trial` is NULL, or tells of the trial under way. */
static void conclude(const struct watch *watch, pram_status status, const pram_error *ending,
                     const struct heartbeat *trial, struct reading *reading)
{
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

/* False if the reading spanned a suspension. */
static bool take_once(struct watch *watch, unsigned repetition, struct reading *reading)
{
    const struct timed_row *measured = watch->measured;
    struct subprocess busy = {0};
    struct subprocess subprocess;
    pram_error error;
    const size_t pin_bytes = strlen(measured->pin) + 1;
    struct assignment *assignment =
        subprocess_open(&subprocess, measured->file ? &measured->file->object : NULL,
                        sizeof *assignment + pin_bytes, &error);
    pram_status status = assignment ? PRAM_OK : PRAM_ERROR_RESOURCES;
    if (status == PRAM_OK && measured->situation == BESIDE_BUSY)
        status = start_busy_process(&busy, measured, &error);
    memset(reading, 0, sizeof *reading);
    if (status == PRAM_OK) {
        assignment->measured = *measured;
        assignment->repetition = repetition;
        assignment->placement = *measured->placement;
        memcpy(assignment->cpus, measured->placement->cpus,
               measured->placement->cpu_count * sizeof *assignment->cpus);
        memcpy(assignment->pin, measured->pin, pin_bytes);
        watch->reading = &assignment->reading;
        subprocess.episodes = &assignment->reading.episodes;
        subprocess.extra_seconds = measured->workload ? longest_episode_seconds(measured) : 0;
        status = subprocess_ask(&subprocess, &reading_task, &error);
    }
    bool was_suspended = false;
    if (status == PRAM_OK) {
        watch->trial = &subprocess.board->heartbeat;
        watch->began_ns = watch->ticked_ns = os_now_ns();
        status = subprocess_await(&subprocess, may_go_on, watch, &error);
        watch->was_frozen |= (double)(os_now_ns() - watch->ticked_ns) * 1e-9 > FROZEN_SECONDS;
        was_suspended = subprocess_was_suspended(&subprocess);
        memcpy(reading, &assignment->reading, sizeof *reading);
    }
    conclude(watch, status, &error, assignment ? &subprocess.board->heartbeat : NULL, reading);
    const pid_t process = subprocess.process;
    subprocess_close(&busy);
    subprocess_close(&subprocess);
    if (process > 0 && measured->workload && measured->workload->clean_up)
        measured->workload->clean_up(process);
    return !was_suspended;
}

void sampler_take(const struct timed_row *measured, unsigned repetition, struct reading *reading,
                  void (*on_tick)(void *), void *context)
{
    for (unsigned retakes = 0;; retakes++) {
        struct watch watch = {measured, NULL, on_tick, .context = context};
        const uint64_t start_ns = os_now_ns();
        /* A heavy load can look like a freeze, so that is believed only once. */
        const bool is_whole =
            measured->program
                ? program_measure(measured, reading, on_tick, context)
                : take_once(&watch, repetition, reading) && !(watch.was_frozen && retakes == 0);
        if (!is_whole && retakes == MOST_RETAKES)
            error_describe(&reading->disturbance, SUSPENDED_AGAIN);
        if (is_whole || retakes == MOST_RETAKES || reading->status != PRAM_OK)
            return;
        suspension_report_loss(os_now_ns() - start_ns);
    }
}
