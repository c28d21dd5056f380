#include "naming/plan.h"

#include "support/error.h"
#include "support/limits.h"
#include "support/sized.h"
#include "support/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    DEFAULT_CELLS = 64,
    DEFAULT_BETA = 3
};

size_t algorithm_variants(const pram_algorithm *algorithm, pram_naming_options *variants)
{
    variants[0] = (pram_naming_options){.size = sizeof *variants, .descriptor = algorithm};
    if (!algorithm_has_growth(algorithm))
        return 1;
    variants[1] = variants[0];
    variants[0].growth = PRAM_GROWTH_ADD;
    variants[1].growth = PRAM_GROWTH_DOUBLE;
    return 2;
}

pram_status algorithm_check(const pram_algorithm *algorithm, pram_error *error)
{
    if (algorithm->size < offsetof(pram_algorithm, judge))
        return REFUSE(error, "the descriptor needs .size = sizeof(pram_algorithm)");
    pram_algorithm known;
    pram_status status = sized_import(&known, sizeof known, algorithm, "pram_algorithm", error);
    if (status != PRAM_OK)
        return status;
    char name[LONGEST_ALGORITHM_NAME + 1] = "";
    if (known.name) {
        memcpy(name, known.name, strnlen(known.name, LONGEST_ALGORITHM_NAME));
        text_make_printable(name);
    }
    if (!name[0] || strcmp(name, known.name) != 0)
        return REFUSE(error, "the descriptor needs a .name of 1 to %d printable bytes",
                      LONGEST_ALGORITHM_NAME);
    if (!known.run)
        return REFUSE(error, "the descriptor of %s needs a .run", name);
    if ((unsigned)known.model > PRAM_MODEL_SUM)
        return REFUSE(error, "the .model of %s, %d, is not a pram_model", name, (int)known.model);
    if (known.registers && known.fewest_cells)
        return REFUSE(error, "%s has both .registers and .fewest_cells: give one budget", name);
    return PRAM_OK;
}

pram_algorithm algorithm_copy(const pram_algorithm *algorithm)
{
    pram_algorithm copy;
    sized_import(&copy, sizeof copy, algorithm, "pram_algorithm", NULL);
    copy.size = sizeof copy;
    return copy;
}

static pram_status check_beta(const pram_algorithm *algorithm, double beta, pram_error *error)
{
    if (!(beta >= LIMIT_BETA_MIN && beta <= LIMIT_BETA_MAX))
        return REFUSE(error, "beta is a number from %g to %g, not %g", LIMIT_BETA_MIN,
                      LIMIT_BETA_MAX, beta);
    const char *why = algorithm->beta_why ? algorithm->beta_why : "it does not work";
    if (algorithm->beta_to > 0 && beta > algorithm->beta_to)
        return REFUSE(error, "%s needs beta of at most %g, not %g: otherwise %s", algorithm->name,
                      algorithm->beta_to, beta, why);
    if (beta < algorithm->beta_from || beta <= algorithm->beta_above)
        return REFUSE(error, "%s needs beta %s %g, not %g: otherwise %s", algorithm->name,
                      algorithm->beta_from > 0 ? "of at least" : "above",
                      fmax(algorithm->beta_from, algorithm->beta_above), beta, why);
    return PRAM_OK;
}

static pram_status check_k(const pram_algorithm *algorithm, const pram_naming_options *options,
                           pram_error *error)
{
    if ((unsigned)options->growth > PRAM_GROWTH_DOUBLE)
        return REFUSE(error, "%d is not a pram_growth", (int)options->growth);
    if (options->growth != PRAM_GROWTH_DEFAULT && !algorithm_has_growth(algorithm))
        return REFUSE(error, "%s has no growth: only the unbounded Monte Carlo algorithms do",
                      algorithm->name);
    if (options->start_k && !algorithm->start_k)
        return REFUSE(error, "%s has no start-k: only the paper's Monte Carlo algorithms do",
                      algorithm->name);
    uint32_t highest_k = algorithm->highest_k ? algorithm->highest_k : LIMIT_START_K;
    if (options->start_k > highest_k)
        return REFUSE(error, "%s takes a start-k from 1 to %" PRIu32 ", not %" PRIu32,
                      algorithm->name, highest_k, options->start_k);
    return PRAM_OK;
}

