#include "base/statistics.h"

#include "base/allocate.h"
#include "library/internal.h"

#include <math.h>
#include <stdlib.h>

static int compare_tallies(const void *left, const void *right)
{
    double a = ((const struct tally *)left)->value;
    double b = ((const struct tally *)right)->value;
    return (a > b) - (a < b);
}

static void sort_and_merge(struct sample *sample)
{
    if (sample->sorted_length == sample->length)
        return;
    qsort(sample->tallies, sample->length, sizeof *sample->tallies, compare_tallies);
    size_t last = 0;
    for (size_t i = 1; i < sample->length; i++) {
        if (sample->tallies[i].value == sample->tallies[last].value)
            sample->tallies[last].times += sample->tallies[i].times;
        else
            sample->tallies[++last] = sample->tallies[i];
    }
    sample->length = sample->sorted_length = last + 1;
}

void sample_add(struct sample *sample, double value)
{
    if (sample->length == sample->capacity) {
        sort_and_merge(sample);
        sample->capacity = 2 * sample->length + 64;
        sample->tallies = reallocate(sample->tallies, sample->capacity, sizeof *sample->tallies);
    }
    sample->tallies[sample->length++] = (struct tally){value, 1};
    sample->count++;
}

void sample_add_all(struct sample *sample, const struct sample *added)
{
    for (size_t i = 0; i < added->length; i++)
        for (uint64_t time = 0; time < added->tallies[i].times; time++)
            sample_add(sample, added->tallies[i].value);
}

size_t sample_distinct(struct sample *sample)
{
    sort_and_merge(sample);
    return sample->length;
}

void sample_free(struct sample *sample)
{
    free(sample->tallies);
    *sample = (struct sample){0};
}

/* The value with that many below it. */
static double ranked(struct sample *sample, uint64_t rank)
{
    sort_and_merge(sample);
    const struct tally *tally = sample->tallies;
    for (; rank >= tally->times; tally++)
        rank -= tally->times;
    return tally->value;
}

double sample_quantile(struct sample *sample, double share)
{
    double position = share * (double)(sample->count - 1);
    double below = ranked(sample, (uint64_t)floor(position));
    double above = ranked(sample, (uint64_t)ceil(position));
    return below + (above - below) * (position - floor(position));
}

double sample_median(struct sample *sample)
{
    return sample_quantile(sample, 0.5);
}

/* Sums in sorted order, so that the order in which values came cannot change the last digit. */
static double moment(struct sample *sample, double centre, int power)
{
    sort_and_merge(sample);
    double sum = 0;
    for (size_t i = 0; i < sample->length; i++)
        sum += pow(sample->tallies[i].value - centre, power) * (double)sample->tallies[i].times;
    return sum;
}

double sample_mean(struct sample *sample)
{
    return moment(sample, 0, 1) / (double)sample->count;
}

double sample_deviation(struct sample *sample)
{
    if (sample->count < 2)
        return 0;
    return sqrt(moment(sample, sample_mean(sample), 2) / (double)(sample->count - 1));
}

uint64_t sign_test_depth(uint64_t count, double error_rate, double *tails)
{
    /* The number of values below the median is binomial. */
    double log_term = -(double)count * M_LN2;
    uint64_t depth = 0;
    for (*tails = 0; *tails + 2 * exp(log_term) <= error_rate; depth++) {
        *tails += 2 * exp(log_term);
        log_term += log((double)(count - depth) / (double)(depth + 1));
    }
    return depth;
}

struct interval sample_median_interval(struct sample *sample)
{
    uint64_t dropped = max_u64(1, sign_test_depth(sample->count, 0.05, &(double){0})) - 1;
    return (struct interval){ranked(sample, dropped), ranked(sample, sample->count - 1 - dropped)};
}

double median_interval_confidence(uint64_t count)
{
    double tails;
    return 1 - (sign_test_depth(count, 0.05, &tails) ? tails : pow(2, 1 - (double)count));
}

struct interval sample_fences(struct sample *sample)
{
    double low = sample_quantile(sample, 0.25);
    double high = sample_quantile(sample, 0.75);
    return (struct interval){low - 3 * (high - low), high + 3 * (high - low)};
}

uint64_t sample_outliers(struct sample *sample)
{
    struct interval fences = sample_fences(sample);
    uint64_t outliers = 0;
    for (size_t i = 0; i < sample->length; i++)
        if (sample->tallies[i].value < fences.low || sample->tallies[i].value > fences.high)
            outliers += sample->tallies[i].times;
    return outliers;
}

struct rate rate_of(uint64_t hits, uint64_t trials)
{
    const double z = 1.959963984540054;
    double count = (double)trials;
    double centre = (double)hits + z * z / 2;
    double reach = z * sqrt((double)hits * (double)(trials - hits) / count + z * z / 4);
    return (struct rate){(double)hits / count, hits == 0 ? 0 : (centre - reach) / (count + z * z),
                         hits == trials ? 1 : (centre + reach) / (count + z * z)};
}
