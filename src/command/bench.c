#include "bench/barriers/barriers.h"
#include "benchmarks/answers.h"
#include "benchmarks/tables.h"
#include "measure/base/stop.h"
#include "measure/forecast.h"
#include "measure/turns.h"
#include "options/bench_request.h"
#include "tool/message.h"

#include <inttypes.h>
#include <math.h>

struct session {
    struct result result;
    bench_rows summaries;
};

static void describe(struct context *context, const struct plan *plan)
{
    const struct placement *placement = plan_placement(plan);
    context_describe(context);
    context->executable = "anonpram";
    context->pin = plan->pinnings[0].name;
    for (size_t i = 0; placement->policy != PIN_NONE && i < placement->cpu_count; i++)
        LIST_ADD(context->placement, (int)placement->cpus[i]);
    context->repetitions = plan->repetitions;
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

static void add_suite(struct buffer *into, struct session *session, const struct plan *plan,
                      enum suite suite, struct style style)
{
    bench_rows rows = {0};
    FOR_EACH (row, session->summaries)
        if (row->labels.suite == suite)
            LIST_ADD(rows, *row);
    if (rows.count == 0)
        return;
    rows_choose_baselines(rows);
    buffer_print(into, "\n");
    add_suite_table(into, rows, style);
    struct answers answers = answer_suite(plan, rows);
    FOR_EACH (sentence, answers.sentences) {
        add_line(into, "%s", *sentence);
        /* Away from its table, a finding must say what it is about. */
        LIST_ADD(session->result.findings,
                 suite == SUITE_CORES ? *sentence
                                      : keep_text("%s: %s", suite_names[suite], *sentence));
    }
    if (answers.has_doubts)
        add_line(into, "Where there is no clear answer, more --repetitions may find one.");
    free(answers.sentences.each);
    free(rows.each);
}

static void add_preamble(struct buffer *into, const struct session *session)
{
    const struct context *context = &session->result.context;
    bool has_fewer = false;
    FOR_EACH (row, session->summaries)
        has_fewer |= !row->cut_off && row->repetitions < context->repetitions;
    add_line(into, "%s, %s, --pin %s", context->cpu_model,
             context->topology.summary ? context->topology.summary : "", context->pin);
    if (context->repetitions == 1)
        add_line(into, "One repetition of each row, which gives no interval.");
    else
        add_line(into,
                 "Medians of %s%" PRIu64
                 " interleaved repetitions, with %s%.0f%% intervals; * marks outliers "
                 "among them.",
                 has_fewer ? "up to " : "", context->repetitions, has_fewer ? "at best " : "",
                 floor(100 * median_interval_confidence(context->repetitions)));
    FOR_EACH (warning, context->conditions.warnings)
        add_line(into, "Beware: %s.", *warning);
    if (!session->result.complete)
        add_line(into, "Not everything was measured: these are the readings that finished.");
}

static void report_progress(double share, const char *name)
{
    show_progress(share, "%s", name);
}

static void report_failure(const char *sentence)
{
    say_error("%s", sentence);
}

static void take_record(void *context, const struct bench_case *measured, struct record *record)
{
    struct session *session = context;
    LIST_ADD(session->summaries, rows_add(&session->result, measured, record));
}

static int measure(struct session *session, const struct plan *plan, double most_seconds,
                   struct output *output, enum format format)
{
    struct result *result = &session->result;
    stop_catch_signals();
    describe(&result->context, plan);
    struct turns_outcome outcome = turns_measure(&(struct turns_request){
        plan->cases.each, plan->cases.count, plan->repetitions, most_seconds, report_progress,
        report_failure, take_record, session});
    const bool is_short = session->summaries.count < plan->cases.count;
    if (outcome.was_hurried)
        say_warning("to end within %.0f seconds, some rows got fewer repetitions%s: give "
                    "--repetitions to lift that limit",
                    most_seconds, is_short ? ", or none" : "");
    result->complete = !outcome.has_failed && !stop_is_wanted() && !is_short;
    const char *unsteadiness = rows_find_unsteadiness(session->summaries);
    if (unsteadiness) {
        LIST_ADD(result->context.conditions.warnings, unsteadiness);
        say_warning("%s", unsteadiness);
    }

    struct buffer text = {0};
    add_preamble(&text, session);
    for (enum suite suite = SUITE_NAMING; suite < SUITES_END; suite++)
        add_suite(&text, session, plan, suite, output_style(output));
    if (format != FORMAT_TABLE)
        text.length = 0;
    if (format == FORMAT_CSV)
        records_add_csv(&text, &bench_row_columns, session->summaries.each,
                        session->summaries.count);
    else if (format == FORMAT_JSON)
        buffer_add_document(&text, record_json(&result_columns, result));
    if (session->summaries.count == 0 && (output->path || format == FORMAT_TABLE))
        text.length = 0;
    int status = output_finish(output, &text);
    for (size_t i = 0; output->name && i < result->findings.count; i++)
        say_note("%s", result->findings.each[i]);
    return result->complete ? status : EXIT_FAILED;
}

struct planned_row {
    const char *run_name;
    double seconds;
};

struct dry_run {
    uint64_t schema;
    text_list rows;
    double seconds;
    struct layout topology;
};

#define RECORD struct planned_row
static DEFINE_COLUMNS(planned_row_columns, {COLUMN(run_name)}, {COLUMN(seconds)});
#undef RECORD

#define RECORD struct dry_run
static DEFINE_COLUMNS(dry_run_columns, {COLUMN(schema)}, {LIST_COLUMN(rows)}, {COLUMN(seconds)},
                      {COLUMN(topology), .record = &layout_columns});
#undef RECORD

static int show_plan(const struct plan *plan, double seconds, struct output *output,
                     enum format format)
{
    struct dry_run dry = {RESULT_SCHEMA, .seconds = seconds,
                          .topology = layout_describe(plan_placement(plan)->topology)};
    struct buffer text = {0};
    if (format == FORMAT_CSV)
        columns_add_csv_heading(&text, &planned_row_columns, NULL);
    FOR_EACH (each, plan->cases) {
        struct planned_row row = {each->name, forecast_cases(each, 1, plan->repetitions)};
        LIST_ADD(dry.rows, each->name);
        if (format == FORMAT_CSV)
            record_add_csv(&text, &planned_row_columns, &row, NULL);
        else if (format == FORMAT_TABLE)
            add_line(&text, "%s", each->name);
    }
    if (format == FORMAT_TABLE)
        buffer_print(&text, "\n%zu rows, which would take about %s on %s.\n", plan->cases.count,
                     brief_duration(seconds).text, dry.topology.summary);
    if (format == FORMAT_JSON)
        buffer_add_document(&text, record_json(&dry_run_columns, &dry));
    record_free_lists(&dry_run_columns, &dry);
    return output_finish(output, &text);
}

static int bench(const struct arguments *arguments)
{
    struct session session = {.result = result_begin(RESULT_BENCH)};
    for (const char *name; (name = openmp_drop_setting());)
        LIST_ADD(session.result.context.ignored_environment, name);
    static struct plan plan;
    bench_request_read(&plan, arguments);
    struct output output;
    enum format format = argument_output(arguments, &output);
    double most_seconds = bench_request_most_seconds(arguments);
    double seconds = forecast_cases(plan.cases.each, plan.cases.count, plan.repetitions);
    int status;
    if (argument_text(arguments, "--dry-run")) {
        status = show_plan(&plan, seconds, &output, format);
    } else {
        say_note("measuring %zu row%s, which will take about %s", plan.cases.count,
                 plan.cases.count > 1 ? "s" : "", brief_duration(fmin(seconds, most_seconds)).text);
        status = measure(&session, &plan, most_seconds, &output, format);
    }
    result_free(&session.result);
    free(session.summaries.each);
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