static pram_status check_cells(const pram_algorithm *algorithm, uint64_t cells, pram_error *error)
{
    if (cells && !algorithm->fewest_cells)
        return REFUSE(error,
                      "%s has no budget of registers to set: only the tradeoff algorithms do",
                      algorithm->name);
    if (cells && cells < algorithm->fewest_cells)
        return REFUSE(error, "%s needs a budget of at least %" PRIu64 " registers, not %" PRIu64,
                      algorithm->name, algorithm->fewest_cells, cells);
    return PRAM_OK;
}

static pram_cost ask_for_cost(const struct naming_plan *plan, uint64_t n)
{
    pram_cost cost = {0};
    if (plan->algorithm->estimate)
        plan->algorithm->estimate(&plan->parameters, n, &cost);
    return cost;
}

double naming_expected_attempts(const struct naming_plan *plan, uint64_t n)
{
    double draws = ask_for_cost(plan, n).draws;
    double pairs = 0.5 * (double)n * (double)(n - 1);
    if (!(draws > 0))
        return 1;
    if (pairs < 0.01 * draws)
        return exp(pairs / draws);
    double log_success = 0;
    for (uint64_t taken = 1; taken < n; taken++)
        log_success += log1p(-(double)taken / draws);
    return exp(-log_success);
}

pram_cost naming_cost(const struct naming_plan *plan, uint64_t n)
{
    pram_cost cost = ask_for_cost(plan, n);
    if (!(cost.operations > 0))
        cost.operations = 20 * (double)n * log2((double)n + 1);
    cost.operations *= naming_expected_attempts(plan, n);
    cost.cells = fmax(1, cost.cells);
    cost.addresses = fmax(cost.cells, cost.addresses);
    return cost;
}

pram_status naming_plan_resize(struct naming_plan *plan, uint64_t n, pram_error *error)
{
    const pram_algorithm *algorithm = plan->algorithm;
    if (!algorithm->las_vegas)
        return PRAM_OK;
    plan->parameters.n = n;
    if (n == 0)
        return REFUSE(error, "%s must be told n, which is at least 1", algorithm->name);
    double draws = ask_for_cost(plan, n).draws;
    if (draws > 0 && draws < (double)n)
        return REFUSE(error,
                      "%s needs a larger beta than %g at n = %" PRIu64
                      ": it has only %.0f pairs of bin and label, so it would never end",
                      algorithm->name, plan->parameters.beta, n, draws);
    return PRAM_OK;
}

static pram_status choose_algorithm(const pram_naming_options *options,
                                    const pram_algorithm **algorithm, pram_error *error)
{
    *algorithm = options->descriptor;
    if (!options->descriptor)
        return catalog_find(options->algorithm ? options->algorithm : "common-unbounded-lv",
                            algorithm, error);
    if (options->algorithm)
        return REFUSE(error, "give either an algorithm's name or a descriptor, not both");
    return algorithm_check(options->descriptor, error);
}

pram_status naming_plan(const pram_naming_options *options, uint64_t n, struct naming_plan *plan,
                        pram_error *error)
{
    pram_naming_options own;
    pram_status status = sized_import(&own, sizeof own, options, "pram_naming_options", error);
    if (status == PRAM_OK)
        status = choose_algorithm(&own, &plan->algorithm, error);
    if (status != PRAM_OK)
        return status;
    const pram_algorithm *algorithm = plan->algorithm;
    double usual_beta = algorithm->default_beta != 0 ? algorithm->default_beta : DEFAULT_BETA;
    plan->parameters = (pram_parameters){
        .size = sizeof plan->parameters,
        .beta = own.beta == 0 ? usual_beta : own.beta,
        .cells = own.cells || !algorithm->fewest_cells
                     ? own.cells
                     : max_u64(DEFAULT_CELLS, algorithm->fewest_cells),
        .start_k = own.start_k ? own.start_k : algorithm->start_k,
        .growth = own.growth || !algorithm_has_growth(algorithm) ? own.growth : PRAM_GROWTH_ADD,
    };
    status = check_beta(algorithm, plan->parameters.beta, error);
    if (status == PRAM_OK)
        status = check_k(algorithm, &own, error);
    if (status == PRAM_OK)
        status = check_cells(algorithm, own.cells, error);
    return status == PRAM_OK ? naming_plan_resize(plan, n, error) : status;
}
