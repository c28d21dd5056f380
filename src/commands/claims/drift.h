/*
 * The rule for an asymptotic bound. Divide what was measured by the bound, and fit that ratio to
 * c (lg n)^e. The exponent e is the drift: near 0 if the bound is tight, and near 1 if the bound
 * lacks a factor of log n. Lower-order terms move it a little, so the line is drawn at 1/3.
 */
#ifndef CLAIMS_DRIFT_H
#define CLAIMS_DRIFT_H

#include "commands/claims/claim.h"

#include <stdbool.h>

#define DRIFT_ALLOWED (1.0 / 3)

struct drift {
    double exponent;
    struct interval interval; /* 95%, from the scatter about the fit */
    double constant;          /* the ratios' geometric mean */
};

/* With fewer than three points the interval is as wide as can be. */
struct drift drift_fit(const double *sizes, const double *ratios, size_t count);

/* The same, with each point counted in proportion to its weight. */
struct drift drift_fit_weighted(const double *sizes, const double *ratios, const double *weights,
                                size_t count);

/* An upper bound holds if the whole interval is below 1/3, and a lower one if it is above -1/3. */
enum verdict drift_judge(struct drift drift, bool is_upper_bound);

#endif
