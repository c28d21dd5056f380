#include "commands/claims/second_look.h"

#include "commands/claims/drift.h"
#include "commands/claims/sweep.h"

#include <math.h>

#define LEAST_RISE 0.005 /* of the slope, in one doubling */
#define STEADY 0.9       /* a term that fades as slowly as 1 / lg n leaves about 0.7 */
#define MISFIT 0.05      /* how far even an exact mean may lie from the fitted curve */

enum {
    SLOPES = 4,
    STANDARD_ERRORS = 3
};

/*
 * The slope is what a quantity gains from one size to the next, over what its bound gains, so no
 * constant term affects it. Under a true bound it levels off. This is true if it rose at each of
 * the last three doublings, by more than noise, and as much at the last as at the first. `errors`
 * are standard errors. `slopes` gets the first and the last of those four.
 */
static bool slope_keeps_rising(const double *values, const double *errors, const double *bounds,
                               size_t count, double slopes[2])
{
    if (count <= SLOPES)
        return false;
    double slope[SLOPES];
    double error[SLOPES];
    for (size_t i = 0, at = count - SLOPES; i < SLOPES; i++, at++) {
        /* A constant bound gains nothing, so the ratio stands in for the slope. */
        const bool grows = bounds[at] > bounds[at - 1];
        const double gain = bounds[at] - grows * bounds[at - 1];
        slope[i] = (values[at] - grows * values[at - 1]) / gain;
        error[i] = (errors[at] + errors[at - 1]) / gain;
        if (i > 0 &&
            slope[i] - slope[i - 1] <=
                fmax(LEAST_RISE * fabs(slope[i]), STANDARD_ERRORS * hypot(error[i], error[i - 1])))
            return false;
    }
    slopes[0] = slope[0];
    slopes[1] = slope[SLOPES - 1];
    return slope[0] > 0 && slope[SLOPES - 1] - slope[SLOPES - 2] >= STEADY * (slope[1] - slope[0]);
}

struct curve {
    size_t count;
    double sizes[MOST_POINTS];
    double values[MOST_POINTS];
    double errors[MOST_POINTS];
    double ratios[MOST_POINTS];
};

static void add_to_curve(struct curve *curve, uint64_t n, double value, double error, double bound)
{
    const size_t at = curve->count++;
    curve->sizes[at] = (double)n;
    curve->values[at] = value;
    curve->errors[at] = error;
    curve->ratios[at] = value / bound;
}

static const char *look_at_slope(const struct curve *curve, const double *bounds, const char *whose)
{
    double slopes[2];
    if (!slope_keeps_rising(curve->values, curve->errors, bounds, curve->count, slopes))
        return NULL;
    return keep_text("%s slope against the bound rises steadily, from %.3g to %.3g by n = %.0f",
                     whose, slopes[0], slopes[1], curve->sizes[curve->count - 1]);
}

static const char *look_at_drift(const struct curve *curve, const double *weights,
                                 const char *whose)
{
    const struct drift drift =
        drift_fit_weighted(curve->sizes, curve->ratios, weights, curve->count);
    if (curve->count <= SLOPES || drift_judge(drift, true) != VERDICT_FAILS)
        return NULL;
    return keep_text("%s drift is %+.2f [%+.2f, %+.2f] up to n = %.0f", whose, drift.exponent,
                     drift.interval.low, drift.interval.high, curve->sizes[curve->count - 1]);
}

/* A few trials say little of their own scatter, so that is pooled over the sizes. */
static void weigh_points(const struct sweep *sweep, enum quantity quantity, double *weights)
{
    double squares = 0;
    double trials = 0;
    FOR_EACH (point, sweep->points) {
        const struct average *average = &point->averages[quantity];
        squares += pow(average->standard_error / average->mean * (double)point->trials, 2);
        trials += (double)point->trials;
    }
    FOR_EACH (point, sweep->points)
        *weights++ = 1 / (squares / trials / (double)point->trials + MISFIT * MISFIT);
}

const char *second_look(const struct sweep *sweep, enum quantity quantity, const double *bounds,
                        bool is_open)
{
    struct curve means = {0};
    struct curve first_tries = {0};
    for (size_t i = 0; i < sweep->points.count; i++) {
        const struct point *point = &sweep->points.each[i];
        const struct average *average = &point->averages[quantity];
        add_to_curve(&means, point->n, average->mean, average->standard_error, bounds[i]);
        if (first_tries.count == i && point->without_retry[quantity] > 0)
            add_to_curve(&first_tries, point->n, point->without_retry[quantity], 0, bounds[i]);
    }
    const char *evidence = look_at_slope(&means, bounds, "its");
    /* The mean is never below what a trial with no retry takes. */
    if (!evidence)
        evidence = look_at_slope(&first_tries, bounds, "in trials with no retry, its");
    if (evidence || !is_open)
        return evidence;
    evidence = look_at_drift(&first_tries, NULL, "in trials with no retry, its");
    if (evidence)
        return evidence;
    double weights[MOST_POINTS];
    weigh_points(sweep, quantity, weights);
    return look_at_drift(&means, weights, "with each size weighed by its trials, the");
}
