#include "commands/bench/dry_run.h"

#include "measure/decision.h"
#include "measure/forecast.h"
#include "results/kind.h"

#include <math.h>

struct dry_run {
    uint64_t schema;
    text_list rows;
    double seconds;
    struct layout topology;
    bool adaptive;
    LIST_OF(double) row_seconds;
};

struct forecast_row {
    const char *run_name;
    double seconds;
};

#define RECORD struct forecast_row
static DEFINE_COLUMNS(forecast_row_columns, {COLUMN(run_name)}, {COLUMN(seconds)});
#undef RECORD

#define RECORD struct dry_run
static DEFINE_COLUMNS(dry_run_columns, {COLUMN(schema)}, {LIST_COLUMN(rows), .is_required = true},
                      {COLUMN(seconds)}, {COLUMN(topology), .record = &layout_columns},
                      {COLUMN(adaptive)}, {LIST_COLUMN(row_seconds)});
#undef RECORD

static void add_answer(struct buffer *into, const void *result, struct style style)
{
    (void)style;
    const struct dry_run *dry = result;
    add_line(into, "%zu rows, which would take %sabout %s on %s.", dry->rows.count,
             dry->adaptive ? "at most " : "", format_duration(dry->seconds).text,
             dry->topology.summary);
}

static void add_text(struct buffer *into, const void *result, struct style style)
{
    FOR_EACH (name, ((const struct dry_run *)result)->rows)
        add_line(into, "%s", *name);
    buffer_print(into, "\n");
    add_answer(into, result, style);
}

static void add_csv(struct buffer *into, const void *result)
{
    const struct dry_run *dry = result;
    columns_add_csv_heading(into, &forecast_row_columns, NULL);
    for (size_t i = 0; i < dry->rows.count; i++) {
        const struct forecast_row row = {
            dry->rows.each[i], i < dry->row_seconds.count ? dry->row_seconds.each[i] : NAN};
        record_add_csv(into, &forecast_row_columns, &row, NULL);
    }
}

const struct result_kind dry_run_kind = {"bench --dry-run",  "seconds",
                                         &dry_run_columns,   .add_text = add_text,
                                         .add_csv = add_csv, .add_answer = add_answer};

int dry_run_write(const struct plan *plan, double seconds, struct output *output,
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
    int status = result_write(&dry_run_kind, &dry, output, format);
    result_free(&dry_run_kind, &dry);
    return status;
}
