#include "measure/trial_turns.h"

#include "base/statistics.h"
#include "measure/interleave.h"

#include <math.h>

enum {
    USUAL_TURNS = 100,
    FEWEST_WANTED_TURNS = 20,
    LARGEST_N_RENEWED = 4096 /* a larger machine has so many pages that their places even out */
};

#define WARMING_SECONDS 0.002

/* Stands between the series and the caller's `take`, to note the times of one turn. */
struct one_turn {
    const struct series_request *request;
    struct sample seconds;
    uint64_t limited;
};

static bool take_trial(void *context, const struct trial *trial)
{
    struct one_turn *taken = context;
    sample_add(&taken->seconds, trial->result.seconds);
    taken->limited += trial->status != PRAM_OK;
    return taken->request->take(taken->request->context, trial);
}

static bool report(const struct trial_turns_request *request, const char *failure)
{
    if (failure)
        request->on_failure(failure);
    return !failure;
}

static bool run(struct trial_turns *turns, const struct trial_turns_request *request,
                const struct series_request *trials)
{
    struct series_outcome outcome = series_run(turns->series, trials);
    report(request, outcome.failure);
    if (!turns->disturbance)
        turns->disturbance = series_disturbance(turns->series);
    if (outcome.can_diagnose)
        report(request, series_diagnose(turns->series, &outcome.failed, &trials->options));
    return outcome.is_complete;
}

/* Only one series exists at a time, since each may hold thousands of threads, or gigabytes. */
static bool choose_series(struct trial_turns *turns, const struct trial_turns_request *request,
                          size_t algorithm, bool must_be_new)
{
    const struct user_file *file = user_file_of(request->each[algorithm].plan->algorithm);
    if (turns->series && file == turns->file && !must_be_new)
        return true;
    bool is_sound = report(request, series_destroy(turns->series));
    turns->file = file;
    turns->series =
        series_create(&request->shape, file, request->each->count, request->side_by_side);
    return is_sound;
}

/*
 * The start of the turn's first trials, so that the timed ones find their pages and threads ready.
 */
static bool warm_up(struct trial_turns *turns, const struct trial_turns_request *request,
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
    return series_run(turns->series, &trials).is_complete;
}

static struct series_request trials_from(const struct series_request *all, uint64_t first,
                                         uint64_t end)
{
    struct series_request trials = *all;
    trials.options.seed += first * all->stride;
    trials.count = end - first;
    return trials;
}

/* Trials that run side by side need enough in each turn to keep the workers busy. */
static uint64_t count_turns(const struct trial_turns_request *request)
{
    const uint64_t trials = request->trials_in_turns;
    uint64_t at_once = 1;
    if (request->side_by_side && request->shape.engine == PRAM_ENGINE_FIBERS)
        at_once = request->shape.workers ? request->shape.workers : os_allowed_cpus(NULL);
    return min_u64(trials, max_u64(FEWEST_WANTED_TURNS, min_u64(USUAL_TURNS, trials / at_once)));
}

/*
 * Where a machine's memory and threads happen to lie can favour one algorithm by several percent
 * for all its life. That would pass for a lasting difference, so every turn gets a new machine.
 * With any file, each algorithm gets a new process.
 */
static bool take_turn(void *context, size_t algorithm, uint64_t turn)
{
    struct trial_turns *turns = context;
    const struct trial_turns_request *request = turns->request;
    const uint64_t turn_count = count_turns(request);
    bool has_files = false;
    for (size_t i = 0; i < request->count; i++)
        has_files |= user_file_of(request->each[i].plan->algorithm) != NULL;
    struct one_turn taken = {.request = &request->each[algorithm]};
    struct series_request trials =
        trials_from(taken.request, turn * request->trials_in_turns / turn_count,
                    (turn + 1) * request->trials_in_turns / turn_count);
    const bool renews = has_files || request->shape.processors <= LARGEST_N_RENEWED;
    const bool must_be_new = has_files || (renews && turn != turns->latest_turn);
    turns->latest_turn = turn;
    if (!request->prepare(request->context, algorithm, false) ||
        !choose_series(turns, request, algorithm, must_be_new))
        return false;
    if (renews && !warm_up(turns, request, trials) &&
        !choose_series(turns, request, algorithm, true))
        return false;
    trials.take = take_trial;
    trials.context = &taken;
    bool is_complete = run(turns, request, &trials);
    if (is_complete)
        LIST_ADD(turns->contenders[algorithm].timings,
                 (struct timing){turn, 1e9 * sample_median(&taken.seconds), taken.limited > 0});
    sample_free(&taken.seconds);
    return is_complete;
}

bool trial_turns_run(struct trial_turns *turns, const struct trial_turns_request *request)
{
    turns->count = request->count;
    turns->contenders = allocate(request->count, sizeof *turns->contenders);
    turns->request = request;
    if (interleave(&(struct interleave_request){.count = request->count,
                                                .first_turns = count_turns(request),
                                                .most_seconds = INFINITY,
                                                .take_reading = take_turn,
                                                .context = turns}) != INTERLEAVE_FINISHED)
        return false;
    for (size_t i = 0; i < request->count; i++) {
        struct series_request rest =
            trials_from(&request->each[i], request->trials_in_turns, request->each->count);
        if (!request->prepare(request->context, i, true) ||
            (rest.count > 0 &&
             !(choose_series(turns, request, i, false) && run(turns, request, &rest))))
            return false;
    }
    return true;
}

const char *trial_turns_end(struct trial_turns *turns)
{
    const char *failure = series_destroy(turns->series);
    for (size_t i = 0; i < turns->count; i++)
        free(turns->contenders[i].timings.each);
    free(turns->contenders);
    *turns = (struct trial_turns){0};
    return failure;
}
