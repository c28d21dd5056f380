#include "measure/turns.h"

#include "measure/base/stop.h"
#include "measure/forecast.h"
#include "measure/sampler.h"
#include "measure/series.h"

#include <math.h>

/* The rest is for the last reading to end, and the results to be written. */
#define USABLE_SHARE 0.95

enum {
    HANG_SECONDS = 4
};

struct runner {
    const struct turns_request *request;
    struct reading *reading;
    const struct bench_case *current;
    uint64_t start_ns;
    double forecast_seconds;
    double forecast_done;
    bool is_hurried;
    bool failed;
};

static double elapsed_seconds(const struct runner *runner)
{
    return (double)(os_now_ns() - runner->start_ns) * 1e-9;
}

static bool may_go_on(const struct runner *runner)
{
    return !stop_is_wanted() &&
           elapsed_seconds(runner) < USABLE_SHARE * runner->request->most_seconds;
}

static void report_progress(void *context)
{
    const struct runner *runner = context;
    runner->request->on_progress(runner->forecast_done / runner->forecast_seconds,
                                 runner->current->name);
}

/* False if the case is to be left alone from now on. */
static bool take_reading(struct runner *runner, struct record *record, unsigned repetition)
{
    report_progress(runner);
    sampler_take(runner->current, repetition, runner->reading, report_progress, runner);
    const bool is_sound = runner->reading->status == PRAM_OK;
    if (is_sound)
        record_add(record, runner->current, runner->reading);
    else if (!stop_is_wanted())
        runner->request->on_failure(
            keep_text("%s: %s", runner->current->name, runner->reading->error.message));
    runner->failed |= !is_sound;
    return is_sound && !record_has_collapsed(record);
}

/* Returns what is wrong with a case from a user's file, or NULL. */
static const char *check_case(struct runner *runner, const struct bench_case *each)
{
    if (!each->exercise) {
        struct naming_plan plan;
        naming_plan(&each->naming, each->threads, &plan, NULL);
        pram_run_options options = {.size = sizeof options, .check = true};
        return each->is_checked ? series_probe(&plan, each->threads, &options) : NULL;
    }
    struct bench_case check = *each;
    check.is_check = true;
    check.situation = BALANCED;
    /* Threads that only spin hand a shared CPU on a time slice at a time. */
    check.seconds =
        HANG_SECONDS + 0.01 * (double)each->threads / (double)each->placement->cpu_count;
    runner->current = each;
    sampler_take(&check, 0, runner->reading, report_progress, runner);
    return runner->reading->status == PRAM_OK ? NULL : runner->reading->error.message;
}

/* Checks each of the user's algorithms once, and each barrier once for each number of threads. */
static bool check_users_code(struct runner *runner)
{
    const struct bench_case *cases = runner->request->cases;
    for (const struct bench_case *each = cases; each < cases + runner->request->count; each++) {
        const struct bench_case *first = cases;
        while (first->file != each->file || (each->exercise && first->threads != each->threads))
            first++;
        const char *fault = each->file && first == each ? check_case(runner, each) : NULL;
        if (fault && !stop_is_wanted())
            runner->request->on_failure(
                keep_text("%s failed its check, so nothing was timed: %s", each->name, fault));
        if (fault)
            return false;
    }
    return true;
}

static void measure_group(struct runner *runner, const struct bench_case *cases, size_t count)
{
    const unsigned repetitions = runner->request->repetitions;
    struct record *records = allocate(count, sizeof *records);
    bool *dropped = allocate(count, sizeof *dropped);
    /* A group may use its share of the time that is left. */
    const double forecast = forecast_cases(cases, count, repetitions);
    const double start = elapsed_seconds(runner);
    const double allowed = (USABLE_SHARE * USABLE_SHARE * runner->request->most_seconds - start) *
                           forecast /
                           fmax(forecast, runner->forecast_seconds - runner->forecast_done);
    const double done_after = runner->forecast_done + forecast;
    for (unsigned repetition = 0; repetition < repetitions; repetition++) {
        /* One group that is slower than forecast is no reason for haste. */
        bool is_behind = elapsed_seconds(runner) >
                         runner->request->most_seconds *
                             fmax(0.2, runner->forecast_done / runner->forecast_seconds);
        if (repetition > 0 && is_behind && elapsed_seconds(runner) - start > allowed) {
            runner->is_hurried = true;
            break;
        }
        for (size_t turn = 0; turn < count && may_go_on(runner); turn++) {
            /* Back and forth, so that a drift in the machine's speed favours no case. */
            size_t i = repetition % 2 ? count - 1 - turn : turn;
            runner->current = &cases[i];
            dropped[i] = dropped[i] || !take_reading(runner, &records[i], repetition);
            runner->forecast_done += forecast_cases(&cases[i], 1, repetitions) / repetitions;
        }
    }
    runner->forecast_done = done_after;
    for (size_t i = 0; i < count; i++) {
        if (records[i].repetitions.count > 0)
            runner->request->take(runner->request->context, &cases[i], &records[i]);
        record_free(&records[i]);
    }
    free(records);
    free(dropped);
}

struct turns_outcome turns_measure(const struct turns_request *request)
{
    const struct bench_case *cases = request->cases;
    struct runner runner = {.request = request,
                            .reading = allocate(1, sizeof(struct reading)),
                            .start_ns = os_now_ns(),
                            .forecast_seconds =
                                forecast_cases(cases, request->count, request->repetitions)};
    const bool is_sound = check_users_code(&runner);
    for (size_t first = 0, end = 0; is_sound && first < request->count && may_go_on(&runner);
         first = end) {
        while (end < request->count && cases[end].group == cases[first].group)
            end++;
        measure_group(&runner, cases + first, end - first);
    }
    free(runner.reading);
    return (struct turns_outcome){runner.failed || !is_sound,
                                  !stop_is_wanted() && (runner.is_hurried || !may_go_on(&runner))};
}
