#include "measure/row_turns.h"

#include "base/format_number.h"
#include "base/stop.h"
#include "measure/forecast.h"
#include "measure/sampler.h"
#include "measure/series.h"
#include "measure/side_by_side.h"

#include <math.h>
#include <string.h>

struct runner {
    const struct row_turns_request *request;
    struct measured_rows measured;
    struct reading *reading; /* with room for all that are taken side by side */
    const struct timed_row *current;
    uint64_t start_ns;
    double forecast_seconds;
    double forecast_done;
    bool has_seen_disturbance;
    bool *takes_part; /* by row */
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
    return runner->takes_part[index] && !readings->has_failed &&
           (!runner->measured.contenders[index].has_collapsed || is_later_turn) &&
           (count < FEWEST_TURNS || 2 * readings->cut_off <= count);
}

/* A row that has failed must not win, so its times no longer count in any question. */
static void withdraw(struct runner *runner, size_t index)
{
    runner->measured.readings[index].has_failed = true;
    runner->measured.contenders[index].timings.count = 0;
}

static void note_setback(struct runner *runner, size_t index, const char *what)
{
    LIST_ADD(runner->measured.setbacks,
             keep_text("%s is not advised. In its run %zu, %s", runner->request->rows[index].name,
                       runner->measured.readings[index].repetitions.count + 1, what));
}

static void note_failure(struct runner *runner, size_t index, const struct reading *reading)
{
    const struct timed_row *rows = runner->request->rows;
    runner->measured.has_failed = true;
    if (stop_is_wanted())
        return;
    withdraw(runner, index);
    /* Each of the file's other rows would wait as long for the same fault. */
    const bool hangs = rows[index].file && reading->status == PRAM_ERROR_TIMEOUT;
    for (size_t i = 0; hangs && i < runner->measured.count; i++)
        if (rows[i].file == rows[index].file)
            withdraw(runner, i);
    report_failure(runner, keep_text("%s: %s", rows[index].name, reading->error.message));
    if (rows[index].program)
        note_setback(runner, index, reading->error.message);
    LIST_ADD(runner->measured.warnings,
             keep_text("%s %s, so %s in no verdict", rows[index].name, hangs ? "hung" : "failed",
                       hangs ? "its file takes part" : "it takes part"));
}

/* A row that fails sits the other turns out, and the rest go on. */
static void keep_reading(struct runner *runner, size_t index, uint64_t turn,
                         const struct reading *reading)
{
    const struct timed_row *row = &runner->request->rows[index];
    runner->forecast_done += row->forecast_seconds;
    if (reading->status != PRAM_OK) {
        note_failure(runner, index, reading);
        return;
    }
    /* One run that never ends is worse than any number of quick ones. */
    const bool has_hung = row->program && reading->cut_off;
    if (has_hung)
        note_setback(runner, index,
                     keep_text("the program hung or was far too slow: it was killed after %s",
                               format_seconds(reading->seconds).text));
    turn += runner->request->earlier.turns;
    runner->measured.turns = turn + 1;
    row_readings_add(&runner->measured.readings[index], &runner->measured.contenders[index], row,
                     turn, reading);
    if (has_hung)
        withdraw(runner, index);
    /* One example stands for all, since the cause is usually the same. */
    if (*reading->disturbance.message && !runner->has_seen_disturbance) {
        runner->has_seen_disturbance = true;
        LIST_ADD(runner->measured.warnings,
                 keep_text("in %s, %s", row->name, reading->disturbance.message));
    }
}

static bool take_reading(void *context, size_t index, uint64_t turn)
{
    struct runner *runner = context;
    runner->current = &runner->request->rows[index];
    report_progress(runner);
    /* Later turns serve only the verdicts. */
    struct timed_row read = *runner->current;
    read.skips_tail |= turn >= runner->request->turns.first_turns;
    sampler_take(&read, (unsigned)turn, runner->reading, report_progress, runner);
    keep_reading(runner, index, turn, runner->reading);
    return true;
}

