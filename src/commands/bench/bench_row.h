/* A row of bench's results, in Google Benchmark's layout. Times are in nanoseconds. */
#ifndef BENCH_BENCH_ROW_H
#define BENCH_BENCH_ROW_H

#include "commands/bench/labels.h"
#include "measure/row_readings.h"
#include "results/comparison.h"
#include "results/variant.h"

/* A bound is a row that was cut off, whose time is only known to be longer. */
enum run_type {
    RUN_BOUND,
    RUN_ITERATION,
    RUN_AGGREGATE
};

enum aggregate {
    NO_AGGREGATE,
    AGGREGATE_MEAN,
    AGGREGATE_MEDIAN,
    AGGREGATE_STDDEV
};

/* A part of a trial's time, with its interval. */
struct share {
    double median;
    double low;
    double high;
};

/* measure/naming_split.h defines these. */
struct split {
    struct share barrier;
    struct share contention;
    uint64_t readings; /* 0 if the row was not split */
};

/* Against the fewest threads of a sweep. An end of an interval is NaN after too few turns. */
struct scaling {
    double speedup, speedup_low, speedup_high;
    double efficiency, efficiency_low,
        efficiency_high; /* the speed-up over the factor of threads */
};

struct bench_row {
    const char *name;
    const char *run_name;
    enum run_type run_type;
    uint64_t iterations;
    const char *time_unit;
    enum aggregate aggregate_name;
    const char *aggregate_unit;
    struct labels labels;
    uint64_t place; /* of its row among all, from 1 */
    uint64_t repetitions;
    struct figures figures;
    bool cut_off;
    /* Of a repetition. */
    uint64_t repetition_index;
    bool outlier;
    uint64_t turn;
    /* Of a median. */
    double real_time_low;
    double real_time_high;
    double confidence;
    uint64_t outliers;
    const char *seen_on_cpus;
    double episode_p50;
    double episode_p99;
    double episode_max;
    uint64_t episodes_timed;
    double waiting_share;
    struct split split;
    struct scaling scaling;
    uint64_t trials;
    uint64_t duplicates; /* of those trials; a repetition has this too */
    double overhead;     /* over the work alone, or NaN */
    /* Of a bound. */
    double real_time_at_least;
    /* The links of a summary, which bench_result_link makes. */
    struct bench_row *saved;           /* the row that it was copied from */
    struct contender readings;         /* its repetitions */
    const struct bench_row *baseline;  /* NULL, or the row that it is set against, */
    double baseline_ratio;             /* its median ratio to that one, */
    struct interval baseline_interval; /* and the interval of that, or NaN */
    const struct comparison
        *comparison;                 /* NULL, or the one that asks which of its group is fastest, */
    const struct standing *standing; /* and its part in that */
};

typedef LIST_OF(struct bench_row) bench_rows;

extern const char *const aggregate_names[];
extern const struct columns bench_row_columns;

/* A column that only a suite's table has. Define RECORD as struct bench_row around it. */
#define CELL(member) COLUMN_AS(NULL, member)

/* For a column's `applies`. */
bool row_has_tail(const void *record);
bool row_has_rounds(const void *record);
bool row_has_shares(const void *record);
bool row_has_split(const void *record);
bool row_has_scaling(const void *record);
bool row_has_work(const void *record);
bool row_has_baseline(const void *record);

/* Its kind, with its growth and engine where it has them. */
void add_contender_name(struct buffer *into, const void *row);

/* "71% (65 to 78)" */
const char *share_in_words(const struct split *split, struct share share);

static inline struct number_text format_ns(double nanoseconds)
{
    return format_seconds(nanoseconds * 1e-9);
}

#endif
