#include "measure/sampler.h"

#include "base/stop.h"
#include "measure/episodes.h"
#include "measure/naming_reading.h"
#include "measure/user_barrier.h"
#include "subprocess/hosting.h"

#include <errno.h>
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
static pram_status settle_in(struct timed_row *measured, const char *pin, pram_error *error)
{
    static struct placement placement;
    measured->pin = pin;
    measured->placement = &placement;
    measured->workload = measured->workload ? &user_barrier_workload : NULL;
    measured->naming.descriptor = hosted_algorithm();
    return placement_plan_here(&placement, pin, error);
}

static void take_reading(struct subprocess *self)
{
    struct assignment *assignment = (void *)self->board->shared;
    struct timed_row measured = assignment->measured;
    struct reading *reading = &assignment->reading;
    pram_status status =
        measured.file ? settle_in(&measured, assignment->pin, &reading->error) : PRAM_OK;
    struct placement placement = row_placement(&measured);
    if (status == PRAM_OK)
        status = confine(placement.cpus, placement.cpu_count, &reading->error);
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
    uint64_t episodes;
    uint64_t moved_ns;
    bool hangs;
    double overdue_seconds; /* at which it was cut off, or 0 */
};

static bool may_go_on(void *context)
{
    struct watch *watch = context;
    const struct timed_row *measured = watch->measured;
    const uint64_t started_ns = watch->reading->started_ns;
    const uint64_t episodes = watch->reading->episodes;
    const uint64_t now = os_now_ns();
    watch->moved_ns = episodes == watch->episodes ? watch->moved_ns : now;
    watch->episodes = episodes;
    watch->hangs = measured->is_check && (double)(now - watch->moved_ns) * 1e-9 > measured->seconds;
    if (started_ns && (double)(now - started_ns) * 1e-9 >= row_allowed_seconds(measured))
        watch->overdue_seconds = (double)(now - started_ns) * 1e-9;
    watch->on_tick(watch->context);
    return !watch->hangs && watch->overdue_seconds == 0;
}

/* `ending` is what subprocess_await said. */
static void conclude(const struct watch *watch, pram_status status, const pram_error *ending,
                     struct reading *reading)
{
    reading->error.message[sizeof reading->error.message - 1] = '\0';
    reading->timed_episodes = min_u64(reading->timed_episodes, MOST_TIMED_EPISODES);
    if (watch->overdue_seconds > 0) {
        reading->cut_off = true;
        reading->seconds = reading->cpu_seconds = watch->overdue_seconds;
        reading->iterations = watch->episodes + 1;
        reading->timed_episodes = 0;
    } else if (watch->hangs) {
        reading->status =
            FAIL(&reading->error, PRAM_ERROR_TIMEOUT, "it hangs: nothing moved for %.0f seconds",
                 watch->measured->seconds);
    } else if (status != PRAM_OK && reading->status == PRAM_OK) {
        reading->status = status;
        reading->error = *ending;
    }
}

void sampler_take(const struct timed_row *measured, unsigned repetition, struct reading *reading,
                  void (*on_tick)(void *), void *context)
{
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
    struct watch watch = {measured, NULL, on_tick, context, .moved_ns = os_now_ns()};
    memset(reading, 0, sizeof *reading);
    if (status == PRAM_OK) {
        assignment->measured = *measured;
        assignment->repetition = repetition;
        memcpy(assignment->pin, measured->pin, pin_bytes);
        watch.reading = &assignment->reading;
        status = subprocess_ask(&subprocess, &reading_task, &error);
    }
    if (status == PRAM_OK) {
        status = subprocess_await(&subprocess, may_go_on, &watch, &error);
        memcpy(reading, &assignment->reading, sizeof *reading);
    }
    conclude(&watch, status, &error, reading);
    const pid_t process = subprocess.process;
    subprocess_close(&busy);
    subprocess_close(&subprocess);
    if (process > 0 && measured->workload && measured->workload->clean_up)
        measured->workload->clean_up(process);
}
