#include "fixtures.h"

#include "base/statistics.h"

TestSuite(statistics, .timeout = 60);

Test(statistics, quantiles_and_moments)
{
    struct sample sample = {0};
    for (int i = 0; i < 20; i++)
        sample_add(&sample, i * 7 % 20 + 1);
    cr_assert_float_eq(sample_quantile(&sample, 0.5), 10.5, 1e-12);
    cr_assert_float_eq(sample_quantile(&sample, 0.25), 5.75, 1e-12);
    cr_assert_float_eq(sample_deviation(&sample), 5.916079783, 1e-8);
    struct interval median = sample_median_interval(&sample);
    cr_assert(median.low == 6 && median.high == 15);
    cr_assert_eq(sample_outliers(&sample), 0);
    sample_add(&sample, 1000);
    cr_assert_eq(sample_outliers(&sample), 1);
    sample_free(&sample);
}

Test(statistics, repeated_values_take_no_more_memory)
{
    struct sample sample = {0};
    for (int i = 0; i < 100000; i++)
        sample_add(&sample, i % 3);
    cr_assert_lt(sample.capacity, 100);
    cr_assert_eq(sample_quantile(&sample, 0.5), 1);
    sample_free(&sample);
}

Test(statistics, wilson_interval)
{
    cr_assert_float_eq(rate_of(10, 100).low, 0.055229, 1e-6);
    cr_assert_float_eq(rate_of(10, 100).high, 0.174366, 1e-6);
    cr_assert_eq(rate_of(0, 100).low, 0);
    cr_assert_float_eq(rate_of(0, 100).high, 0.036993, 1e-6);
}
