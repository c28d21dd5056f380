#include "measure/turns.h"

#include "base/stop.h"
#include "measure/forecast.h"
#include "measure/sampler.h"
#include "measure/series.h"

#include <math.h>

enum {
    HANG_SECONDS = 4
};

struct group {
    size_t first;
    size_t count;
    uint64_t turns;
    double last_seconds;  /* that its latest turn took, or that its next should take */
    double later_seconds; /* that it has had since the first turns */
    bool is_settled;
};

struct runner {
    const struct turns_request *request;
    struct row_readings *records;
    bool *is_wanted; /* in its group's next turn */
    bool *has_failed;
    double *seconds; /* that each row's latest reading took */
    bool has_had_first_turns;
    LIST_OF(struct group) groups;
    struct reading *reading;
    const struct timed_row *current;
    uint64_t start_ns;
    uint64_t seed;
    double forecast_seconds;
    double forecast_done;
    struct turns_outcome outcome;
};

static double elapsed_seconds(const struct runner *runner)
{
    return (double)(os_now_ns() - runner->start_ns) * 1e-9;
}

static void report_progress(void *context)
{
    const struct runner *runner = context;
    const struct turns_request *request = runner->request;
    double share = request->stopping == TURNS_FIXED
                       ? runner->forecast_done / runner->forecast_seconds
                       : elapsed_seconds(runner) / request->budget_seconds;
    request->on_progress(fmin(0.99, share), runner->current->name);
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
    const struct timed_row *rows = runner->request->rows;
    for (const struct timed_row *each = rows; each < rows + runner->request->count; each++) {
        const struct timed_row *first = rows;
        while (first->file != each->file || (each->workload && first->threads != each->threads))
            first++;
        const char *fault = each->file && first == each ? check_row(runner, each) : NULL;
        if (fault && !stop_is_wanted())
            runner->request->on_failure(
                keep_text("%s failed its check, so nothing was timed: %s", each->name, fault));
        if (fault)
            return false;
    }
    return true;
}

/* A row that is mostly cut off will stay so, and each such reading takes long. */
static bool is_worth_reading(const struct runner *runner, size_t index)
{
    const struct row_readings *record = &runner->records[index];
    const size_t count = record->repetitions.count;
    /* One reading usually settles a row that has collapsed. If not, it is read again later. */
    return !runner->has_failed[index] &&
           (!record->contender.has_collapsed || runner->has_had_first_turns) &&
           (count < FEWEST_TURNS || 2 * record->cut_off <= count);
}

static void take_reading(struct runner *runner, size_t index, uint64_t turn)
{
    const struct timed_row *measured = runner->current = &runner->request->rows[index];
    report_progress(runner);
    const double start = elapsed_seconds(runner);
    sampler_take(measured, (unsigned)turn, runner->reading, report_progress, runner);
    runner->seconds[index] = elapsed_seconds(runner) - start;
    runner->forecast_done += measured->forecast_seconds;
    if (runner->reading->status == PRAM_OK) {
        row_readings_add(&runner->records[index], measured, turn, runner->reading);
        return;
    }
    runner->outcome.has_failed = runner->has_failed[index] = true;
    if (!stop_is_wanted())
        runner->request->on_failure(
            keep_text("%s: %s", measured->name, runner->reading->error.message));
}

static void take_turn(struct runner *runner, struct group *group)
{
    const double start = elapsed_seconds(runner);
    size_t *order = allocate(group->count, sizeof *order);
    shuffle_turn(order, group->count, &runner->seed);
    for (size_t i = 0; i < group->count && !stop_is_wanted(); i++)
        if (runner->is_wanted[group->first + order[i]] &&
            is_worth_reading(runner, group->first + order[i]))
            take_reading(runner, group->first + order[i], group->turns);
    free(order);
    group->turns++;
    group->last_seconds = elapsed_seconds(runner) - start;
}

/* The groups take turns too, so that each row's readings are spread over the whole time. */
static void take_first_turns(struct runner *runner)
{
    for (unsigned turn = 0; turn < runner->request->first_turns; turn++) {
        FOR_EACH (group, runner->groups) {
            runner->outcome.was_hurried =
                turn > 0 &&
                elapsed_seconds(runner) + group->last_seconds > runner->request->most_seconds;
            if (runner->outcome.was_hurried || stop_is_wanted())
                return;
            take_turn(runner, group);
        }
    }
}

