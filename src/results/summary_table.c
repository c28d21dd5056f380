#include "results/summary_table.h"

#include <inttypes.h>
#include <math.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot have them */
#define STATISTIC(figure, name)                                                                    \
    {                                                                                              \
        COLUMN_AS(#figure "_" #name, figure.name), .applies = summary_has_figures                  \
    }
#define STATISTICS(figure)                                                                         \
    STATISTIC(figure, median), STATISTIC(figure, q1), STATISTIC(figure, q3),                       \
        STATISTIC(figure, mean), STATISTIC(figure, sd)
/* NOLINTEND(bugprone-macro-parentheses) */

#define RECORD struct summary_entry
static DEFINE_COLUMNS(
    csv_columns, {COLUMN_AS("algorithm", variant.algorithm)}, {COLUMN(n)},
    {COLUMN_AS("beta", variant.beta)}, {COLUMN_AS("growth", variant.growth), .is_nullable = true},
    {COLUMN_AS("cell_budget", variant.cell_budget), .is_nullable = true}, {COLUMN(engine)},
    {COLUMN(trials)}, {COLUMN(limited)}, {COLUMN(duplicates)},
    {COLUMN_AS("duplicate_rate", duplicate_rate.rate), .applies = summary_has_figures},
    STATISTIC(duplicate_rate, low), STATISTIC(duplicate_rate, high), STATISTICS(seconds),
    STATISTICS(rounds), STATISTICS(cells), STATISTICS(random_bits), STATISTICS(reads),
    STATISTICS(writes), STATISTICS(attempts),
    {COLUMN_AS("start_k", variant.start_k), .is_nullable = true});
#undef RECORD

void summary_add_csv(struct buffer *into, summary_list entries)
{
    records_add_csv(into, &csv_columns, entries.each, entries.count);
}

/* An entry of one among several files. */
struct joint_entry {
    struct summary_entry entry; /* first, so that its columns serve this struct too */
    const char *file;
    struct context context;
};

#define RECORD struct joint_entry
#define CONTEXT(key) COLUMN_AS(#key, context.key)
#define SETTING(key) COLUMN_AS(#key, context.run.key)
static DEFINE_COLUMNS(origin_of_entry, {COLUMN(file)}, {CONTEXT(host_name)}, {CONTEXT(cpu_model)},
                      {CONTEXT(num_cpus)}, {CONTEXT(allowed_cpus)}, {CONTEXT(version)},
                      {SETTING(pin)}, {SETTING(barrier)}, {SETTING(arbiter)}, {SETTING(posting)});
#undef RECORD

void summary_add_joint_csv(struct buffer *into, summary_list entries, const char *file,
                           const struct context *context)
{
    LIST_OF(struct column) all = {0};
    FOR_EACH (column, csv_columns)
        LIST_ADD(all, *column);
    FOR_EACH (column, origin_of_entry)
        LIST_ADD(all, *column);
    const struct columns columns = {sizeof(struct joint_entry), all.each, all.count};
    if (into->length == 0)
        columns_add_csv_heading(into, &columns, NULL);
    FOR_EACH (entry, entries)
        record_add_csv(into, &columns, &(struct joint_entry){*entry, file, *context}, NULL);
    free(all.each);
}

struct time_unit {
    const char *name;
    double seconds;
};

/* The largest in which every median is at least 1. */
static struct time_unit choose_unit(summary_list entries)
{
    static const struct time_unit units[] = {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}};
    size_t chosen = 0;
    FOR_EACH (entry, entries)
        while (summary_has_figures(entry) && chosen + 1 < COUNT_OF(units) &&
               entry->seconds.median < units[chosen].seconds)
            chosen++;
    return units[chosen];
}

static void add_time(struct buffer *cells, double seconds, struct time_unit unit)
{
    const double time = seconds / unit.seconds;
    buffer_print(cells, "\t%s", time < 100 ? format_ratio(time).text : format_count(time).text);
}

/* The parameters and the kind of error that a table needs a column for. */
struct needs {
    bool beta;
    bool start_k;
    bool judge;
};

static struct needs find_needs(summary_list entries)
{
    struct needs needs = {0};
    FOR_EACH (entry, entries) {
        needs.beta |= variant_has_beta(entry);
        needs.start_k |= entry->variant.start_k > 0;
        needs.judge |= entry->variant.file.has_judge;
    }
    return needs;
}

static void add_entry(struct buffer *cells, const struct summary_entry *entry, struct needs needs,
                      struct time_unit unit)
{
    add_variant_name(cells, entry);
    buffer_print(cells, "\t%" PRIu64, entry->n);
    if (needs.beta)
        buffer_print(cells, "\t%s",
                     variant_has_beta(entry) ? keep_text("%g", entry->variant.beta) : "");
    if (needs.start_k)
        buffer_print(cells, "\t%s",
                     entry->variant.start_k ? keep_text("%" PRIu64, entry->variant.start_k) : "");
    buffer_print(cells, "\t%s", format_count((double)(entry->trials - entry->limited)).text);
    if (summary_has_figures(entry)) {
        const struct rate *errors = &entry->duplicate_rate;
        add_time(cells, entry->seconds.median, unit);
        add_time(cells, entry->seconds.q1, unit);
        add_time(cells, entry->seconds.q3, unit);
        buffer_print(
            cells, "\t%s\t%s\t%s\t%.3g\t[%.3g, %.3g]", format_count(entry->rounds.median).text,
            format_count(entry->cells.median).text, format_count(entry->random_bits.median).text,
            100 * errors->rate, 100 * errors->low, 100 * errors->high);
    }
    buffer_print(cells, "\n");
}

void summary_add_table(struct buffer *into, summary_list entries, struct style style)
{
    const struct time_unit unit = choose_unit(entries);
    const struct needs needs = find_needs(entries);
    struct buffer cells = {0};
    buffer_print(&cells,
                 "!algorithm\t!>n%s%s\t>trials\t>time (%s)\t+>q1 (%s)\t+>q3 "
                 "(%s)\t>rounds\t>registers\t>random bits\t>%s (%%)\t+>95%% interval\n",
                 needs.beta ? "\t>beta" : "", needs.start_k ? "\t>start k" : "", unit.name,
                 unit.name, unit.name, needs.judge ? "errors" : "duplicates");
    FOR_EACH (entry, entries)
        add_entry(&cells, entry, needs, unit);
    table_render(into, cells.text, style);
    buffer_free(&cells);
}
