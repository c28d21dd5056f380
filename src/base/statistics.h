/* Statistics of measured values: quantiles, means, outliers and confidence intervals. */
#ifndef BASE_STATISTICS_H
#define BASE_STATISTICS_H

#include <stddef.h>
#include <stdint.h>

/* Exact order statistics, in memory that grows only with the distinct values. Zeroed is empty. */
struct sample {
    struct tally {
        double value;
        uint64_t times;
    } * tallies;
    size_t length;
    size_t sorted_length;
    size_t capacity;
    uint64_t count;
};

struct interval {
    double low;
    double high;
};

void sample_add(struct sample *sample, double value);
void sample_add_all(struct sample *sample, const struct sample *added);
size_t sample_distinct(struct sample *sample);
void sample_free(struct sample *sample);

/* These need at least one value. Quantiles interpolate between neighbours. */
double sample_quantile(struct sample *sample, double share);
double sample_median(struct sample *sample);
double sample_mean(struct sample *sample);
double sample_deviation(struct sample *sample);

/*
 * The largest d such that the median lies between the d-th least and the d-th greatest of that many
 * values, except with a chance of at most `error_rate`. `tails` gets the real chance. 0 if none.
 */
uint64_t sign_test_depth(uint64_t count, double error_rate, double *tails);

/* The order statistics that hold the true median with 95% confidence; below 6 values, the range. */
struct interval sample_median_interval(struct sample *sample);

/* The confidence that such an interval really has, with that many values. */
double median_interval_confidence(uint64_t count);

/* Three interquartile ranges outside the quartiles, and how many values lie beyond. */
struct interval sample_fences(struct sample *sample);
uint64_t sample_outliers(struct sample *sample);

/* A share of the trials, with Wilson's 95% interval. It needs at least one trial. */
struct rate {
    double rate;
    double low;
    double high;
};

struct rate rate_of(uint64_t hits, uint64_t trials);

#endif
