#include "base/stop.h"
#include "bench/barriers/barriers.h"
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/bench/answers.h"
#include "commands/bench/bench_request.h"
#include "commands/bench/bench_text.h"
#include "commands/show/present.h"
#include "measure/forecast.h"
#include "measure/turns.h"

#include <inttypes.h>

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
    context->conditions = conditions_examine("");
    FOR_EACH (warning, context->conditions.warnings)
        say_warning("%s, which spoils timings", *warning);
    struct buffer ignored = {0};
    FOR_EACH (name, context->ignored_environment)
        buffer_print(&ignored, "%s%s", ignored.length ? ", " : "", *name);
    if (ignored.text)
        say_note("the OpenMP peers run with fixed settings, so these are ignored: %s",
                 ignored.text);
    buffer_free(&ignored);
}

static void report_progress(double share, const char *name)
{
    show_progress(share, "%s", name);
}

static void report_failure(const char *sentence)
{
    say_error("%s", sentence);
}

/* Measures the plan into the result's rows and comparisons. */
static void measure(struct result *result, const struct plan *plan, struct time_limits limits)
{
    question_list questions = questions_of(plan);
    LIST_OF(const struct question *) asked = {0};
    FOR_EACH (posed, questions)
        LIST_ADD(asked, &posed->question);
    struct row_readings *records = allocate(plan->rows.count, sizeof *records);
    struct turns_outcome outcome =
        turns_measure(&(struct turns_request){plan->rows.each, plan->rows.count, asked.each,
                                              asked.count, (unsigned)result->context.repetitions,
                                              plan->repetitions ? TURNS_FIXED : TURNS_ADAPTIVE,
                                              limits.most_seconds, limits.budget_seconds,
                                              report_progress, report_failure},
                      records);
    if (outcome.was_hurried)
        say_warning("to end within %g seconds, some rows got fewer than %" PRIu64
                    " readings: raise --budget",
                    limits.most_seconds, result->context.repetitions);
    result->complete = !outcome.has_failed && !stop_is_wanted();
    for (size_t i = 0; i < plan->rows.count; i++)
        if (records[i].repetitions.count > 0)
            rows_add(result, &plan->rows.each[i], &records[i], i + 1);
    rows_find_overheads(result);
    answers_add(result, plan, questions, records);
    for (size_t i = 0; i < plan->rows.count; i++)
        row_readings_free(&records[i]);
    free(records);
    free(asked.each);
    questions_free(questions);
}

static int measure_and_write(struct result *result, const struct plan *plan,
                             struct time_limits limits, struct output *output, enum format format)
{
    stop_catch_signals();
    describe(&result->context, plan);
    result->context.budget = limits.budget_seconds;
    measure(result, plan, limits);
    bench_text_add_findings(result);
    bench_rows summaries = rows_summaries(result);
    const char *unsteadiness = rows_find_unsteadiness(summaries);
    if (unsteadiness) {
        LIST_ADD(result->context.conditions.warnings, unsteadiness);
        say_warning("%s", unsteadiness);
    }
    free(summaries.each);
    int status = present_result(result, false, output, format);
    return result->complete ? status : EXIT_FAILED;
}

static int show_plan(const struct plan *plan, double seconds, struct output *output,
                     enum format format)
{
    struct dry_run dry = {RESULT_SCHEMA, .seconds = seconds,
                          .topology = layout_describe(plan_placement(plan)->topology),
                          .adaptive = !plan->repetitions};
    FOR_EACH (each, plan->rows) {
        LIST_ADD(dry.rows, each->name);
        LIST_ADD(dry.row_seconds,
                 forecast_rows(each, 1, plan->repetitions ? plan->repetitions : FEWEST_TURNS));
    }
    int status = present_dry_run(&dry, output, format);
    record_free_lists(&dry_run_columns, &dry);
    return status;
}

static int bench(const struct arguments *arguments)
{
    struct result result = result_begin(RESULT_BENCH);
    for (const char *name; (name = openmp_drop_setting());)
        LIST_ADD(result.context.ignored_environment, name);
    static struct plan plan;
    bench_request_read(&plan, arguments);
    struct time_limits limits = bench_request_limits(&plan, arguments);
    struct output output;
    const bool is_dry = argument_text(arguments, "--dry-run");
    enum format format = (is_dry ? argument_plain_output : argument_output)(arguments, &output);
    int status;
    if (is_dry) {
        status = show_plan(&plan, limits.forecast_seconds, &output, format);
    } else {
        say_note("measuring %zu row%s, which will take %sabout %s", plan.rows.count,
                 plan.rows.count > 1 ? "s" : "", plan.repetitions ? "" : "at most ",
                 format_duration(limits.forecast_seconds).text);
        status = measure_and_write(&result, &plan, limits, &output, format);
    }
    result_free(&result);
    plan_destroy(&plan);
    return status;
}

const struct command bench_command = {
    .name = "bench",
    .operands = "[naming|barrier|contention|cores]",
    .purpose = "Measure naming, barriers, contention and core-to-core latency",
    .options = bench_options,
    .examples = "  anonpram bench\n"
                "  anonpram bench barrier -n 2,16 --filter 'threads:[0-9]+$' --repetitions 9\n"
                "  anonpram bench contention --also-pin none -o pinning.json\n"
                "  anonpram bench --dry-run --topology 'package:2 l3:8 core:8 pu:2'\n",
    .most_operands = SUITES_END - SUITE_NAMING,
    .run = bench,
};
