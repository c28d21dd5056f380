#include "measure/sampler.h"

#include "measure/base/stop.h"
#include "measure/episodes.h"
#include "measure/naming_reading.h"
#include "measure/user_barrier.h"
#include "measure/workers/hosting.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    SPINS_PER_LOOK = 10000000
};

/* What the command and the worker share. */
struct assignment {
    struct bench_case measured;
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

/* A user's worker is no fork, so it finds its own copy of all that the case points to. */
static pram_status settle_in(struct bench_case *measured, const char *pin, pram_error *error)
{
    static struct placement placement;
    measured->pin = pin;
    measured->placement = &placement;
    measured->exercise = measured->exercise ? &user_barrier_exercise : NULL;
    measured->naming.descriptor = hosted_algorithm();
    return placement_plan_here(&placement, pin, error);
}

static void take_reading(struct worker *self)
{
    struct assignment *assignment = (void *)self->board->shared;
    struct bench_case measured = assignment->measured;
    struct reading *reading = &assignment->reading;
    pram_status status =
        measured.file ? settle_in(&measured, assignment->pin, &reading->error) : PRAM_OK;
    struct placement placement = case_placement(&measured);
    if (status == PRAM_OK)
        status = confine(placement.cpus, placement.cpu_count, &reading->error);
    if (status == PRAM_OK)
        status = measured.is_check   ? user_barrier_check(&measured, reading)
                 : measured.exercise ? episodes_measure(&measured, reading)
                                     : naming_measure(&measured, assignment->repetition, reading);
    reading->status = status;
    worker_answer(self);
    /* An exercise frees nothing, and its threads are still there. */
    _exit(EXIT_SUCCESS);
}

const struct worker_task reading_task = {"reading", take_reading};

static void keep_cpus_busy(struct worker *self)
{
    const struct bench_case *measured = (void *)self->board->shared;
    const struct placement *placement = measured->placement;
    if (confine(placement->cpus, placement_cpus_used(placement, measured->threads), NULL) !=
        PRAM_OK)
        return;
    worker_answer(self);
    while (getppid() == self->board->parent)
        for (volatile int spins = 0; spins < SPINS_PER_LOOK; spins = spins + 1) {
        }
}

static pram_status start_busy_process(struct worker *busy, const struct bench_case *measured,
                                      pram_error *error)
{
    static const struct worker_task busy_task = {"busy", keep_cpus_busy};
    struct bench_case *shared = worker_open(busy, NULL, sizeof *shared, error);
    if (!shared)
        return PRAM_ERROR_RESOURCES;
    *shared = *measured;
    return worker_call(busy, &busy_task, error);
}

struct watch {
    const struct bench_case *measured;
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
    const struct bench_case *measured = watch->measured;
    const uint64_t started_ns = watch->reading->started_ns;
    const uint64_t episodes = watch->reading->episodes;
    const uint64_t now = os_now_ns();
    watch->moved_ns = episodes == watch->episodes ? watch->moved_ns : now;
    watch->episodes = episodes;
    watch->hangs = measured->is_check && (double)(now - watch->moved_ns) * 1e-9 > measured->seconds;
    if (started_ns && (double)(now - started_ns) * 1e-9 >= case_allowed_seconds(measured))
        watch->overdue_seconds = (double)(now - started_ns) * 1e-9;
    watch->on_tick(watch->context);
    return !watch->hangs && watch->overdue_seconds == 0;
}

/* `ending` is what worker_await said. */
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

void sampler_take(const struct bench_case *measured, unsigned repetition, struct reading *reading,
                  void (*on_tick)(void *), void *context)
{
    struct worker busy = {0};
    struct worker worker;
    pram_error error;
    const size_t pin_bytes = strlen(measured->pin) + 1;
    struct assignment *assignment =
        worker_open(&worker, measured->file ? &measured->file->object : NULL,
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
        status = worker_ask(&worker, &reading_task, &error);
    }
    if (status == PRAM_OK) {
        status = worker_await(&worker, may_go_on, &watch, &error);
        memcpy(reading, &assignment->reading, sizeof *reading);
    }
    conclude(&watch, status, &error, reading);
    const pid_t process = worker.process;
    worker_close(&busy);
    worker_close(&worker);
    if (process > 0 && measured->exercise && measured->exercise->clean_up)
        measured->exercise->clean_up(process);
}
