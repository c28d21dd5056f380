#include "fixtures.h"

#include "commands/claims/drift.h"
#include "commands/claims/shape.h"
#include "naming/plan.h"

#include <math.h>

TestSuite(rule, .timeout = 60);

static struct drift fit(double exponent, double scatter, size_t count)
{
    double sizes[8];
    double ratios[8];
    for (size_t i = 0; i < count; i++) {
        sizes[i] = 64 << i;
        ratios[i] = 5 * pow(log2(sizes[i]), exponent) * (i % 2 ? 1 + scatter : 1);
    }
    return drift_fit(sizes, ratios, count);
}

Test(rule, a_missing_logarithm_fails_and_a_tight_bound_holds)
{
    cr_assert_float_eq(fit(1, 0, 8).exponent, 1, 1e-9);
    cr_assert_float_eq(fit(0, 0, 8).constant, 5, 1e-9);
    cr_assert_eq(drift_judge(fit(0, 0.02, 8), true), VERDICT_HOLDS);
    cr_assert_eq(drift_judge(fit(1, 0.02, 8), true), VERDICT_FAILS);
    cr_assert_eq(drift_judge(fit(1, 0.02, 8), false), VERDICT_HOLDS);
    cr_assert_eq(drift_judge(fit(-1, 0.02, 8), false), VERDICT_FAILS);
}

Test(rule, scatter_or_too_few_sizes_is_inconclusive)
{
    cr_assert_eq(drift_judge(fit(0, 1, 8), true), VERDICT_INCONCLUSIVE);
    cr_assert_eq(drift_judge(fit(1, 0, 2), true), VERDICT_INCONCLUSIVE);
}

Test(rule, every_bound_can_be_evaluated)
{
    cr_assert_float_eq(shape_value("O(n log n / C + log n)", 1024, 64), 170, 1e-9);
    cr_assert_float_eq(shape_value("O(n^2 / log n)", 16, 0), 64, 1e-9);
    cr_assert_float_eq(shape_value("O(n log^2 n)", 16, 0), 256, 1e-9);
    cr_assert_float_eq(shape_value("lg n!", 4, 0), log2(24), 1e-9);
    cr_assert_float_eq(shape_value("O(sqrt n*log log n+n^1.5)", 16, 0), 72, 1e-9);
    cr_assert(isnan(shape_value("O(n!)", 16, 0)) && isnan(shape_value("O(n) or so", 16, 0)));
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        const pram_algorithm *each = catalog[i];
        const pram_bounds *bounds = &each->bounds;
        cr_assert(shape_value(bounds->registers, 8, 8) * shape_value(bounds->rounds, 8, 8) *
                          shape_value(bounds->bits, 8, 8) >
                      0,
                  "%s", each->name);
    }
}
