/* The result of `anonpram claims`: its columns, and its text for people to read. */
#include "commands/claims/claim.h"
#include "commands/claims/shape.h"
#include "results/kind.h"

#include <inttypes.h>
#include <math.h>

static unsigned count_verdicts(claim_list claims, enum verdict verdict)
{
    unsigned count = 0;
    FOR_EACH (claim, claims)
        count += claim_counts(claim) && claim->verdict == verdict;
    return count;
}

static const char *explain(const struct claim *claim)
{
    if (!claim->rests_on_drift)
        return claim->verdict == VERDICT_FAILS && !isnan(claim->drift) ? "it outgrows the bound: "
                                                                       : "";
    if (claim->verdict == VERDICT_FAILS)
        return shape_is_lower_bound(claim->bound) ? "it falls behind the bound: "
                                                  : "it outgrows the bound: ";
    return "too uneven to tell: ";
}

static void add_those_that(struct buffer *into, claim_list claims, enum verdict verdict,
                           const char *heading)
{
    if (count_verdicts(claims, verdict) == 0)
        return;
    add_line(into, "%s", heading);
    FOR_EACH (claim, claims) {
        if (!claim_counts(claim) || claim->verdict != verdict)
            continue;
        buffer_print(into, "  ");
        add_variant_name(into, claim);
        add_line(into, ", %s %s: %s%s", quantity_in_words(claim->quantity), claim->bound,
                 explain(claim), claim->evidence);
    }
    buffer_print(into, "\n");
}

/* The claims of one variant, from that one on. They lie together. */
static claim_list variant_from(claim_list claims, size_t first)
{
    size_t end = first;
    while (end < claims.count &&
           is_same_variant(&claims.each[end].variant, &claims.each[first].variant))
        end++;
    return (claim_list){end > first ? claims.each + first : NULL, end - first};
}

static const char *worst_verdict(claim_list claims, enum quantity quantity)
{
    const char *const words[] = {"-", quantity == QUANTITY_CELLS ? "in budget" : "none seen",
                                 "fits", "open", "FAILS"};
    static const size_t ranks[] = {
        [VERDICT_HOLDS] = 2, [VERDICT_INCONCLUSIVE] = 3, [VERDICT_FAILS] = 4};
    const bool is_enforced = quantity == QUANTITY_CELLS || quantity == QUANTITY_ERRORS;
    size_t worst = 0;
    FOR_EACH (claim, claims)
        if (claim->quantity == quantity)
            worst = max_u64(worst, claim_counts(claim) ? ranks[claim->verdict] : is_enforced);
    return words[worst];
}

static void add_range_of_n(struct buffer *into, sweep_list sweeps, const struct variant *variant)
{
    FOR_EACH (sweep, sweeps) {
        if (sweep->over == SWEEP_N && sweep->points.count > 0 &&
            is_same_variant(&sweep->variant, variant)) {
            buffer_print(into, "%" PRIu64 " to %" PRIu64, sweep->points.each->n,
                         sweep->points.each[sweep->points.count - 1].n);
            return;
        }
    }
}

static const char *first_arbiter(sweep_list sweeps)
{
    FOR_EACH (sweep, sweeps)
        if (sweep->arbiter)
            return keep_text(", arbiter %s%s", sweep->arbiter,
                             sweep->tried_hostile ? ", min and max" : "");
    return "";
}

static void add_overview(struct buffer *into, const struct claims_result *result,
                         struct style style)
{
    const claim_list claims = result->claims;
    struct buffer cells = {0};
    buffer_print(&cells, "!algorithm\tn\trounds\tregisters\tbits\terrors\n");
    claim_list own;
    for (size_t i = 0; (own = variant_from(claims, i)).count && !own.each->control;
         i += own.count) {
        add_variant_name(&cells, own.each);
        buffer_print(&cells, "\t");
        add_range_of_n(&cells, result->sweeps, &own.each->variant);
        for (enum quantity quantity = QUANTITY_ROUNDS; quantity <= QUANTITY_ERRORS; quantity++)
            buffer_print(&cells, "\t%s", worst_verdict(own, quantity));
        buffer_print(&cells, "\n");
    }
    table_render(into, cells.text, style);
    buffer_free(&cells);
}

