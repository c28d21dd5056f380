/* anonpram bench: plans the suites' rows, times them in turns, and answers their questions. */
#include "base/stop.h"
#include "bench/barriers/barriers.h"
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/bench/answers.h"
#include "commands/bench/bench_request.h"
#include "commands/bench/bench_text.h"
#include "commands/bench/dry_run.h"
#include "commands/bench/rows.h"
#include "commands/bench/splits.h"
#include "commands/bench/suites.h"
#include "measure/forecast.h"
#include "measure/row_turns.h"
#include "results/kind.h"

#include <inttypes.h>
#include <math.h>

static void describe(struct context *context, const struct plan *plan)
{
    const struct placement *placement = plan_placement(plan);
    context_describe(context);
    context->executable = "anonpram";
    context->pin = plan->pinnings[0].name;
    for (size_t i = 0; placement->policy != PIN_NONE && i < placement->cpu_count; i++)
        LIST_ADD(context->placement, (int)placement->cpus[i]);
    context->repetitions = plan->repetitions ? plan->repetitions : FEWEST_TURNS;
    context->adaptive = !plan->repetitions;
    context->min_time = plan->seconds;
    context->sampled_pairs = plan->samples_pairs;
    struct cpu_use use = {placement, .threads = 1};
    FOR_EACH (row, plan->rows) {
        /* Rows that sit elsewhere may use any of the CPUs. */
        const bool sits_elsewhere = row->placement != placement || row->pair[0] != row->pair[1];
        use.threads = max_u64(use.threads, sits_elsewhere ? placement->cpu_count
                                           : row->workers ? row->workers
                                                          : row->threads);
    }
    context_examine_conditions(context, use);
    struct buffer ignored = {0};
    FOR_EACH (name, context->ignored_environment)
        buffer_print(&ignored, "%s%s", ignored.length ? ", " : "", *name);
    if (ignored.text)
        say_note("the OpenMP peers run with fixed settings, so these are ignored: %s",
                 ignored.text);
    buffer_free(&ignored);
}

/* The stage that is being measured. */
static struct {
    uint64_t start_ns;
    double later_seconds; /* that are kept for what follows it */
} stage;

static void report_progress(double share, const char *name)
{
    const double elapsed = 1e-9 * (double)(os_now_ns() - stage.start_ns);
    const double left = (share > 0 ? elapsed / share - elapsed : 0) + stage.later_seconds;
    if (share > 0 && left >= 1)
        show_progress(share, "up to %s left, %s", format_duration(left).text, name);
    else
        show_progress(share, "%s", name);
}

static void report_failure(const char *sentence)
{
    say_error("%s", sentence);
}

/* Reads the rows that `earlier` lacks, for the questions that they take part in. */
static struct measured_rows measure_stage(const struct plan *plan, struct measured_rows earlier,
                                          double most_seconds, double budget_seconds)
{
    question_list questions = questions_of(plan);
    LIST_OF(const struct question *) asked = {0};
    FOR_EACH (posed, questions) {
        const size_t *rows = posed->question.contenders.each;
        if (max_u64(rows[0], rows[posed->question.contenders.count - 1]) >= earlier.count)
            LIST_ADD(asked, &posed->question);
    }
    const bool is_by_clock = plan->is_first_stage && !plan->repetitions;
    const uint64_t turns = plan->repetitions ? plan->repetitions
                           : is_by_clock     ? MOST_FIRST_STAGE_TURNS
                                             : FEWEST_TURNS;
    stage.start_ns = os_now_ns();
    struct measured_rows measured = rows_measure(
        &(struct row_turns_request){plan->rows.each,
                                    {.count = plan->rows.count,
                                     .first_turns = turns,
                                     .most_seconds = is_by_clock ? budget_seconds : most_seconds,
                                     .questions = asked.each,
                                     .question_count = asked.count,
                                     .budget_seconds = budget_seconds},
                                    plan->repetitions || is_by_clock ? TURNS_FIXED : TURNS_ADAPTIVE,
                                    report_progress,
                                    report_failure,
                                    .first_joint_turn = turns,
                                    .earlier = earlier});
    measured.was_hurried &= !is_by_clock || measured.turns < FEWEST_TURNS;
    measured.was_hurried |= earlier.was_hurried;
    free(asked.each);
    questions_free(questions);
    return measured;
}

static struct measured_rows measure_stages(struct plan *plan, struct time_limits limits)
{
    const uint64_t start_ns = os_now_ns();
    const double share = plan->is_first_stage ? FIRST_STAGE_SHARE : 1;
    stage.later_seconds =
        plan->repetitions ? 0 : limits.split_seconds + (1 - share) * limits.budget_seconds;
    const struct measured_rows first =
        measure_stage(plan, (struct measured_rows){0}, share * limits.most_seconds,
                      share * limits.budget_seconds);
    if (!plan->is_first_stage || stop_is_wanted())
        return first;
    plan->is_first_stage = false;
    plan->command->plan_second_stage(plan, &first);
    plan_say_notes(plan);
    if (plan->rows.count == first.count)
        return first;
    const double spent = 1e-9 * (double)(os_now_ns() - start_ns);
    stage.later_seconds = 0;
    return measure_stage(plan, first, fmax(1e-3, limits.most_seconds - spent),
                         fmax(1e-3, limits.budget_seconds - spent));
}

