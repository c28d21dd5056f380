#include "results/result.h"

static bool is_run(const void *result)
{
    return ((const struct result *)result)->context.command == RESULT_RUN;
}

static bool is_bench(const void *result)
{
    return ((const struct result *)result)->context.command == RESULT_BENCH;
}

static bool is_claims(const void *result)
{
    return ((const struct result *)result)->context.command == RESULT_CLAIMS;
}

static bool is_topo(const void *result)
{
    return ((const struct result *)result)->context.command == RESULT_TOPO;
}

static bool has_times(const void *result)
{
    return is_run(result) || is_bench(result);
}

#define RECORD struct result
DEFINE_COLUMNS(result_columns, {COLUMN(schema)}, {COLUMN(complete)},
               {COLUMN(context), .record = &context_columns},
               {LIST_COLUMN(placements), .record = &sighting_columns, .applies = is_run},
               {LIST_COLUMN(findings), .applies = is_bench},
               {LIST_COLUMN(benchmarks), .record = &bench_row_columns, .applies = is_bench,
                .is_required = true},
               {LIST_COLUMN(bounds), .record = &bench_row_columns, .applies = is_bench},
               {LIST_COLUMN(comparisons), .record = &comparison_columns, .applies = has_times},
               {LIST_COLUMN(claims), .record = &claim_columns, .applies = is_claims},
               {LIST_COLUMN(sweeps), .record = &sweep_columns, .applies = is_claims,
                .is_required = true},
               {COLUMN(pin), .applies = is_topo}, {COLUMN(this_machine), .applies = is_topo},
               {COLUMN(topology), .record = &layout_columns, .applies = is_topo},
               {LIST_COLUMN(placement), .applies = is_topo, .is_required = true},
               {LIST_COLUMN(drawing), .applies = is_topo});
#undef RECORD

struct result result_begin(enum result_kind kind)
{
    return (struct result){RESULT_SCHEMA, .context.command = kind};
}

void result_free(struct result *result)
{
    record_free_lists(&result_columns, result);
    free(result->summary.each);
    result->summary = (summary_list){0};
}