/* A row that is often cut off would spoil most readings that it took part in. */
static bool can_join(const struct runner *runner, size_t index)
{
    const struct row_readings *readings = &runner->measured.readings[index];
    return can_be_read_side_by_side(&runner->request->rows[index]) &&
           3 * readings->cut_off <= readings->repetitions.count;
}

static size_t take_together(void *context, size_t *due, size_t count, uint64_t turn)
{
    struct runner *runner = context;
    if (turn < runner->request->first_joint_turn)
        return count;
    size_t alone = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t index = due[i];
        if (can_join(runner, index))
            continue;
        due[i] = due[alone];
        due[alone++] = index;
    }
    const size_t *joined = due + alone;
    const size_t joined_count = count - alone;
    if (joined_count < 2 || joined_count > MOST_SIDE_BY_SIDE)
        return count;
    const struct timed_row *rows[MOST_SIDE_BY_SIDE];
    for (size_t i = 0; i < joined_count; i++)
        rows[i] = &runner->request->rows[joined[i]];
    runner->current = rows[0];
    report_progress(runner);
    const enum joint_outcome outcome = side_by_side_take(
        &(struct joint_request){rows, joined_count, (unsigned)turn, report_progress, runner},
        runner->reading);
    for (size_t i = 0; outcome != JOINT_SPOILED && i < joined_count; i++)
        if (outcome == JOINT_TAKEN || runner->reading[i].status != PRAM_OK)
            keep_reading(runner, joined[i], turn, &runner->reading[i]);
    return outcome == JOINT_SPOILED ? count : alone;
}

static void *widen(void *items, size_t count, size_t new_count, size_t size)
{
    void *wider = allocate(new_count, size);
    if (count > 0)
        memcpy(wider, items, count * size);
    free(items);
    return wider;
}

static void enrol_rows(struct runner *runner)
{
    const struct row_turns_request *request = runner->request;
    const size_t count = request->turns.count;
    struct measured_rows *measured = &runner->measured;
    runner->takes_part = allocate(count, sizeof *runner->takes_part);
    for (size_t i = 0; i < request->turns.question_count; i++)
        FOR_EACH (index, request->turns.questions[i]->contenders)
            runner->takes_part[*index] = true;
    for (size_t i = 0; i < count; i++) {
        runner->takes_part[i] |= i >= measured->count;
        if (runner->takes_part[i])
            runner->forecast_seconds +=
                forecast_rows(&request->rows[i], 1, (unsigned)request->turns.first_turns);
    }
    measured->readings =
        widen(measured->readings, measured->count, count, sizeof *measured->readings);
    measured->contenders =
        widen(measured->contenders, measured->count, count, sizeof *measured->contenders);
    measured->count = count;
}

struct measured_rows rows_measure(const struct row_turns_request *request)
{
    struct interleave_request turns = request->turns;
    struct runner runner = {
        .request = request,
        .measured = request->earlier,
        .reading = allocate(min_u64(turns.count, MOST_SIDE_BY_SIDE), sizeof(struct reading)),
        .start_ns = os_now_ns()};
    enrol_rows(&runner);
    size_t *groups = allocate(turns.count, sizeof *groups);
    for (size_t i = 0; i < turns.count; i++)
        groups[i] = request->rows[i].group;
    turns.groups = groups;
    turns.take_reading = take_reading;
    turns.take_together = take_together;
    turns.is_worth_reading = is_worth_reading;
    turns.context = &runner;
    turns.contenders = runner.measured.contenders;
    turns.question_count = request->stopping == TURNS_ADAPTIVE ? turns.question_count : 0;
    const bool is_sound = check_users_code(&runner);
    runner.measured.has_failed |= !is_sound;
    runner.start_ns = os_now_ns();
    runner.measured.was_hurried = is_sound && interleave(&turns) == INTERLEAVE_HURRIED;
    free(runner.takes_part);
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
    free(measured->setbacks.each);
}
