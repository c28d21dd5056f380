#include "measure/row_turns.h"

#include "base/stop.h"
#include "measure/forecast.h"
#include "measure/sampler.h"
#include "measure/series.h"

#include <math.h>

struct runner {
    const struct row_turns_request *request;
    struct measured_rows measured;
    struct reading *reading;
    const struct timed_row *current;
    uint64_t start_ns;
    double forecast_seconds;
    double forecast_done;
    bool has_seen_disturbance;
};

static void report_progress(void *context)
{
    const struct runner *runner = context;
    const struct row_turns_request *request = runner->request;
    const double seconds = 1e-9 * (double)(os_now_ns() - runner->start_ns);
    const double share = request->stopping == TURNS_FIXED
                             ? fmax(runner->forecast_done / runner->forecast_seconds,
                                    seconds / request->turns.most_seconds)
                             : seconds / request->turns.budget_seconds;
    request->on_progress(fmin(0.99, share), runner->current->name);
}

static void report_failure(struct runner *runner, const char *sentence)
{
    runner->request->on_failure(sentence);
    LIST_ADD(runner->measured.failures, sentence);
}

/* Returns what is wrong with a row from a user's file, or NULL. */
static const char *check_row(struct runner *runner, const struct timed_row *each)
{
    if (!each->workload) {
        struct naming_plan plan;
        naming_plan(&each->naming, each->threads, &plan, NULL);
        pram_run_options options = {.size = sizeof options, .check = true};
        return each->is_checked ? series_probe(&plan, each->threads, &options) : NULL;
    }
    struct timed_row check = *each;
    check.is_check = true;
    check.situation = BALANCED;
    runner->current = each;
    sampler_take(&check, 0, runner->reading, report_progress, runner);
    return runner->reading->status == PRAM_OK ? NULL : runner->reading->error.message;
}

/* Checks each of the user's algorithms once, and each barrier once for each number of threads. */
static bool check_users_code(struct runner *runner)
{
    const struct timed_row *rows = runner->request->rows;
    for (const struct timed_row *each = rows; each < rows + runner->measured.count; each++) {
        const struct timed_row *first = rows;
        while (first->file != each->file || (each->workload && first->threads != each->threads))
            first++;
        const char *fault = each->file && first == each ? check_row(runner, each) : NULL;
        if (fault && !stop_is_wanted())
            report_failure(runner, keep_text("%s failed its check, so nothing was timed: %s",
                                             each->name, fault));
        if (fault)
            return false;
    }
    return true;
}

/* A row that is mostly cut off will stay so, and each such reading takes long. */
static bool is_worth_reading(void *context, size_t index, bool is_later_turn)
{
    const struct runner *runner = context;
    const struct row_readings *readings = &runner->measured.readings[index];
    const size_t count = readings->repetitions.count;
    /* One reading usually settles a row that has collapsed. If not, it is read again later. */
    return !readings->has_failed &&
           (!runner->measured.contenders[index].has_collapsed || is_later_turn) &&
           (count < FEWEST_TURNS || 2 * readings->cut_off <= count);
}

/* A row that has failed must not win, so its times no longer count in any question. */
static void withdraw(struct runner *runner, size_t index)
{
    runner->measured.readings[index].has_failed = true;
    runner->measured.contenders[index].timings.count = 0;
}

static void note_failure(struct runner *runner, size_t index)
{
    const struct timed_row *rows = runner->request->rows;
    runner->measured.has_failed = true;
    if (stop_is_wanted())
        return;
    withdraw(runner, index);
    /* Each of the file's other rows would wait as long for the same fault. */
    const bool hangs = rows[index].file && runner->reading->status == PRAM_ERROR_TIMEOUT;
    for (size_t i = 0; hangs && i < runner->measured.count; i++)
        if (rows[i].file == rows[index].file)
            withdraw(runner, i);
    report_failure(runner, keep_text("%s: %s", rows[index].name, runner->reading->error.message));
    LIST_ADD(runner->measured.warnings,
             keep_text("%s %s, so %s in no verdict", rows[index].name, hangs ? "hung" : "failed",
                       hangs ? "its file takes part" : "it takes part"));
}

/* One example stands for all, since the cause is usually the same. */
static void note_disturbance(struct runner *runner)
{
    if (*runner->reading->disturbance.message && !runner->has_seen_disturbance) {
        runner->has_seen_disturbance = true;
        LIST_ADD(runner->measured.warnings, keep_text("in %s, %s", runner->current->name,
                                                      runner->reading->disturbance.message));
    }
}

/* A row that fails sits the other turns out, and the rest go on. */
static bool take_reading(void *context, size_t index, uint64_t turn)
{
    struct runner *runner = context;
    const struct timed_row *row = runner->current = &runner->request->rows[index];
    report_progress(runner);
    /* Later turns serve only the verdicts. */
    struct timed_row read = *row;
    read.skips_tail |= turn >= runner->request->turns.first_turns;
    sampler_take(&read, (unsigned)turn, runner->reading, report_progress, runner);
    runner->forecast_done += row->forecast_seconds;
    if (runner->reading->status == PRAM_OK) {
        row_readings_add(&runner->measured.readings[index], &runner->measured.contenders[index],
                         row, turn, runner->reading);
        note_disturbance(runner);
    } else {
        note_failure(runner, index);
    }
    return true;
}

struct measured_rows rows_measure(const struct row_turns_request *request)
{
    struct interleave_request turns = request->turns;
    struct runner runner = {
        .request = request,
        .measured = {allocate(turns.count, sizeof(struct row_readings)),
                     allocate(turns.count, sizeof(struct contender)), .count = turns.count},
        .reading = allocate(1, sizeof(struct reading)),
        .start_ns = os_now_ns(),
        .forecast_seconds = forecast_rows(request->rows, turns.count, (unsigned)turns.first_turns)};
    size_t *groups = allocate(turns.count, sizeof *groups);
    for (size_t i = 0; i < turns.count; i++)
        groups[i] = request->rows[i].group;
    turns.groups = groups;
    turns.take_reading = take_reading;
    turns.is_worth_reading = is_worth_reading;
    turns.context = &runner;
    turns.contenders = runner.measured.contenders;
    turns.question_count = request->stopping == TURNS_ADAPTIVE ? turns.question_count : 0;
    runner.measured.has_failed = !check_users_code(&runner);
    runner.start_ns = os_now_ns();
    runner.measured.was_hurried =
        !runner.measured.has_failed && interleave(&turns) == INTERLEAVE_HURRIED;
    free(groups);
    free(runner.reading);
    return runner.measured;
}

void measured_rows_free(struct measured_rows *measured)
{
    for (size_t i = 0; i < measured->count; i++) {
        row_readings_free(&measured->readings[i]);
        free(measured->contenders[i].timings.each);
    }
    free(measured->readings);
    free(measured->contenders);
    free(measured->failures.each);
    free(measured->warnings.each);
}
