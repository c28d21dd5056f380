#include "commands/show/present.h"

#include "cli/markdown.h"
#include "cli/message.h"
#include "commands/bench/bench_text.h"
#include "commands/bench/rows.h"
#include "commands/claims/verdicts.h"

#include <math.h>

static void add_topo_csv(struct buffer *into, const struct result *result)
{
    buffer_print(into, "thread,");
    columns_add_csv_heading(into, &cpu_place_columns, NULL);
    for (size_t thread = 0; thread < result->placement.count; thread++) {
        struct cpu_place place = {-1, -1, -1, -1, -1, -1};
        FOR_EACH (each, result->topology.cpus)
            if (each->cpu == result->placement.each[thread])
                place = *each;
        buffer_print(into, "%zu,", thread);
        record_add_csv(into, &cpu_place_columns, &place, NULL);
    }
}

/* Without a saved drawing, each CPU's place is listed. */
static void add_drawing(struct buffer *into, const struct result *result, struct style style)
{
    struct buffer lines = {0};
    FOR_EACH (line, result->drawing)
        add_line(&lines, "%s", *line);
    if (result->drawing.count == 0) {
        add_line(&lines, "%s", result->topology.summary);
        FOR_EACH (place, result->topology.cpus) {
            buffer_print(&lines, "%sPackage %d, core %d: CPU %d",
                         place == result->topology.cpus.each ? "\n" : "", place->package,
                         place->core, place->cpu);
            for (size_t thread = 0; thread < result->placement.count; thread++)
                if (result->placement.each[thread] == place->cpu)
                    buffer_print(&lines, " [thread %zu]", thread);
            buffer_print(&lines, "\n");
        }
    }
    if (style.is_markdown)
        markdown_add_drawing(into, lines.text);
    else
        buffer_print(into, "%s\n", lines.text);
    buffer_free(&lines);
}

static void add_topo_answer(struct buffer *into, const struct result *result)
{
    const size_t threads = result->placement.count;
    buffer_print(into, "%zu thread%s", threads, threads > 1 ? "s" : "");
    if (threads == 0 || result->placement.each[0] < 0)
        add_line(into, ", free to move over all of these CPUs.");
    else
        add_line(into, ", as --pin %s would place them.", result->pin);
    if (!result->this_machine)
        add_line(into, "This is not the machine at hand.");
}

static void add_csv(struct buffer *into, const struct result *result)
{
    if (result->context.command == RESULT_BENCH) {
        bench_rows summaries = rows_summaries(result);
        records_add_csv(into, &bench_row_columns, summaries.each, summaries.count);
        free(summaries.each);
    } else if (result->context.command == RESULT_CLAIMS) {
        records_add_csv(into, &claim_columns, result->claims.each, result->claims.count);
    } else {
        add_topo_csv(into, result);
    }
}

static void add_text(struct buffer *into, const struct result *result, bool lists_all,
                     struct style style)
{
    if (result->context.command == RESULT_BENCH) {
        bench_text_add(into, result, style);
    } else if (result->context.command == RESULT_CLAIMS) {
        verdicts_add_text(into, result, lists_all, style);
    } else {
        add_drawing(into, result, style);
        add_topo_answer(into, result);
    }
}

static void say_result_answer(const struct result *result)
{
    struct buffer answer = {0};
    if (result->context.command == RESULT_BENCH) {
        bench_text_add_answer(&answer, result, terminal_style(fileno(stderr)));
    } else if (result->context.command == RESULT_CLAIMS) {
        verdicts_add_answer(&answer, result);
    } else {
        add_line(&answer, "%s", result->topology.summary);
        add_topo_answer(&answer, result);
    }
    say_answer(&answer);
}

