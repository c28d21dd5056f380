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
    for (char *const *word = plan->program; word && *word; word++)
        LIST_ADD(context->program, *word);
    FOR_EACH (sentence, plan->left_out)
        LIST_ADD(context->left_out, *sentence);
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

static void report_progress(double share, const char *name)
{
    show_progress(share, "%s", name);
}

static void report_failure(const char *sentence)
{
    say_error("%s", sentence);
}

/* Measures the plan into the result's rows and comparisons. */
static void measure(struct bench_result *result, const struct plan *plan, struct time_limits limits)
{
    question_list questions = questions_of(plan);
    LIST_OF(const struct question *) asked = {0};
    FOR_EACH (posed, questions)
        LIST_ADD(asked, &posed->question);
    struct measured_rows measured =
        rows_measure(&(struct row_turns_request){plan->rows.each,
                                                 {.count = plan->rows.count,
                                                  .first_turns = result->context.repetitions,
                                                  .most_seconds = limits.most_seconds,
                                                  .questions = asked.each,
                                                  .question_count = asked.count,
                                                  .budget_seconds = limits.budget_seconds},
                                                 plan->repetitions ? TURNS_FIXED : TURNS_ADAPTIVE,
                                                 report_progress,
                                                 report_failure,
                                                 .first_joint_turn = result->context.repetitions});
    if (measured.was_hurried)
        say_warning("to end within %g seconds, some rows got fewer than %" PRIu64
                    " readings: raise --budget",
                    limits.most_seconds + limits.split_seconds, result->context.repetitions);
    FOR_EACH (warning, measured.warnings) {
        say_warning("%s", *warning);
        LIST_ADD(result->context.conditions.warnings, *warning);
    }
    result->complete = !measured.has_failed && !stop_is_wanted();
    for (size_t i = 0; i < plan->rows.count; i++)
        if (measured.readings[i].repetitions.count > 0)
            rows_add(result, &plan->rows.each[i], &measured.readings[i], i + 1);
    answers_add(result, plan, questions, &measured);
    bench_result_link(result);
    rows_find_overheads(result);
    if (result->complete)
        splits_add(result, plan,
                   plan->repetitions && isinf(limits.most_seconds) ? INFINITY
                                                                   : limits.split_seconds);
    measured_rows_free(&measured);
    free(asked.each);
    questions_free(questions);
}

static int measure_and_write(struct bench_result *result, const struct plan *plan,
                             struct time_limits limits, struct output *output, enum format format)
{
    stop_catch_signals();
    describe(&result->context, plan);
    result->context.budget = limits.budget_seconds + limits.split_seconds;
    measure(result, plan, limits);
    bench_text_add_findings(result);
    const char *unsteadiness = rows_find_unsteadiness(result->summaries);
    if (unsteadiness) {
        LIST_ADD(result->context.conditions.warnings, unsteadiness);
        say_warning("%s", unsteadiness);
    }
    int status = result_write(&bench_kind, result, output, format);
    return result->complete ? status : EXIT_FAILED;
}

/* A user's program may be slow, or leave something behind, so its runs are counted beforehand. */
static void announce(const struct plan *plan, struct time_limits limits)
{
    const size_t rows = plan->rows.count;
    const char *at_most = plan->repetitions ? "" : "at most ";
    if (!plan->program) {
        say_note("measuring %zu row%s, which will take %sabout %s", rows, rows > 1 ? "s" : "",
                 at_most, format_duration(limits.forecast_seconds).text);
        return;
    }
    const double turn = forecast_rows(plan->rows.each, rows, 1);
    const double most_turns = plan->repetitions ? plan->repetitions
                              : rows > 1        ? LIMIT_REPETITIONS
                                                : FEWEST_TURNS;
    const double turns = fmin(most_turns, fmax(1, floor(limits.forecast_seconds / turn + 1e-6)));
    say_note("a run takes %s. At that speed the program will run %s%s more times, %.0f under each "
             "of %zu "
             "setting%s, in about %s",
             format_seconds(plan->rows.each->seconds).text, plan->repetitions ? "" : "up to ",
             format_count(turns * (double)rows).text, turns, rows, rows > 1 ? "s" : "",
             format_duration(turns * turn).text);
    const unsigned needed =
        turns_for_a_verdict(rows, plan->repetitions ? TURNS_FIXED : TURNS_ADAPTIVE);
    if (rows > 1 && turns < needed)
        say_warning(
            "a verdict takes %u runs under each: raise %s, or give the program a smaller input",
            needed, plan->repetitions && turns == plan->repetitions ? "--repetitions" : "--budget");
}

static int bench(const struct arguments *arguments)
{
    struct bench_result result = {RESULT_SCHEMA, .context.command = bench_kind.name};
    for (const char *name; !arguments->program && (name = openmp_drop_setting());)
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
                "  anonpram bench --dry-run --topology 'package:2 l3:8 core:8 pu:2'\n",
    .most_operands = SUITE_COUNT,
    .begins_program = bench_begins_program,
    .run = bench,
};
