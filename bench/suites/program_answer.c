#include "bench/suites/program_answer.h"

#include "commands/bench/tables.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static bool is_as_is(const struct bench_row *row)
{
    return is_same_text(row->labels.kind, AS_IS);
}

bool program_row_is_swept(const struct bench_row *row)
{
    return is_as_is(row) && strstr(row->run_name, "/threads:");
}

static bool has_time(const void *record)
{
    return !((const struct bench_row *)record)->cut_off;
}

static void show_scaling(struct buffer *cells, const void *record)
{
    const struct scaling *scaling = &((const struct bench_row *)record)->scaling;
    const bool has_interval = scaling->speedup_low < scaling->speedup_high;
    buffer_print(cells, "%s\t", format_ratio(scaling->speedup).text);
    if (has_interval)
        buffer_print(cells, "[%s, %s]", format_ratio(scaling->speedup_low).text,
                     format_ratio(scaling->speedup_high).text);
    buffer_print(cells, "\t%.0f%%\t", 100 * scaling->efficiency);
    if (has_interval)
        buffer_print(cells, "[%.0f%%, %.0f%%]", floor(100 * scaling->efficiency_low),
                     ceil(100 * scaling->efficiency_high));
}

static void show_median(struct buffer *cell, const void *record)
{
    const struct bench_row *row = record;
    buffer_print(cell, "%s", row->cut_off ? "cut off" : format_ns(row->figures.real_time).text);
}

#define RECORD struct bench_row
#define CPU_TIME_COLUMN                                                                            \
    {                                                                                              \
        CELL(figures.cpu_time), .applies = has_time, .heading = "~>CPU time", .format = format_ns  \
    }
DEFINE_COLUMNS(program_key_columns, {CELL(labels.kind), .heading = "!setting"});
DEFINE_COLUMNS(program_last_columns, CPU_TIME_COLUMN);
static DEFINE_COLUMNS(sweep_columns, {CELL(labels.threads), .heading = "!>threads"},
                      {.heading = ">median", .show = show_median},
                      {.applies = row_has_scaling,
                       .heading = ">speed-up\t+interval\t>efficiency\t+interval",
                       .show = show_scaling},
                      CPU_TIME_COLUMN);
#undef RECORD

/* The rows that differ only in their settings: all of them, or in a sweep those at one number. Free
 * it. */
static bench_rows select_settings(bench_rows rows)
{
    uint64_t threads = 0;
    FOR_EACH (row, rows)
        threads = program_row_is_swept(row) ? threads : row->labels.threads;
    bench_rows settings = {0};
    FOR_EACH (row, rows)
        if (!program_row_is_swept(row) || row->labels.threads == threads)
            LIST_ADD(settings, *row);
    return settings;
}

bool program_draw(struct buffer *into, bench_rows rows, struct style style)
{
    bench_rows swept = {0};
    FOR_EACH (row, rows)
        if (program_row_is_swept(row))
            LIST_ADD(swept, *row);
    if (swept.count == 0)
        return false;
    buffer_print(into, "Your program at each number of threads. Efficiency is the speed-up over "
                       "the factor of threads\n\n");
    records_add_table(into, &sweep_columns, swept.each, swept.count, NULL, style);
    const bench_rows settings = select_settings(rows);
    if (settings.count > 0) {
        buffer_print(into, "\nThe other settings, at %" PRIu64 " thread%s\n\n",
                     settings.each->labels.threads, settings.each->labels.threads == 1 ? "" : "s");
        add_usual_table(into, settings, &program_key_columns, &program_last_columns, style);
    }
    free(swept.each);
    free(settings.each);
    return true;
}

static const char *times_of(const struct bench_row *row)
{
    return row->cut_off ? keep_text("over %s", format_ns(row->real_time_at_least).text)
                        : keep_text("%s (%s of CPU time)", format_ns(row->figures.real_time).text,
                                    format_ns(row->figures.cpu_time).text);
}

static const char *threads_of(const struct bench_row *row)
{
    return keep_text("%" PRIu64 " thread%s", row->labels.threads,
                     row->labels.threads == 1 ? "" : "s");
}

static const struct bench_row *find_row(bench_rows rows, const char *name)
{
    FOR_EACH (row, rows)
        if (is_same_text(row->run_name, name))
            return row;
    return NULL;
}

static const char *describe_gain(const struct bench_row *row, const struct bench_row *fewest)
{
    if (row == fewest || !row_has_scaling(row) || !(fewest->figures.cpu_time > 0))
        return "";
    return keep_text(" That is %s times as fast as %s, for %s times the CPU time.",
                     format_ratio(row->scaling.speedup).text, threads_of(fewest),
                     format_ratio(row->figures.cpu_time / fewest->figures.cpu_time).text);
}

/* Returns the row that it advises, or NULL. */
static const struct bench_row *answer_sweep(text_list *sentences, const struct bench_result *result,
                                            bench_rows rows)
{
    const struct comparison *sweep = NULL;
    FOR_EACH (comparison, result->comparisons)
        sweep = comparison->topic == TOPIC_THREADS ? comparison : sweep;
    const struct bench_row *pick = sweep ? find_row(rows, sweep->pick) : NULL;
    if (!pick)
        return NULL;
    const struct bench_row *leader = find_row(rows, sweep->rows.each->name);
    const struct bench_row *fewest = NULL;
    const struct bench_row *most = pick;
    FOR_EACH (row, rows) {
        fewest = !fewest && row_has_scaling(row) ? row : fewest;
        most = program_row_is_swept(row) ? row : most;
    }
    LIST_ADD(*sentences, keep_text("Use %s, which take%s %s.%s%s", threads_of(pick),
                                   pick->labels.threads == 1 ? "s" : "", times_of(pick),
                                   fewest ? describe_gain(pick, fewest) : "",
                                   leader && leader != pick
                                       ? keep_text(" The best time, at %s, is within 5%% of that.",
                                                   threads_of(leader))
                                       : ""));
    if (!sweep->decided)
        LIST_ADD(*sentences, "That choice may be chance, since another number is too close to "
                             "tell: raise --budget to be sure.");
    if (pick == most && pick->labels.threads < result->context.num_cpus)
        LIST_ADD(*sentences, "More threads than that were not tried.");
    return pick;
}

