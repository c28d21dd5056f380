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
    STATISTICS(writes), STATISTICS(attempts));
#undef RECORD

void summary_add_csv(struct buffer *into, summary_list entries)
{
    records_add_csv(into, &csv_columns, entries.each, entries.count);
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

void summary_add_table(struct buffer *into, summary_list entries, struct style style)
{
    const struct time_unit unit = choose_unit(entries);
    struct buffer cells = {0};
    buffer_print(&cells,
                 "!algorithm\t!>n\t>trials\t>time (%s)\t+>q1 (%s)\t+>q3 "
                 "(%s)\t>rounds\t>registers\t>random bits\t>duplicates (%%)\n",
                 unit.name, unit.name, unit.name);
    FOR_EACH (entry, entries) {
        add_variant_name(&cells, entry);
        buffer_print(&cells, "\t%" PRIu64 "\t%s", entry->n,
                     format_count((double)(entry->trials - entry->limited)).text);
        if (summary_has_figures(entry)) {
            add_time(&cells, entry->seconds.median, unit);
            add_time(&cells, entry->seconds.q1, unit);
            add_time(&cells, entry->seconds.q3, unit);
            buffer_print(&cells, "\t%s\t%s\t%s\t%.3g", format_count(entry->rounds.median).text,
                         format_count(entry->cells.median).text,
                         format_count(entry->random_bits.median).text,
                         100 * entry->duplicate_rate.rate);
        }
        buffer_print(&cells, "\n");
    }
    table_render(into, cells.text, style);
    buffer_free(&cells);
}
