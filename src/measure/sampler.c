#include "measure/sampler.h"

#include "base/suspension.h"
#include "measure/episodes.h"
#include "measure/naming_reading.h"
#include "measure/naming_split.h"
#include "measure/program_reading.h"
#include "measure/reading_watch.h"
#include "measure/seat.h"
#include "measure/user_barrier.h"

#include <string.h>
#include <unistd.h>

enum {
    SPINS_PER_LOOK = 10000000
};

/* What the command and the subprocess share. */
struct assignment {
    struct timed_row measured;
    unsigned repetition;
    struct reading reading;
    struct seat seat;
};

static pram_status measure(const struct timed_row *measured, unsigned repetition,
                           struct reading *reading)
{
    if (measured->is_check)
        return user_barrier_check(measured, reading);
    if (measured->is_split)
        return naming_split(measured, repetition, reading);
    return measured->workload ? episodes_measure(measured, reading)
                              : naming_measure(measured, repetition, reading);
}

static void take_reading(struct subprocess *self)
{
    struct assignment *assignment = (void *)self->board->shared;
    struct timed_row measured = assignment->measured;
    struct reading *reading = &assignment->reading;
    pram_status status = seat_take(&assignment->seat, &measured, &reading->error);
    if (status == PRAM_OK)
        status = measure(&measured, assignment->repetition, reading);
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
    if (confine_process(placement->cpus, placement_cpus_used(placement, measured->threads), NULL) !=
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

/* False if the reading spanned a suspension. */
static bool take_once(struct reading_watch *watch, unsigned repetition, struct reading *reading)
{
    const struct timed_row *measured = watch->measured;
    struct subprocess busy = {0};
    struct subprocess subprocess;
    pram_error error;
    struct assignment *assignment =
        subprocess_open(&subprocess, measured->file ? &measured->file->object : NULL,
                        sizeof *assignment + seat_extra_bytes(measured), &error);
    pram_status status = assignment ? PRAM_OK : PRAM_ERROR_RESOURCES;
    if (status == PRAM_OK && measured->situation == BESIDE_BUSY)
        status = start_busy_process(&busy, measured, &error);
    memset(reading, 0, sizeof *reading);
    bool was_suspended = false;
    if (status == PRAM_OK) {
        assignment->measured = *measured;
        assignment->repetition = repetition;
        seat_fill(&assignment->seat, measured);
        watch->reading = &assignment->reading;
        status = reading_watch_call(watch, &subprocess, &reading_task, &error);
        was_suspended = subprocess_was_suspended(&subprocess);
        memcpy(reading, &assignment->reading, sizeof *reading);
    }
    reading_watch_conclude(watch, status, &error, reading);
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
        struct reading_watch watch = {measured, NULL, on_tick, .context = context};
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
