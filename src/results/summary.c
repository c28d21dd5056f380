#include "results/summary.h"

#include <math.h>

enum {
    FEWEST_FOR_A_BOUND = 3
};

struct open_entry {
    struct sample figures[SUMMARY_FIGURES];
    struct sample limited_seconds;
    struct sample seeds;
    uint64_t first_seed;
};

#define RECORD struct spread_of_values
static DEFINE_COLUMNS(spread_columns, {COLUMN(median)}, {COLUMN(q1)}, {COLUMN(q3)}, {COLUMN(min)},
                      {COLUMN(max)}, {COLUMN(mean)}, {COLUMN(sd)},
                      {COLUMN(low), .is_optional = true}, {COLUMN(high), .is_optional = true},
                      {COLUMN(confidence), .is_optional = true});
#undef RECORD

#define RECORD struct rate
DEFINE_COLUMNS(rate_columns, {COLUMN(rate), .is_required = true},
               {COLUMN(low), .is_required = true}, {COLUMN(high), .is_required = true});
#undef RECORD

bool summary_has_figures(const void *record)
{
    const struct summary_entry *entry = record;
    return entry->limited < entry->trials;
}

static bool has_rate_of_errors(const void *entry)
{
    return summary_has_figures(entry) &&
           ((const struct summary_entry *)entry)->variant.file.has_judge;
}

static bool has_rate_of_duplicates(const void *entry)
{
    return summary_has_figures(entry) && !has_rate_of_errors(entry);
}

static void show_trials(struct buffer *cell, const void *record)
{
    const struct summary_entry *entry = record;
    buffer_print(cell, "%s", format_count((double)entry->trials).text);
    if (entry->limited > 0)
        buffer_print(cell, " (%s hit a limit)", format_count((double)entry->limited).text);
}

static void show_spread(struct buffer *cells, const struct spread_of_values *of,
                        struct number_text (*format)(double))
{
    buffer_print(cells, "%s\t[%s, %s]", format(of->median).text, format(of->q1).text,
                 format(of->q3).text);
}

static void show_rounds(struct buffer *cells, const void *entry)
{
    show_spread(cells, &((const struct summary_entry *)entry)->rounds, format_count);
}

static void show_seconds(struct buffer *cells, const void *entry)
{
    show_spread(cells, &((const struct summary_entry *)entry)->seconds, format_seconds);
}

static void show_rate(struct buffer *cells, const void *entry)
{
    struct rate rate = ((const struct summary_entry *)entry)->duplicate_rate;
    buffer_print(cells, "%.3g%%\t[%.3g%%, %.3g%%]", 100 * rate.rate, 100 * rate.low,
                 100 * rate.high);
}

#define FIGURE_COLUMN(name)                                                                        \
    {                                                                                              \
        COLUMN(name), .record = &spread_columns, .applies = summary_has_figures,                   \
                      .is_nullable = true                                                          \
    }
/* NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot have them */
#define MEDIAN_CELL(name, title)                                                                   \
    {                                                                                              \
        COLUMN_AS(NULL, name.median), .applies = summary_has_figures, .heading = (title),          \
                                      .format = format_count                                       \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#define RECORD struct summary_entry
DEFINE_COLUMNS(
    summary_columns,
    {COLUMN_AS("algorithm", variant.algorithm), .heading = "!algorithm", .show = add_variant_name},
    {COLUMN(n), .heading = "!>n"}, {COLUMN_AS("beta", variant.beta)},
    {COLUMN_AS(NULL, variant.beta), .applies = variant_has_beta, .heading = "~>beta"},
    {COLUMN_AS("growth", variant.growth), .is_nullable = true},
    {COLUMN_AS("cell_budget", variant.cell_budget), .is_nullable = true}, {COLUMN(engine)},
    {COLUMN(trials), .heading = ">trials", .show = show_trials}, {COLUMN(limited)},
    {COLUMN(duplicates)},
    {COLUMN(duplicate_rate), .record = &rate_columns, .applies = summary_has_figures,
     .is_nullable = true},
    FIGURE_COLUMN(attempts), FIGURE_COLUMN(rounds), FIGURE_COLUMN(reads), FIGURE_COLUMN(writes),
    FIGURE_COLUMN(cells), FIGURE_COLUMN(random_bits), FIGURE_COLUMN(seconds),
    {.applies = summary_has_figures, .heading = ">rounds\t+quartiles", .show = show_rounds},
    {.applies = summary_has_figures, .heading = ">time\t+quartiles", .show = show_seconds},
    MEDIAN_CELL(attempts, "~>attempts"), MEDIAN_CELL(cells, "~>registers"),
    MEDIAN_CELL(random_bits, "~>bits"),
    {.applies = has_rate_of_duplicates, .heading = ">duplicates\t+95% interval", .show = show_rate},
    {.applies = has_rate_of_errors, .heading = ">errors\t+95% interval", .show = show_rate});
#undef RECORD

static struct spread_of_values describe(struct sample *sample)
{
    return (struct spread_of_values){sample_median(sample),
                                     sample_quantile(sample, 0.25),
                                     sample_quantile(sample, 0.75),
                                     sample_quantile(sample, 0),
                                     sample_quantile(sample, 1),
                                     sample_mean(sample),
                                     sample_deviation(sample),
                                     NAN,
                                     NAN,
                                     NAN};
}

static void close_entry(struct summary_entry *entry, struct open_entry *open)
{
    struct sample *seconds = &open->figures[SUMMARY_FIGURES - 1];
    if (summary_has_figures(entry)) {
        for (size_t i = 0; i < SUMMARY_FIGURES; i++)
            entry->figures[i] = describe(&open->figures[i]);
        entry->duplicate_rate = rate_of(entry->duplicates, entry->trials - entry->limited);
        entry->seconds.low = sample_median_interval(seconds).low;
        entry->seconds.high = sample_median_interval(seconds).high;
        entry->seconds.confidence = median_interval_confidence(seconds->count);
    }
    /* A trial that reached a limit would have taken at least as long as it was given. */
    sample_add_all(seconds, &open->limited_seconds);
    if (entry->trials >= FEWEST_FOR_A_BOUND)
        entry->least_seconds = sample_median_interval(seconds).low;
    entry->repeats_a_seed = sample_distinct(&open->seeds) < open->seeds.count;
    for (size_t i = 0; i < SUMMARY_FIGURES; i++)
        sample_free(&open->figures[i]);
    sample_free(&open->limited_seconds);
    sample_free(&open->seeds);
}

static struct summary_entry *entry_of(const struct summary *summary, const struct open_entry *open)
{
    return &summary->entries.each[summary->entries.count - summary->open.count +
                                  (size_t)(open - summary->open.each)];
}

static void close_entries(struct summary *summary)
{
    FOR_EACH (open, summary->open)
        close_entry(entry_of(summary, open), open);
    summary->open.count = 0;
}

static bool belongs(const struct summary_entry *entry, const struct trial_row *row)
{
    return entry->n == row->n && is_same_variant(&entry->variant, &row->variant) &&
           entry->variant.beta == row->variant.beta &&
           entry->variant.cell_budget == row->variant.cell_budget &&
           is_same_text(entry->engine, row->engine);
}

static struct open_entry *find_entry(struct summary *summary, const struct trial_row *row)
{
    for (size_t i = summary->open.count; i-- > 0;)
        if (belongs(entry_of(summary, &summary->open.each[i]), row))
            return &summary->open.each[i];
    if (!summary->is_shuffled)
        close_entries(summary);
    /* The row's text may last no longer than the row. */
    const struct variant *variant = &row->variant;
    LIST_ADD(summary->entries,
             (struct summary_entry){{keep_text("%s", variant->algorithm), variant->beta,
                                     variant->growth ? keep_text("%s", variant->growth) : NULL,
                                     .cell_budget = variant->cell_budget},
                                    row->n,
                                    .engine = keep_text("%s", row->engine)});
    LIST_ADD(summary->open, (struct open_entry){.first_seed = row->seed});
    return &summary->open.each[summary->open.count - 1];
}

void summary_add(struct summary *summary, const struct trial_row *row)
{
    struct open_entry *open = find_entry(summary, row);
    struct summary_entry *entry = entry_of(summary, open);
    const pram_result *counts = &row->counts;
    const double figures[SUMMARY_FIGURES] = {(double)counts->attempts, (double)counts->rounds,
                                             (double)counts->reads,    (double)counts->writes,
                                             (double)counts->cells,    (double)counts->random_bits,
                                             counts->seconds};
    const bool is_limited = outcome_is_limit(row->outcome);
    entry->trials++;
    entry->duplicates += outcome_is_error(row->outcome);
    entry->limited += is_limited;
    if (is_limited)
        sample_add(&open->limited_seconds, counts->seconds);
    for (size_t i = 0; !is_limited && i < SUMMARY_FIGURES; i++)
        sample_add(&open->figures[i], figures[i]);
    if (summary->is_shuffled)
        sample_add(&open->seeds, (double)(int64_t)(row->seed - open->first_seed));
}

summary_list summary_finish(struct summary *summary)
{
    close_entries(summary);
    summary_list entries = summary->entries;
    free(summary->open.each);
    *summary = (struct summary){0};
    return entries;
}