/* Says it, and saves it with the result. It may be NULL. */
static void warn(struct bench_result *result, const char *warning)
{
    if (!warning)
        return;
    say_warning("%s", warning);
    LIST_ADD(result->context.conditions.warnings, warning);
}

/* Measures the plan into the result's rows and comparisons. */
static void measure(struct bench_result *result, struct plan *plan, struct time_limits limits)
{
    struct measured_rows measured = measure_stages(plan, limits);
    if (measured.was_hurried)
        say_warning("to end within %g seconds, some rows got fewer than %" PRIu64
                    " readings: raise --budget",
                    limits.most_seconds + limits.split_seconds, result->context.repetitions);
    FOR_EACH (sentence, plan->left_out)
        LIST_ADD(result->context.left_out, *sentence);
    FOR_EACH (sentence, measured.setbacks)
        LIST_ADD(result->context.setbacks, *sentence);
    FOR_EACH (warning, measured.warnings)
        warn(result, *warning);
    result->complete = !measured.has_failed && !stop_is_wanted();
    for (size_t i = 0; i < plan->rows.count; i++)
        if (measured.readings[i].repetitions.count > 0)
            rows_add(result, &plan->rows.each[i], &measured.readings[i], i + 1);
    question_list questions = questions_of(plan);
    answers_add(result, plan, questions, &measured);
    bench_result_link(result);
    rows_find_overheads(result);
    if (plan->command) {
        plan->command->conclude(result);
        /* That may have withdrawn verdicts, which the rows were linked to. */
        bench_result_unlink(result);
        bench_result_link(result);
    }
    if (result->complete)
        splits_add(result, plan,
                   plan->repetitions && isinf(limits.most_seconds) ? INFINITY
                                                                   : limits.split_seconds);
    measured_rows_free(&measured);
    questions_free(questions);
}

static int measure_and_write(struct bench_result *result, struct plan *plan,
                             struct time_limits limits, struct output *output, enum format format)
{
    stop_catch_signals();
    describe(&result->context, plan);
    result->context.budget = limits.budget_seconds + limits.split_seconds;
    const struct cpu_ticks before = conditions_read_ticks("", plan_placement(plan));
    measure(result, plan, limits);
    bench_text_add_findings(result);
    warn(result, conditions_find_theft(before, conditions_read_ticks("", plan_placement(plan))));
    warn(result, rows_find_unsteadiness(result->summaries));
    int status = result_write(&bench_kind, result, output, format);
    return result->complete ? status : EXIT_FAILED;
}

static void announce(const struct plan *plan, struct time_limits limits)
{
    const size_t rows = plan->rows.count;
    if (plan->command)
        plan->command->announce(plan, limits.forecast_seconds);
    else
        say_note("measuring %zu row%s, which will take %sabout %s", rows, rows > 1 ? "s" : "",
                 plan->repetitions ? "" : "at most ",
                 format_duration(limits.forecast_seconds).text);
}

static int bench(const struct arguments *arguments)
{
    struct bench_result result = {RESULT_SCHEMA, .context.command = bench_kind.name};
    for (const char *name; !bench_begins_program(arguments) && (name = openmp_drop_setting());)
        LIST_ADD(result.context.ignored_environment, name);
    struct output output;
    const bool is_dry = argument_text(arguments, "--dry-run");
    enum format format = (is_dry ? argument_plain_output : argument_output)(arguments, &output);
    static struct plan plan;
    topology_reuse();
    bench_request_read(&plan, arguments);
    struct time_limits limits = bench_request_limits(&plan, arguments);
    int status;
    if (is_dry) {
        status = dry_run_write(&plan, limits.forecast_seconds, &output, format);
    } else {
        announce(&plan, limits);
        status = measure_and_write(&result, &plan, limits, &output, format);
    }
    result_free(&bench_kind, &result);
    plan_destroy(&plan);
    return status;
}

const struct command bench_command = {
    .name = "bench",
    .operands = "[" SUITE_CHOICES "] [-- COMMAND...]",
    .purpose = "Time naming, barriers, contention, cores, or your own program",
    .options = bench_options,
    .examples = "  anonpram bench\n"
                "  anonpram bench barrier -n 2,16 --filter 'threads:[0-9]+$' --repetitions 9\n"
                "  anonpram bench contention --also-pin none -o pinning.json\n"
                "  anonpram bench program -- sort --parallel=2 /etc/passwd\n"
                "  anonpram bench program -n 1,2 --input /etc/passwd -- sort --parallel={n}\n"
                "  anonpram bench --dry-run --topology 'package:2 l3:8 core:8 pu:2'\n",
    .most_operands = SUITE_COUNT,
    .begins_program = bench_begins_program,
    .run = bench,
};
