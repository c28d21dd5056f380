#include "commands/bench/tables.h"

static bool has_standing(const void *record)
{
    const struct bench_row *row = record;
    return row->standing;
}

static bool gave_duplicates(const void *record)
{
    const struct bench_row *row = record;
    return row->trials > 0 && row->duplicates > 0 && !row->labels.file.has_judge;
}

static bool was_unlucky(const void *record)
{
    const struct bench_row *row = record;
    return row->trials > 0 && row->duplicates > 0 && row->labels.file.has_judge;
}

static bool has_interval(const void *record)
{
    const struct bench_row *row = record;
    return row->cut_off || row->repetitions > 1;
}

static void show_time(struct buffer *cell, const void *record)
{
    const struct bench_row *row = record;
    buffer_print(cell, "%s", row->cut_off ? "cut off" : format_ns(row->figures.real_time).text);
}

static void show_interval(struct buffer *cell, const void *record)
{
    const struct bench_row *row = record;
    if (row->cut_off)
        buffer_print(cell, "over %s", format_ns(row->real_time_at_least).text);
    else
        buffer_print(cell, "[%s, %s]%s", format_ns(row->real_time_low).text,
                     format_ns(row->real_time_high).text, row->outliers ? " *" : "");
}

static void show_standing(struct buffer *cells, const void *record)
{
    const struct standing *standing = ((const struct bench_row *)record)->standing;
    buffer_print(cells, "%s\t%s", format_standing(standing).text,
                 standing_names[standing->verdict]);
}

static void show_duplicates(struct buffer *cell, const void *record)
{
    const struct bench_row *row = record;
    buffer_print(cell, "%s", format_percent((double)row->duplicates / (double)row->trials).text);
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(
    time_columns, {CELL(labels.pin), .is_optional = true, .heading = "!pin"},
    {.heading = ">median", .show = show_time},
    {.applies = has_interval, .heading = "+interval", .show = show_interval},
    {.applies = has_standing, .heading = ">ratio\t+verdict", .show = show_standing},
    {.applies = gave_duplicates, .heading = ">duplicates", .show = show_duplicates},
    {.applies = was_unlucky, .heading = ">errors", .show = show_duplicates});
#undef RECORD

void add_usual_table(struct buffer *into, bench_rows rows, const struct columns *keys,
                     const struct columns *last, struct style style)
{
    const struct columns *parts[] = {keys, &time_columns, last, NULL};
    LIST_OF(struct column) all = {0};
    for (const struct columns **part = parts; *part; part++)
        FOR_EACH (column, **part)
            LIST_ADD(all, *column);
    records_add_table(into, &(struct columns){sizeof(struct bench_row), all.each, all.count},
                      rows.each, rows.count, rows.each->labels.suite->are_apart, style);
    free(all.each);
}

void add_suite_table(struct buffer *into, bench_rows rows, struct style style)
{
    const struct suite *suite = rows.each->labels.suite;
    if (!suite->draw || !suite->draw(into, rows, style)) {
        buffer_print(into, "%s\n\n", suite->title);
        add_usual_table(into, rows, suite->key_columns, suite->last_columns, style);
    }
    buffer_print(into, "\n");
}
