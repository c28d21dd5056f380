#include "results/summary.h"

#include "support/basics.h"
#include "tool/context.h"

#include <stdbool.h>
#include <string.h>

static const char *const group_keys[] = {"algorithm", "n",           "beta",
                                         "growth",    "cell_budget", "engine"};
static const char *const figure_keys[SUMMARY_FIGURES] = {
    "attempts", "rounds", "reads", "writes", "cells", "random_bits", "seconds"};

static json_t *describe(struct sample *sample)
{
    if (sample->count == 0)
        return json_null();
    return json_pack("{sf sf sf sf sf sf sf}", "median", sample_quantile(sample, 0.5), "q1",
                     sample_quantile(sample, 0.25), "q3", sample_quantile(sample, 0.75), "min",
                     sample_quantile(sample, 0), "max", sample_quantile(sample, 1), "mean",
                     sample_mean(sample), "sd", sample_deviation(sample));
}

json_t *summary_rate(uint64_t hits, uint64_t trials)
{
    if (trials == 0)
        return json_null();
    struct interval interval = rate_interval(hits, trials);
    return json_pack("{sf sf sf}", "rate", (double)hits / (double)trials, "low", interval.low,
                     "high", interval.high);
}

static void close_entry(struct summary *summary)
{
    json_t *entry = summary->open_entry;
    json_t *rate = summary_rate(summary->duplicates, summary->trials - summary->limited);
    json_object_update_new(entry,
                           json_pack("{sI sI sI so}", "trials", (json_int_t)summary->trials,
                                     "limited", (json_int_t)summary->limited, "duplicates",
                                     (json_int_t)summary->duplicates, "duplicate_rate", rate));
    for (size_t i = 0; i < SUMMARY_FIGURES; i++) {
        json_object_set_new(entry, figure_keys[i], describe(&summary->figures[i]));
        sample_free(&summary->figures[i]);
    }
    json_t *entries = summary->entries ? summary->entries : json_array();
    json_array_append_new(entries, entry);
    *summary = (struct summary){.entries = entries};
}

static bool belongs(const json_t *entry, const json_t *row)
{
    for (size_t i = 0; i < COUNT_OF(group_keys); i++)
        if (!json_equal(json_object_get(entry, group_keys[i]), json_object_get(row, group_keys[i])))
            return false;
    return true;
}

void summary_add(struct summary *summary, const json_t *row)
{
    if (summary->open_entry && !belongs(summary->open_entry, row))
        close_entry(summary);
    if (!summary->open_entry) {
        summary->open_entry = json_object();
        for (size_t i = 0; i < COUNT_OF(group_keys); i++)
            json_object_set(summary->open_entry, group_keys[i],
                            json_object_get(row, group_keys[i]));
    }
    bool duplicates = strcmp(text_at(row, "outcome"), "duplicates") == 0;
    bool finished = duplicates || strcmp(text_at(row, "outcome"), "named") == 0;
    summary->trials++;
    summary->duplicates += duplicates;
    summary->limited += !finished;
    for (size_t i = 0; finished && i < SUMMARY_FIGURES; i++)
        sample_add(&summary->figures[i], number_at(row, figure_keys[i]));
}

json_t *summary_finish(struct summary *summary)
{
    if (summary->open_entry)
        close_entry(summary);
    json_t *entries = summary->entries ? summary->entries : json_array();
    summary->entries = NULL;
    return entries;
}
