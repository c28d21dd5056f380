#include "commands/claims/sweep.h"

#include "cli/message.h"
#include "commands/claims/control.h"
#include "measure/forecast.h"

#include <float.h>
#include <math.h>

/* Budgets are in reads and writes, at an effort of 1. */
#define POINT_BUDGET 4e6
#define LARGEST_TRIAL 8e7
#define LARGEST_N 16384
#define TOP_UP_BUDGET 3e7
#define STEADY_ERROR 0.02 /* of a mean, as a share of it */
#define RETRY_COSTS 1.25  /* times as much as the first try, at least */

enum {
    FIRST_N = 64,
    MOST_N = 1 << 20,
    FEWEST_TRIALS = 4,
    FEWEST_TRIALS_OF_A_GUESSER = 32,
    MOST_TRIALS = 400,
    TRIALS_TO_SEE_RETRIES = 32,
    MOST_TRIALS_TOPPED_UP = 2000,
    SCREENING_SHARE = 4, /* a quarter of the trials show whether an arbiter changes anything */
    N_FOR_CELLS = 1024,
    LARGEST_WEAKENED_N = 128,
    WEAKENED_TRIALS = 4000
};

/* One that does not say is taken to be quadratic, so that its largest trial is not too long. */
static double operations_of(const struct point *point)
{
    const double n = (double)point->n;
    return 100 + (point->plan.algorithm->estimate ? naming_cost(&point->plan, point->n).operations
                                                  : n * (2 * n + 50 * log2(n)));
}

static struct point make_point(const struct study *study, const pram_naming_options *variant,
                               uint64_t n, double most_trials)
{
    struct point point = {.n = n};
    pram_error error;
    insist(naming_plan(variant, n, &point.plan, &error), &error);
    point.cell_budget = point.plan.parameters.cells;
    /* Neither points nor studies share a trial's seed, so that their errors are independent. */
    point.seed = scramble(scramble(study->seed) + n + (point.cell_budget << 32)) >> 12;
    point.saturated = naming_cost(&point.plan, n).label_bits > 64;
    point.trials = (uint64_t)fmax(
        FEWEST_TRIALS, fmin(POINT_BUDGET / operations_of(&point), most_trials) * study->effort);
    /* One that guesses the size to within a factor varies as much from trial to trial. */
    if (point.plan.algorithm->weak_beta > 0)
        point.trials =
            max_u64(point.trials, (uint64_t)(FEWEST_TRIALS_OF_A_GUESSER * fmin(1, study->effort)));
    return point;
}

static struct sweep *add_sweep(struct study *study, enum sweep_kind kind)
{
    LIST_ADD(study->sweeps, (struct sweep){.over = kind});
    return &study->sweeps.each[study->sweeps.count - 1];
}

static void add_point(struct sweep *sweep, struct point point)
{
    sweep->variant = variant_of(&point.plan);
    point.screening_trials = max_u64(1, point.trials / SCREENING_SHARE);
    sweep->variant.cell_budget = 0; /* which is each point's own */
    LIST_ADD(sweep->points, point);
}

/* A tradeoff algorithm gets the C at which both terms of its bound weigh the same. */
static void sweep_n(struct study *study, pram_naming_options variant,
                    const pram_algorithm *algorithm)
{
    struct sweep *sweep = add_sweep(study, SWEEP_N);
    for (uint64_t n = FIRST_N; n <= MOST_N; n *= 2) {
        if (algorithm->fewest_cells)
            variant.cells =
                max_u64(algorithm->fewest_cells,
                        algorithm->model == PRAM_MODEL_COMMON ? n : n / (bit_width(n) - 1));
        struct point point = make_point(study, &variant, n, MOST_TRIALS);
        if (n > FIRST_N && ((double)n > LARGEST_N * study->effort ||
                            operations_of(&point) > LARGEST_TRIAL * study->effort))
            break;
        add_point(sweep, point);
    }
}

