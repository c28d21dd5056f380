#include "measure/relay.h"

#include "base/statistics.h"

enum {
    USUAL_TURNS = 100,
    FEWEST_WANTED_TURNS = 20
};

#define WARMING_SECONDS 0.002

/* Stands between the series and the caller's `take`, to note the times of one turn. */
struct leg {
    const struct series_request *request;
    struct sample seconds;
    uint64_t limited;
};

static bool take_trial(void *context, const struct trial *trial)
{
    struct leg *leg = context;
    sample_add(&leg->seconds, trial->result.seconds);
    leg->limited += trial->status != PRAM_OK;
    return leg->request->take(leg->request->context, trial);
}

static bool report(const struct relay_request *request, const char *failure)
{
    if (failure)
        request->on_failure(failure);
    return !failure;
}

static bool run(struct relay *relay, const struct relay_request *request,
                const struct series_request *trials)
{
    struct series_outcome outcome = series_run(relay->series, trials);
    report(request, outcome.failure);
    if (outcome.can_diagnose)
        report(request, series_diagnose(relay->series, &outcome.failed, &trials->options));
    return outcome.is_complete;
}

/* Only one series exists at a time, since each may hold thousands of threads, or gigabytes. */
static bool choose_series(struct relay *relay, const struct relay_request *request,
                          size_t algorithm, bool must_be_new)
{
    const struct user_file *file = user_file_of(request->each[algorithm].plan->algorithm);
    if (relay->series && file == relay->file && !must_be_new)
        return true;
    bool is_sound = report(request, series_destroy(relay->series));
    relay->file = file;
    relay->series =
        series_create(&request->shape, file, request->each->count, request->side_by_side);
    return is_sound;
}

/*
 * The start of the turn's first trials, so that the timed ones find their pages and threads ready.
 */
static bool warm_up(struct relay *relay, const struct relay_request *request,
                    struct series_request trials)
{
    trials.take = NULL;
    trials.most_seconds = WARMING_SECONDS;
    trials.count =
        min_u64(trials.count, request->side_by_side ? UINT64_C(2) * os_allowed_cpus(NULL) : 1);
    if (trials.options.timeout_seconds == 0)
        trials.options.timeout_seconds =
            series_warming_seconds(WARMING_SECONDS, request->shape.processors);
    /* Where it fails, so will the timed trials, and they report it. */
    return series_run(relay->series, &trials).is_complete;
}

static struct series_request trials_from(const struct series_request *all, uint64_t first,
                                         uint64_t end)
{
    struct series_request trials = *all;
    trials.options.seed += first * all->stride;
    trials.count = end - first;
    return trials;
}

/*
 * Where a process's memory happens to lie can make it several percent slower for all its life. That
 * would pass for a difference between two files, so with any file, every turn gets new processes.
 */
static bool run_leg(struct relay *relay, const struct relay_request *request, size_t algorithm,
                    uint64_t turn, uint64_t turns)
{
    bool has_files = false;
    for (size_t i = 0; i < request->count; i++)
        has_files |= user_file_of(request->each[i].plan->algorithm) != NULL;
    struct leg leg = {.request = &request->each[algorithm]};
    struct series_request trials = trials_from(leg.request, turn * request->trials_in_turns / turns,
                                               (turn + 1) * request->trials_in_turns / turns);
    if (!request->prepare(request->context, algorithm, false) ||
        !choose_series(relay, request, algorithm, has_files))
        return false;
    if (has_files && !warm_up(relay, request, trials) &&
        !choose_series(relay, request, algorithm, true))
        return false;
    trials.take = take_trial;
    trials.context = &leg;
    bool is_complete = run(relay, request, &trials);
    if (is_complete)
        LIST_ADD(relay->contenders[algorithm].timings,
                 (struct timing){turn, 1e9 * sample_median(&leg.seconds), leg.limited > 0});
    sample_free(&leg.seconds);
    return is_complete;
}

/* Trials that run side by side need enough in each turn to keep the workers busy. */
static uint64_t count_turns(const struct relay_request *request)
{
    const uint64_t trials = request->trials_in_turns;
    uint64_t at_once = 1;
    if (request->side_by_side && request->shape.engine == PRAM_ENGINE_FIBERS)
        at_once = request->shape.workers ? request->shape.workers : os_allowed_cpus(NULL);
    return min_u64(trials, max_u64(FEWEST_WANTED_TURNS, min_u64(USUAL_TURNS, trials / at_once)));
}

bool relay_run(struct relay *relay, const struct relay_request *request)
{
    relay->count = request->count;
    relay->contenders = allocate(request->count, sizeof *relay->contenders);
    uint64_t seed = scramble(os_now_ns());
    for (uint64_t turn = 0, turns = count_turns(request); turn < turns; turn++) {
        size_t order[MOST_VARIANTS];
        shuffle_turn(order, request->count, &seed);
        for (size_t i = 0; i < request->count; i++)
            if (!run_leg(relay, request, order[i], turn, turns))
                return false;
    }
    for (size_t i = 0; i < request->count; i++) {
        struct series_request rest =
            trials_from(&request->each[i], request->trials_in_turns, request->each->count);
        if (!request->prepare(request->context, i, true) ||
            (rest.count > 0 &&
             !(choose_series(relay, request, i, false) && run(relay, request, &rest))))
            return false;
    }
    return true;
}

const char *relay_end(struct relay *relay)
{
    const char *failure = series_destroy(relay->series);
    for (size_t i = 0; i < relay->count; i++)
        free(relay->contenders[i].timings.each);
    free(relay->contenders);
    *relay = (struct relay){0};
    return failure;
}
