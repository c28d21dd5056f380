#include "commands/claims/judge.h"

#include "commands/claims/control.h"
#include "commands/claims/drift.h"
#include "commands/claims/second_look.h"
#include "commands/claims/shape.h"

#include <math.h>
#include <string.h>

/* Between its extremes, a tradeoff may lie this far above its bound's constant at the worse one. */
#define BULGE_ALLOWED 2.0

struct hearing {
    const struct sweep *sweep;
    const struct point *points;
    size_t count;
    bool is_control;
    bool is_foregone; /* the paper or the machine itself rules out a failure, so a fit is no news */
    claim_list *claims;
};

static struct claim *add_claim(const struct hearing *hearing, enum quantity quantity,
                               const char *bound, enum verdict verdict, const char *evidence)
{
    LIST_ADD(*hearing->claims, (struct claim){hearing->sweep->variant,
                                              hearing->sweep->over,
                                              quantity,
                                              bound,
                                              NAN,
                                              NAN,
                                              {NAN, NAN},
                                              verdict,
                                              evidence,
                                              hearing->is_control,
                                              .could_fail = !hearing->is_foregone,
                                              .arbiter = hearing->sweep->arbiter});
    return &hearing->claims->each[hearing->claims->count - 1];
}

/* C is the budget where there is one, and otherwise the registers that were really written. */
static double bound_at(const struct point *point, const char *bound)
{
    return shape_value(bound, (double)point->n,
                       point->cell_budget ? (double)point->cell_budget
                                          : point->averages[QUANTITY_CELLS].mean);
}

/* Each point's mean over the bound. Returns their range. */
static struct interval find_ratios(const struct hearing *hearing, enum quantity quantity,
                                   const char *bound, double *ratios)
{
    struct interval range = {INFINITY, 0};
    for (size_t i = 0; i < hearing->count; i++) {
        ratios[i] =
            hearing->points[i].averages[quantity].mean / bound_at(&hearing->points[i], bound);
        range = (struct interval){fmin(range.low, ratios[i]), fmax(range.high, ratios[i])};
    }
    return range;
}

static void add_fit(struct claim *claim, const struct hearing *hearing, double constant)
{
    claim->constant = constant;
    FOR_EACH (point, hearing->sweep->points)
        LIST_ADD(claim->fitted, constant * bound_at(point, claim->bound));
}

static void judge_drift(const struct hearing *hearing, enum quantity quantity, const char *bound)
{
    if (!bound)
        return;
    double sizes[MOST_POINTS] = {0};
    double ratios[MOST_POINTS] = {0};
    double bounds[MOST_POINTS] = {0};
    double saturated_from = 0;
    for (size_t i = hearing->count; i-- > 0;) {
        sizes[i] = (double)hearing->points[i].n;
        bounds[i] = bound_at(&hearing->points[i], bound);
        if (quantity == QUANTITY_BITS && hearing->points[i].saturated)
            saturated_from = sizes[i];
    }
    if (!(find_ratios(hearing, quantity, bound, ratios).low > 0)) {
        add_claim(hearing, quantity, bound, VERDICT_INCONCLUSIVE,
                  "it uses none, or the bound is not positive");
        return;
    }
    struct drift drift = drift_fit(sizes, ratios, hearing->count);
    struct claim *claim =
        add_claim(hearing, quantity, bound, drift_judge(drift, !shape_is_lower_bound(bound)), NULL);
    const char *against =
        claim->verdict == VERDICT_FAILS || hearing->is_foregone || saturated_from
            ? NULL
            : second_look(hearing->sweep, quantity, bounds, claim->verdict == VERDICT_INCONCLUSIVE);
    if (against) {
        claim->verdict = VERDICT_FAILS;
        claim->evidence = against;
    } else if (saturated_from && claim->verdict != VERDICT_FAILS) {
        claim->verdict = VERDICT_INCONCLUSIVE;
        claim->evidence = keep_text("64-bit labels saturate from n = %.0f", saturated_from);
    } else if (hearing->is_foregone && claim->verdict == VERDICT_FAILS && drift.exponent < 0 &&
               ratios[hearing->count - 1] >= 1) {
        /* As where rounds are a large constant plus the bound. */
        claim->verdict = VERDICT_INCONCLUSIVE;
        claim->evidence =
            keep_text("it nears the bound, and is still %.3g times it", ratios[hearing->count - 1]);
    } else if (hearing->count < 3) {
        claim->evidence = "too few sizes: raise --effort";
    } else {
        claim->rests_on_drift = true;
        claim->evidence =
            keep_text("drift %+.2f [%+.2f, %+.2f] up to n = %.0f", drift.exponent,
                      drift.interval.low, drift.interval.high, sizes[hearing->count - 1]);
    }
    claim->drift = drift.exponent;
    claim->drift_interval = drift.interval;
    add_fit(claim, hearing, drift.constant);
}

static void judge_entropy(const struct hearing *hearing)
{
    double ratios[MOST_POINTS] = {0};
    double least = find_ratios(hearing, QUANTITY_BITS, "lg n!", ratios).low;
    add_fit(add_claim(hearing, QUANTITY_BITS, "at least (lg n!)",
                      least >= 1 ? VERDICT_HOLDS : VERDICT_FAILS,
                      keep_text("never below %.2f times that", least)),
            hearing, least);
}

static void judge_budget(const struct hearing *hearing)
{
    double most = 0;
    FOR_EACH (point, hearing->sweep->points)
        most = fmax(most, point->averages[QUANTITY_CELLS].max / bound_at(point, "C"));
    add_fit(add_claim(hearing, QUANTITY_CELLS, "at most (C)",
                      most <= 1 ? VERDICT_HOLDS : VERDICT_FAILS,
                      keep_text("never above %.2f times that", most)),
            hearing, most);
}