static void add_every_verdict(struct buffer *into, claim_list claims, struct style style)
{
    claim_list own;
    for (size_t i = 0; (own = variant_from(claims, i)).count; i += own.count) {
        buffer_print(into, "\n");
        add_variant_name(into, own.each);
        buffer_print(into, ":\n");
        records_add_table(into, &claim_columns, own.each, own.count, NULL, style);
    }
}

static void add_count(struct buffer *into, claim_list claims)
{
    add_line(into,
             "Of the bounds that could fail, %u fitted the counts, %u stayed open and %u failed.",
             count_verdicts(claims, VERDICT_HOLDS), count_verdicts(claims, VERDICT_INCONCLUSIVE),
             count_verdicts(claims, VERDICT_FAILS));
}

static void add_text(struct buffer *into, const void *record, struct style style)
{
    const struct claims_result *result = record;
    const bool lists_all = style.lists_all;
    const claim_list claims = result->claims;
    const unsigned failed = count_verdicts(claims, VERDICT_FAILS);
    const unsigned open = count_verdicts(claims, VERDICT_INCONCLUSIVE);
    add_those_that(into, claims, VERDICT_FAILS, "Failed:");
    add_those_that(into, claims, VERDICT_INCONCLUSIVE, "Open:");
    add_overview(into, result, style);
    if (lists_all)
        add_every_verdict(into, claims, style);
    if (lists_all || failed || open)
        buffer_print(into, "\nThe drift is e in measured / bound = c (lg n)^e, with its 95%% "
                           "interval. A bound fits if that is below 1/3.");
    if (open)
        buffer_print(into, "\nA larger --effort may settle a bound that is open.");
    buffer_print(into,
                 "\nA fit is evidence over that range of n, and no proof. Lower bounds, and what "
                 "the machine checks in every trial, are not "
                 "counted.%s\nseed %" PRIu64 ", engine fibers, effort %g",
                 lists_all ? "" : " --all lists every verdict.", result->context.seed,
                 result->context.effort);
    add_line(into, "%s", first_arbiter(result->sweeps));
    buffer_print(into, "\n");
    if (!result->complete)
        add_line(into, "It stopped early: these are the sweeps that it finished.");
    const struct claim *last = claims.count ? &claims.each[claims.count - 1] : NULL;
    if (last && last->control)
        add_line(into,
                 "Self-check: a planted algorithm, slower than its bound by a factor of log n, %s.",
                 last->verdict == VERDICT_FAILS ? "was rejected, as it must be"
                                                : "was NOT rejected: raise --effort");
    add_count(into, claims);
}

static void add_answer(struct buffer *into, const void *record, struct style style)
{
    (void)style;
    const struct claims_result *result = record;
    add_those_that(into, result->claims, VERDICT_FAILS, "Failed:");
    add_count(into, result->claims);
}

static void add_csv(struct buffer *into, const void *result)
{
    const claim_list claims = ((const struct claims_result *)result)->claims;
    records_add_csv(into, &claim_columns, claims.each, claims.count);
}

static bool is_empty(const void *result)
{
    return ((const struct claims_result *)result)->sweeps.count == 0;
}

#define RECORD struct claims_result
static DEFINE_COLUMNS(result_columns, ENVELOPE_COLUMNS,
                      {LIST_COLUMN(claims), .record = &claim_columns},
                      {LIST_COLUMN(sweeps), .record = &sweep_columns, .is_required = true});
#undef RECORD

const struct result_kind claims_kind = {
    "claims",           .columns = &result_columns, .has_report = true,  .add_text = add_text,
    .add_csv = add_csv, .add_answer = add_answer,   .is_empty = is_empty};