/* That any other setting could have over the leader; NaN if that is not known. */
static double find_most_gain(bench_rows rows)
{
    double most = 1;
    FOR_EACH (row, rows) {
        if (!row->standing || row->standing->verdict == STANDING_SLOWER)
            continue;
        if (isnan(row->standing->low))
            return NAN;
        most = fmax(most, 1 / row->standing->low);
    }
    return most;
}

static const char *say_that_nothing_helps(const struct bench_row *as_is,
                                          const struct bench_row *leader, double gain)
{
    if (isnan(gain))
        return keep_text("Nothing was shown to help, but the runs were too few to tell: raise "
                         "--budget or --repetitions. As it is, it takes %s.",
                         times_of(as_is));
    const char *rival = leader == as_is ? "any other setting"
                                        : keep_text("the best setting, %s,", leader->labels.kind);
    return keep_text("Nothing %s: as it is, it takes %s, and %s.",
                     gain <= TIE_WITHIN ? "helps" : "was shown to help", times_of(as_is),
                     gain <= 1
                         ? "no other setting is faster"
                         : keep_text("%s is at most %.0f%% faster", rival, ceil(100 * (gain - 1))));
}

static void list_times(text_list *sentences, const struct bench_result *result, bench_rows rows)
{
    uint64_t most_runs = 0;
    FOR_EACH (row, rows) {
        const char *name =
            program_row_is_swept(row) ? keep_text("At %s, it", threads_of(row)) : row->labels.kind;
        LIST_ADD(*sentences, keep_text("%s takes %s.", name, times_of(row)));
        most_runs = max_u64(most_runs, row->repetitions);
    }
    if (result->context.caveats.count > 0)
        return;
    if (rows.count > 1 && most_runs < 2)
        LIST_ADD(*sentences,
                 "One run of each cannot tell which is best: raise --budget or --repetitions.");
    else if (rows.count == 1 && is_as_is(rows.each) && result->context.setbacks.count == 0)
        LIST_ADD(*sentences, "Nothing helps: no other setting could be timed.");
    else
        LIST_ADD(*sentences, "There is no verdict against the program as it is.");
}

/* A sentence, and the row whose command line follows it, if any. */
struct advice {
    const char *sentence; /* NULL if there is no verdict */
    const struct bench_row *row;
    bool is_sure;
};

/* Another setting is advised only if the program as it is has been shown to be slower. */
static struct advice advise_on_settings(bench_rows rows)
{
    const struct bench_row *as_is = NULL;
    const struct bench_row *leader = NULL;
    FOR_EACH (row, rows) {
        as_is = is_as_is(row) && row->standing ? row : as_is;
        leader = row->standing && row->standing->verdict == STANDING_FASTEST ? row : leader;
    }
    if (!leader || !as_is)
        return (struct advice){0};
    const struct standing *standing = as_is->standing;
    if (standing->verdict == STANDING_SLOWER)
        return (struct advice){keep_text("%s makes it %s times as fast: %s, against %s as it is.",
                                         leader->labels.kind, format_standing(standing).text,
                                         times_of(leader), times_of(as_is)),
                               leader, true};
    if (standing->ratio > TIE_WITHIN)
        return (struct advice){keep_text("%s looks %s times as fast: %s, against %s as it is. That "
                                         "may be chance, so raise --budget to be sure.",
                                         leader->labels.kind, format_standing(standing).text,
                                         times_of(leader), times_of(as_is)),
                               leader, false};
    return (struct advice){.sentence = say_that_nothing_helps(as_is, leader,
                                                              leader == as_is ? find_most_gain(rows)
                                                                              : standing->high)};
}

void program_add_answer(text_list *sentences, const struct bench_result *result, bench_rows rows)
{
    FOR_EACH (setback, result->context.setbacks)
        LIST_ADD(*sentences, keep_text("%s.", *setback));
    if (result->context.caveats.count > 0) {
        list_times(sentences, result, rows);
        FOR_EACH (caveat, result->context.caveats)
            LIST_ADD(*sentences, keep_text("There is no verdict, since %s.", *caveat));
        return;
    }
    const struct bench_row *swept = answer_sweep(sentences, result, rows);
    struct advice advice = advise_on_settings(rows);
    if (!swept && !advice.sentence) {
        list_times(sentences, result, rows);
        return;
    }
    if (swept && !advice.is_sure) {
        if (advice.sentence)
            LIST_ADD(*sentences, "No other setting was shown to help there.");
        advice = (struct advice){"", swept, true};
    }
    if (!advice.row) {
        LIST_ADD(*sentences, advice.sentence);
        return;
    }
    LIST_ADD(*sentences, keep_text("%s%s%s", advice.sentence, *advice.sentence ? " " : "",
                                   advice.is_sure ? "Run it so:" : "To try it:"));
    LIST_ADD(*sentences,
             keep_text("    %s", advice.row->labels.command ? advice.row->labels.command : ""));
}
