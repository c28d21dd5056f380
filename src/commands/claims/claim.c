#include "commands/claims/claim.h"

static const char *const sweep_kind_names[] = {"n", "small n", "C", "weak beta", NULL};
static const char *const verdict_names[] = {"holds", "fails", "inconclusive", NULL};
const char *const quantity_names[] = {"rounds", "cells", "random_bits", "errors", NULL};

#define RECORD struct average
static DEFINE_COLUMNS(average_columns, {COLUMN(mean), .is_required = true},
                      {COLUMN(standard_error)}, {COLUMN(max)});
#undef RECORD

#define RECORD struct point
static DEFINE_COLUMNS(point_columns, {COLUMN(n), .is_required = true},
                      {COLUMN(cell_budget), .is_nullable = true}, {COLUMN(trials)},
                      {COLUMN_AS("rounds", averages[QUANTITY_ROUNDS]), .record = &average_columns},
                      {COLUMN_AS("cells", averages[QUANTITY_CELLS]), .record = &average_columns},
                      {COLUMN_AS("random_bits", averages[QUANTITY_BITS]),
                       .record = &average_columns},
                      {COLUMN(duplicates)}, {COLUMN(duplicate_rate), .record = &rate_columns},
                      {COLUMN(saturated)}, {COLUMN(seed)});
#undef RECORD

static bool is_users_algorithm(const void *sweep)
{
    return ((const struct sweep *)sweep)->variant.file.build_sha256;
}

#define RECORD struct sweep
DEFINE_COLUMNS(sweep_columns, {COLUMN_AS("algorithm", variant.algorithm), .is_required = true},
               {COLUMN_AS("growth", variant.growth), .is_nullable = true},
               {COLUMN_AS("beta", variant.beta)}, {COLUMN(over), .words = sweep_kind_names},
               {LIST_COLUMN(points), .record = &point_columns}, FILE_COLUMNS(variant.file),
               {COLUMN(arbiter), .is_optional = true}, {COLUMN(tried_hostile), .is_optional = true},
               {COLUMN(hostile), .is_optional = true});
#undef RECORD

bool claim_counts(const struct claim *claim)
{
    return !claim->control && (claim->could_fail || claim->verdict == VERDICT_FAILS);
}

static void show_verdict(struct buffer *cell, const void *record)
{
    const struct claim *claim = record;
    buffer_print(cell, "%s%s",
                 claim->verdict == VERDICT_HOLDS ? "fits" : verdict_names[claim->verdict],
                 claim_counts(claim) ? "" : ", not counted");
}

const char *quantity_in_words(enum quantity quantity)
{
    return quantity == QUANTITY_CELLS  ? "registers"
           : quantity == QUANTITY_BITS ? "bits"
                                       : quantity_names[quantity];
}

static void show_quantity(struct buffer *cell, const void *claim)
{
    buffer_print(cell, "%s", quantity_in_words(((const struct claim *)claim)->quantity));
}

static void show_constant(struct buffer *cell, const void *claim)
{
    buffer_print(cell, "%.3g", ((const struct claim *)claim)->constant);
}

#define RECORD struct claim
DEFINE_COLUMNS(claim_columns, {COLUMN_AS("algorithm", variant.algorithm), .is_required = true},
               {COLUMN_AS("growth", variant.growth), .is_nullable = true},
               {COLUMN(over), .words = sweep_kind_names},
               {COLUMN(quantity), .words = quantity_names, .is_required = true,
                .heading = "!quantity", .show = show_quantity},
               {COLUMN(bound), .heading = "!bound"},
               {COLUMN(constant), .is_optional = true, .heading = ">constant",
                .show = show_constant},
               {COLUMN(drift), .is_optional = true},
               {COLUMN_AS("drift_low", drift_interval.low), .is_optional = true},
               {COLUMN_AS("drift_high", drift_interval.high), .is_optional = true},
               {COLUMN(verdict), .words = verdict_names, .is_required = true, .heading = "verdict",
                .show = show_verdict},
               {COLUMN(evidence), .heading = "evidence"}, {COLUMN(control)},
               {COLUMN(could_fail), .before = "true"},
               {LIST_COLUMN(fitted), .is_optional = true, .is_json_only = true},
               {COLUMN(rests_on_drift), .is_optional = true, .is_json_only = true},
               {COLUMN(arbiter), .is_optional = true});
#undef RECORD