void study_add_variant(struct study *study, const pram_naming_options *variant)
{
    static const uint64_t small_sizes[] = {2, 3, 4, 6, 8, 12, 16, 24};
    const pram_algorithm *algorithm = variant->descriptor;
    sweep_n(study, *variant, algorithm);
    if (!algorithm->las_vegas) {
        struct sweep *sweep = add_sweep(study, SWEEP_ERRORS);
        for (size_t i = 0; i < COUNT_OF(small_sizes); i++)
            add_point(sweep, make_point(study, variant, small_sizes[i], INFINITY));
    }
    if (!algorithm->las_vegas && algorithm->weak_beta > 0) {
        struct sweep *sweep = add_sweep(study, SWEEP_WEAKENED);
        pram_naming_options weakened = *variant;
        weakened.beta = algorithm->weak_beta;
        for (uint64_t n = 2; n <= LARGEST_WEAKENED_N; n *= 4) {
            struct point point = make_point(study, &weakened, n, INFINITY);
            point.trials = (uint64_t)fmax(FEWEST_TRIALS, WEAKENED_TRIALS * study->effort);
            add_point(sweep, point);
        }
    }
    if (algorithm->fewest_cells && algorithm->fewest_cells <= N_FOR_CELLS) {
        struct sweep *sweep = add_sweep(study, SWEEP_CELLS);
        pram_naming_options budgeted = *variant;
        for (budgeted.cells = algorithm->fewest_cells; budgeted.cells <= UINT64_C(24) * N_FOR_CELLS;
             budgeted.cells *= 2)
            add_point(sweep, make_point(study, &budgeted, N_FOR_CELLS, MOST_TRIALS));
    }
}

void study_add_control(struct study *study)
{
    sweep_n(
        study,
        (pram_naming_options){.size = sizeof(pram_naming_options), .descriptor = &planted_slow_lv},
        &planted_slow_lv);
}

struct tallies {
    struct progress_line *progress_line;
    struct sample samples[QUANTITY_ERRORS];
    uint64_t duplicates;
    double operations;
    uint64_t trials_to_digest;
    uint64_t digest;
};

static void report_progress(const pram_progress *progress, void *progress_line)
{
    progress_line_show(progress_line, progress);
}

static bool take_trial(void *context, const struct trial *trial)
{
    struct tallies *tallies = context;
    sample_add(&tallies->samples[QUANTITY_ROUNDS], (double)trial->result.rounds);
    sample_add(&tallies->samples[QUANTITY_CELLS], (double)trial->result.cells);
    sample_add(&tallies->samples[QUANTITY_BITS], (double)trial->result.random_bits);
    tallies->duplicates += trial_is_unlucky(trial);
    tallies->operations += (double)(trial->result.reads + trial->result.writes + trial->n);
    const uint64_t counts[] = {trial->result.rounds, trial->result.cells, trial->result.random_bits,
                               tallies->duplicates};
    for (size_t i = 0; tallies->samples->count <= tallies->trials_to_digest && i < COUNT_OF(counts);
         i++)
        tallies->digest = scramble(tallies->digest + 1) ^ counts[i];
    progress_line_end_trial(tallies->progress_line, trial->result.seconds);
    progress_line_show(tallies->progress_line, NULL);
    return true;
}

/*
 * A user's file seldom forecasts its cost or its scatter, so its first trials decide how many more
 * it gets: enough for steady means, as far as the budget goes.
 */
static uint64_t trials_to_add(const struct study *study, struct tallies *tallies)
{
    const double done = (double)tallies->samples->count;
    double wanted = TRIALS_TO_SEE_RETRIES;
    for (size_t i = 0; i < COUNT_OF(tallies->samples); i++) {
        struct sample *sample = &tallies->samples[i];
        if (sample_mean(sample) > 0)
            wanted =
                fmax(wanted, pow(sample_deviation(sample) / sample_mean(sample) / STEADY_ERROR, 2));
    }
    const double affordable =
        fmin(MOST_TRIALS_TOPPED_UP, TOP_UP_BUDGET * done / tallies->operations);
    return (uint64_t)fmax(0, fmin(wanted, affordable * study->effort) - done);
}

/* The least value, if many trials had it and any other is far above it; and otherwise 0. */
static double without_retry(struct sample *sample)
{
    const bool stands_apart = sample_distinct(sample) == 1 ||
                              sample->tallies[1].value >= RETRY_COSTS * sample->tallies->value;
    return stands_apart && sample->count >= TRIALS_TO_SEE_RETRIES / 2 &&
                   10 * sample->tallies->times >= sample->count
               ? sample->tallies->value
               : 0;
}

