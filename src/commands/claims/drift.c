#include "commands/claims/drift.h"

#include "library/internal.h"

#include <math.h>

enum {
    UNKNOWN_REACH = 1000
};

/* Student's t, for a two-sided 95% interval. */
static double student_t(size_t freedom)
{
    static const double values[] = {12.706, 4.303, 3.182, 2.776, 2.571, 2.447,
                                    2.365,  2.306, 2.262, 2.228, 2.201, 2.179};
    return values[min_u64(freedom, COUNT_OF(values)) - 1];
}

struct drift drift_fit(const double *sizes, const double *ratios, size_t count)
{
    return drift_fit_weighted(sizes, ratios, NULL, count);
}

struct drift drift_fit_weighted(const double *sizes, const double *ratios, const double *weights,
                                size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights ? weights[i] : 1;
    double mean_x = 0;
    double mean_y = 0;
    for (size_t i = 0; i < count; i++) {
        mean_x += (weights ? weights[i] : 1) * log(log2(sizes[i])) / total;
        mean_y += (weights ? weights[i] : 1) * log(ratios[i]) / total;
    }
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (size_t i = 0; i < count; i++) {
        double x = log(log2(sizes[i])) - mean_x;
        double y = log(ratios[i]) - mean_y;
        double weight = weights ? weights[i] : 1;
        xx += weight * x * x;
        xy += weight * x * y;
        yy += weight * y * y;
    }
    double exponent = count > 1 ? xy / xx : 0;
    double reach = UNKNOWN_REACH;
    if (count > 2)
        reach = student_t(count - 2) * sqrt(fmax(0, yy - exponent * xy) / (double)(count - 2) / xx);
    return (struct drift){exponent, {exponent - reach, exponent + reach}, exp(mean_y)};
}

enum verdict drift_judge(struct drift drift, bool is_upper_bound)
{
    double worst = is_upper_bound ? drift.interval.high : -drift.interval.low;
    double best = is_upper_bound ? drift.interval.low : -drift.interval.high;
    if (worst < DRIFT_ALLOWED)
        return VERDICT_HOLDS;
    return best > DRIFT_ALLOWED ? VERDICT_FAILS : VERDICT_INCONCLUSIVE;
}
