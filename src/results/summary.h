/* Summarises trial rows: one entry for each consecutive group with one algorithm, n and growth. */
#ifndef RESULTS_SUMMARY_H
#define RESULTS_SUMMARY_H

#include "tool/statistics.h"

#include <jansson.h>

enum {
    SUMMARY_FIGURES = 7
};

/* A zeroed summary is empty. */
struct summary {
    json_t *entries;
    json_t *open_entry;
    uint64_t trials;
    uint64_t duplicates;
    uint64_t limited;
    struct sample figures[SUMMARY_FIGURES]; /* of the trials that no limit cut short */
};

void summary_add(struct summary *summary, const json_t *row);

/* {"rate", "low", "high"}, with a 95% interval; null for no trials. */
json_t *summary_rate(uint64_t hits, uint64_t trials);

/* Hands over the entries as an array, and leaves the summary empty. */
json_t *summary_finish(struct summary *summary);

#endif