static bool measure_point(struct study *study, struct point *point, pram_arbiter arbiter,
                          bool tops_up)
{
    const struct user_file *file = user_file_of(point->plan.algorithm);
    struct tallies tallies = {.progress_line = &study->progress_line,
                              .trials_to_digest = point->screening_trials};
    pram_machine_options shape = study->shape;
    shape.processors = point->n;
    shape.on_progress = report_progress;
    shape.progress_context = &study->progress_line;
    struct series_request request = {.plan = &point->plan,
                                     .options = {.size = sizeof request.options,
                                                 .seed = point->seed,
                                                 .arbiter = arbiter,
                                                 .check = study->checks && file},
                                     .count = point->trials,
                                     .stride = 1,
                                     .take = take_trial,
                                     .context = &tallies};
    progress_line_begin_series(&study->progress_line, point->plan.algorithm->name, point->n, 0,
                               point->trials, point->trial_seconds);
    struct series *series =
        series_create(&shape, file, max_u64(point->trials, (uint64_t)tops_up * MOST_TRIALS), true);
    struct series_outcome outcome = series_run(series, &request);
    while (tops_up && outcome.is_complete && (request.count = trials_to_add(study, &tallies))) {
        request.options.seed = point->seed + point->trials;
        /* The forecast did not count these, so they do not move the progress line. */
        progress_line_begin_series(&study->progress_line, point->plan.algorithm->name, point->n,
                                   point->trials, point->trials + request.count, DBL_MIN);
        point->trials += request.count;
        outcome = series_run(series, &request);
    }
    say_if_failed(outcome.failure);
    if (outcome.can_diagnose)
        say_if_failed(series_diagnose(series, &outcome.failed, &request.options));
    const bool is_sound = say_if_failed(series_destroy(series)) && outcome.is_complete;
    for (size_t i = 0; i < COUNT_OF(tallies.samples); i++) {
        struct sample *sample = &tallies.samples[i];
        if (is_sound)
            point->averages[i] = (struct average){
                sample_mean(sample), sample_deviation(sample) / sqrt((double)sample->count),
                sample_quantile(sample, 1)};
        point->without_retry[i] = is_sound ? without_retry(sample) : 0;
        sample_free(sample);
    }
    point->screening_digest = tallies.digest;
    point->duplicates = tallies.duplicates;
    point->duplicate_rate = rate_of(tallies.duplicates, point->trials);
    return is_sound;
}

bool study_measure(struct study *study, struct sweep *sweep, pram_arbiter arbiter)
{
    const pram_algorithm *algorithm = sweep->points.each->plan.algorithm;
    sweep->arbiter = algorithm->model == PRAM_MODEL_ARBITRARY ? arbiter_names[arbiter] : NULL;
    FOR_EACH (point, sweep->points)
        if (!measure_point(study, point, arbiter,
                           sweep->over == SWEEP_N && user_file_of(algorithm)))
            return false;
    return true;
}

bool study_repeat(struct study *study, const struct sweep *sweep, pram_arbiter arbiter,
                  struct sweep *repeated)
{
    *repeated = (struct sweep){sweep->variant, sweep->over, .hostile = true};
    bool differs = false;
    FOR_EACH (point, sweep->points) {
        struct point screened = *point;
        screened.trials = point->screening_trials;
        if (!differs && !measure_point(study, &screened, arbiter, false))
            return false;
        differs |= screened.screening_digest != point->screening_digest;
    }
    if (!differs)
        return true;
    FOR_EACH (point, sweep->points) {
        LIST_ADD(repeated->points, *point);
        /* The trials that were added may cost far more under this arbiter. */
        repeated->points.each[repeated->points.count - 1].trials = min_u64(
            point->trials, max_u64(FEWEST_TRIALS, SCREENING_SHARE * point->screening_trials));
    }
    return study_measure(study, repeated, arbiter);
}

double study_forecast(struct study *study, struct point *point, bool is_repeated)
{
    struct forecast needed;
    pram_error error;
    insist(forecast_trial(&point->plan, study->shape, point->n, &needed, &error), &error);
    point->trial_seconds = needed.seconds * operations_of(point) / needed.operations;
    return point->trial_seconds *
           (double)(point->trials + (is_repeated ? 2 * point->screening_trials : 0));
}