int present_result(const struct result *result, bool lists_all, struct output *output,
                   enum format format)
{
    const bool is_empty = !result->benchmarks.count && !result->bounds.count &&
                          !result->sweeps.count && !result->placement.count;
    struct buffer text = {0};
    /* With nothing to show, a file is left as it was. */
    if (is_empty &&
        (output->path || (format == FORMAT_TABLE && result->context.command == RESULT_BENCH)))
        return output_finish(output, &text);
    if (format == FORMAT_JSON)
        buffer_add_document(&text, record_json(&result_columns, result));
    else if (format == FORMAT_CSV)
        add_csv(&text, result);
    else
        add_text(&text, result, lists_all, output_style(output));
    int status = output_finish(output, &text);
    if (output_hides_answer(output))
        say_result_answer(result);
    return status;
}

#define RECORD struct listing
static DEFINE_COLUMNS(listing_columns, {COLUMN(algorithm), .heading = "!algorithm"},
                      {COLUMN(growth), .is_nullable = true, .heading = "!growth"},
                      {COLUMN(model), .heading = "model"}, {COLUMN(kind), .heading = "kind"},
                      {COLUMN(memory), .heading = "memory"},
                      {COLUMN(registers), .heading = "registers"},
                      {COLUMN(rounds), .heading = "+rounds"},
                      {COLUMN(default_beta), .heading = ">beta"});
#undef RECORD

#define RECORD struct listings
DEFINE_COLUMNS(listings_columns, {COLUMN(schema)},
               {LIST_COLUMN(algorithms), .record = &listing_columns, .is_required = true});
#undef RECORD

int present_listings(const struct listings *listings, struct output *output, enum format format)
{
    struct buffer text = {0};
    if (format == FORMAT_JSON) {
        buffer_add_document(&text, record_json(&listings_columns, listings));
    } else if (format == FORMAT_CSV) {
        records_add_csv(&text, &listing_columns, listings->algorithms.each,
                        listings->algorithms.count);
    } else {
        records_add_table(&text, &listing_columns, listings->algorithms.each,
                          listings->algorithms.count, NULL, output_style(output));
        buffer_print(&text,
                     "\nLas Vegas algorithms are told n and always give 1..n. Monte Carlo ones "
                     "are not, and may give duplicates.\nThe knockout, duel, tradeoff and optimal "
                     "algorithms are "
                     "not in the paper, and 'run all' leaves them out.\nKnockout and duel read "
                     "least. \"Optimal\" means in rounds, for that many registers.\n");
    }
    return output_finish(output, &text);
}

struct forecast_row {
    const char *run_name;
    double seconds;
};

#define RECORD struct forecast_row
static DEFINE_COLUMNS(forecast_row_columns, {COLUMN(run_name)}, {COLUMN(seconds)});
#undef RECORD

#define RECORD struct dry_run
DEFINE_COLUMNS(dry_run_columns, {COLUMN(schema)}, {LIST_COLUMN(rows), .is_required = true},
               {COLUMN(seconds)}, {COLUMN(topology), .record = &layout_columns}, {COLUMN(adaptive)},
               {LIST_COLUMN(row_seconds)});
#undef RECORD

int present_dry_run(const struct dry_run *dry_run, struct output *output, enum format format)
{
    struct buffer text = {0};
    struct buffer answer = {0};
    add_line(&answer, "%zu rows, which would take %sabout %s on %s.", dry_run->rows.count,
             dry_run->adaptive ? "at most " : "", format_duration(dry_run->seconds).text,
             dry_run->topology.summary);
    if (format == FORMAT_JSON)
        buffer_add_document(&text, record_json(&dry_run_columns, dry_run));
    if (format == FORMAT_CSV)
        columns_add_csv_heading(&text, &forecast_row_columns, NULL);
    for (size_t i = 0; i < dry_run->rows.count; i++) {
        struct forecast_row row = {dry_run->rows.each[i], i < dry_run->row_seconds.count
                                                              ? dry_run->row_seconds.each[i]
                                                              : NAN};
        if (format == FORMAT_CSV)
            record_add_csv(&text, &forecast_row_columns, &row, NULL);
        else if (format == FORMAT_TABLE)
            add_line(&text, "%s", row.run_name);
    }
    if (format == FORMAT_TABLE)
        buffer_print(&text, "\n%s", answer.text);
    int status = output_finish(output, &text);
    answer.length = output_hides_answer(output) ? answer.length : 0;
    say_answer(&answer);
    return status;
}