/* The verdict so far, with one more rate's interval set against its bound. */
static enum verdict judge_rate(enum verdict so_far, struct rate rate, double bound)
{
    if (rate.low > bound)
        return VERDICT_FAILS;
    return rate.high > bound && so_far == VERDICT_HOLDS ? VERDICT_INCONCLUSIVE : so_far;
}

/*
 * A Las Vegas trial with duplicates would have failed the check of its names, and ended the sweep.
 */
static void judge_errors(const struct hearing *hearing, bool las_vegas)
{
    enum verdict verdict = VERDICT_HOLDS;
    double trials = 0;
    const struct point *worst = hearing->points;
    FOR_EACH (point, hearing->sweep->points) {
        trials += (double)point->trials;
        worst = point->duplicate_rate.rate > worst->duplicate_rate.rate ? point : worst;
        verdict = judge_rate(verdict, point->duplicate_rate, 1 / (double)point->n);
    }
    if (las_vegas)
        verdict = worst->duplicates ? VERDICT_FAILS : VERDICT_HOLDS;
    const char *evidence =
        worst->duplicates
            ? keep_text("at worst %.2g, at n = %.0f; %s trials", worst->duplicate_rate.rate,
                        (double)worst->n, format_count(trials).text)
            : keep_text("none in %s trials", format_count(trials).text);
    add_claim(hearing, QUANTITY_ERRORS, las_vegas ? "none" : "at most (1 / n)", verdict, evidence);
}

static void judge_tradeoff(const struct hearing *hearing, const char *bound)
{
    double ratios[MOST_POINTS] = {0};
    struct interval range = find_ratios(hearing, QUANTITY_ROUNDS, bound, ratios);
    bool holds = range.high <= BULGE_ALLOWED * fmax(ratios[0], ratios[hearing->count - 1]);
    const struct point *last = &hearing->points[hearing->count - 1];
    add_fit(add_claim(hearing, QUANTITY_ROUNDS, bound, holds ? VERDICT_HOLDS : VERDICT_FAILS,
                      keep_text("%.3g to %.3g times that, for C up to %.0f at n = %.0f", range.low,
                                range.high, (double)last->cell_budget, (double)last->n)),
            hearing, range.high);
}

/* With no error seen, a count that is broken could not be told from a bound that holds. */
static void judge_weakened(const struct hearing *hearing)
{
    enum verdict verdict = VERDICT_HOLDS;
    double duplicates = 0;
    double most = 0;
    FOR_EACH (point, hearing->sweep->points) {
        double bound = naming_cost(&point->plan, point->n).duplicates;
        bound = bound > 0 ? bound : pow((double)point->n, -point->plan.parameters.beta);
        duplicates += (double)point->duplicates;
        most = fmax(most, point->duplicate_rate.rate / bound);
        verdict = judge_rate(verdict, point->duplicate_rate, bound);
    }
    add_claim(hearing, QUANTITY_ERRORS, "O(n^-beta)", duplicates ? verdict : VERDICT_INCONCLUSIVE,
              keep_text("%s at beta %g; at worst %.2f of its bound", format_count(duplicates).text,
                        hearing->sweep->variant.beta, most));
}

static void judge_growth(struct hearing *hearing, const pram_algorithm *algorithm,
                         const pram_bounds *bounds)
{
    judge_drift(hearing, QUANTITY_ROUNDS, bounds->rounds);
    if (hearing->is_control)
        return;
    /* docs/lower-bounds.md proves these bounds only for naming, on Arbitrary and Common. */
    const bool has_lower_bounds = algorithm->model <= PRAM_MODEL_COMMON &&
                                  !algorithm_has_judge(algorithm) && !hearing->sweep->hostile;
    const bool common = algorithm->model == PRAM_MODEL_COMMON;
    hearing->is_foregone = true;
    if (has_lower_bounds) {
        judge_drift(hearing, QUANTITY_ROUNDS, common ? "Omega(n log n / C)" : "Omega(n / C)");
        judge_drift(hearing, QUANTITY_ROUNDS, "Omega(log n / log log n)");
    }
    hearing->is_foregone = algorithm->registers != 0;
    if (!algorithm->fewest_cells)
        judge_drift(hearing, QUANTITY_CELLS, bounds->registers);
    hearing->is_foregone = false;
    judge_drift(hearing, QUANTITY_BITS, bounds->bits);
    hearing->is_foregone = true;
    if (has_lower_bounds)
        judge_entropy(hearing);
    if (algorithm->las_vegas)
        judge_errors(hearing, true);
}

void judge_sweep(const struct sweep *sweep, claim_list *claims)
{
    const struct naming_plan *plan = &sweep->points.each[0].plan;
    const pram_algorithm *algorithm = plan->algorithm;
    const pram_bounds *bounds = algorithm_bounds(algorithm, plan->parameters.growth);
    struct hearing hearing = {
        sweep, sweep->points.each, sweep->points.count, algorithm == &planted_slow_lv, false,
        claims};
    const size_t first = claims->count;
    if (sweep->over == SWEEP_N) {
        judge_growth(&hearing, algorithm, bounds);
    } else if (sweep->over == SWEEP_ERRORS) {
        judge_errors(&hearing, false);
    } else if (sweep->over == SWEEP_WEAKENED) {
        judge_weakened(&hearing);
    } else {
        if (bounds->rounds)
            judge_tradeoff(&hearing, bounds->rounds);
        hearing.is_foregone = true;
        judge_budget(&hearing);
    }
    for (size_t i = first; sweep->hostile && i < claims->count; i++)
        claims->each[i].evidence =
            keep_text("with --arbiter %s, %s", sweep->arbiter, claims->each[i].evidence);
}