void question_decide(const struct question *question, const struct row_readings *records,
                     enum stopping stopping, struct standing *standings)
{
    struct contender *contenders = allocate(question->rows.count, sizeof *contenders);
    for (size_t i = 0; i < question->rows.count; i++)
        contenders[i] = records[question->rows.each[i]].contender;
    decide(contenders, question->rows.count, stopping, standings);
    free(contenders);
}

/* Marks the undecided and their leader for the next turn. False if that could decide nothing. */
static bool want_undecided(struct runner *runner, const struct question *question)
{
    const size_t *rows = question->rows.each;
    struct standing *standings = allocate(question->rows.count, sizeof *standings);
    question_decide(question, runner->records, TURNS_ADAPTIVE, standings);
    size_t leader = 0;
    while (leader < question->rows.count && standings[leader].verdict != STANDING_FASTEST)
        leader++;
    bool wants_any = false;
    const bool matters =
        leader < question->rows.count && !(standings->ratio < question->least_upset);
    for (size_t i = 0; matters && i < question->rows.count; i++)
        if (standings[i].verdict == STANDING_UNDECIDED && is_worth_reading(runner, rows[i]) &&
            is_worth_reading(runner, rows[leader]))
            wants_any = runner->is_wanted[rows[i]] = runner->is_wanted[rows[leader]] = true;
    free(standings);
    return wants_any;
}

static void plan_next_turn(struct runner *runner, struct group *group)
{
    const struct turns_request *request = runner->request;
    for (size_t i = 0; i < group->count; i++)
        runner->is_wanted[group->first + i] = false;
    group->is_settled = true;
    for (size_t i = 0; i < request->question_count; i++) {
        const struct question *question = request->questions[i];
        if (question->rows.each[0] - group->first < group->count &&
            group->turns < LIMIT_REPETITIONS && want_undecided(runner, question))
            group->is_settled = false;
    }
    group->last_seconds = 0;
    for (size_t i = group->first; i < group->first + group->count; i++)
        group->last_seconds += runner->is_wanted[i] ? runner->seconds[i] : 0;
}

/* The groups that are in doubt get equal shares of the time, so that none can starve the others. */
static void take_later_turns(struct runner *runner)
{
    runner->has_had_first_turns = true;
    FOR_EACH (group, runner->groups)
        plan_next_turn(runner, group);
    while (!stop_is_wanted()) {
        const double left = runner->request->budget_seconds - elapsed_seconds(runner);
        struct group *next = NULL;
        FOR_EACH (group, runner->groups)
            if (!group->is_settled && group->last_seconds < left &&
                (!next || group->later_seconds < next->later_seconds))
                next = group;
        if (!next)
            return;
        take_turn(runner, next);
        next->later_seconds += next->last_seconds;
        plan_next_turn(runner, next);
    }
}

struct turns_outcome turns_measure(const struct turns_request *request,
                                   struct row_readings *records)
{
    struct runner runner = {.request = request,
                            .records = records,
                            .is_wanted = allocate(request->count, sizeof(bool)),
                            .has_failed = allocate(request->count, sizeof(bool)),
                            .seconds = allocate(request->count, sizeof(double)),
                            .reading = allocate(1, sizeof(struct reading)),
                            .start_ns = os_now_ns(),
                            .seed = scramble(os_now_ns()),
                            .forecast_seconds =
                                forecast_rows(request->rows, request->count, request->first_turns)};
    for (size_t i = 0; i < request->count; i++) {
        if (i == 0 || request->rows[i].group != request->rows[i - 1].group)
            LIST_ADD(runner.groups, (struct group){.first = i});
        runner.groups.each[runner.groups.count - 1].count++;
        runner.is_wanted[i] = true;
    }
    if (check_users_code(&runner)) {
        runner.start_ns = os_now_ns();
        take_first_turns(&runner);
        if (request->stopping == TURNS_ADAPTIVE && !runner.outcome.was_hurried)
            take_later_turns(&runner);
    } else {
        runner.outcome.has_failed = true;
    }
    free(runner.is_wanted);
    free(runner.has_failed);
    free(runner.seconds);
    free(runner.groups.each);
    free(runner.reading);
    return runner.outcome;
}
