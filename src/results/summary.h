/* Summarises trials: one entry for each algorithm, n and setting, in the order first seen. */
#ifndef RESULTS_SUMMARY_H
#define RESULTS_SUMMARY_H

#include "base/statistics.h"
#include "results/trial.h"

struct spread_of_values {
    double median;
    double q1;
    double q3;
    double min;
    double max;
    double mean;
    double sd;
    /* The median's interval, which only times have. */
    double low;
    double high;
    double confidence;
};

enum {
    SUMMARY_FIGURES = 7
};

struct summary_entry {
    struct variant variant;
    uint64_t n;
    const char *engine;
    uint64_t trials;
    uint64_t limited;    /* the trials that reached a limit, which the figures below leave out */
    uint64_t duplicates; /* or with a judge, the trials that it did not find right */
    struct rate duplicate_rate;
    union {
        struct spread_of_values figures[SUMMARY_FIGURES];
        struct {
            struct spread_of_values attempts, rounds, reads, writes, cells, random_bits, seconds;
        };
    };
    /* The median time is at least this, counting those that reached a limit too. 0 if unknown. */
    double least_seconds;
    bool repeats_a_seed; /* looked for only in a shuffled summary */
};

typedef LIST_OF(struct summary_entry) summary_list;

extern const struct columns summary_columns;
extern const struct columns rate_columns;

/* False for an entry whose trials all reached a limit. */
bool summary_has_figures(const void *record);

/* A zeroed summary is empty. */
struct summary {
    /* An entry's rows may lie apart, as in a file, so all values are kept to the end. */
    bool is_shuffled;
    summary_list entries;
    LIST_OF(struct open_entry) open; /* the last entries, which may get more rows */
};

void summary_add(struct summary *summary, const struct trial_row *row);

/* Hands over the entries, and leaves the summary empty. */
summary_list summary_finish(struct summary *summary);

#endif
