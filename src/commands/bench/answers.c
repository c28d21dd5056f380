#include "commands/bench/answers.h"

#include "commands/bench/tables.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static struct comparison_row make_row(const struct timed_row *measured,
                                      const struct row_readings *record, enum topic topic,
                                      struct standing standing)
{
    struct buffer label = {0};
    if (topic == TOPIC_PINNING)
        buffer_print(&label, "--pin %s", measured->pin);
    else
        add_contender_name(&label, &(struct bench_row){.labels = *measured->labels});
    struct comparison_row row = comparison_row_of(
        keep_text("%s", measured->name), buffer_keep(&label), &record->contender, standing);
    double trials = 0;
    double duplicates = 0;
    FOR_EACH (each, record->repetitions) {
        trials += (double)each->iterations;
        duplicates += (double)each->duplicates;
    }
    row.duplicate_rate =
        measured->labels->engine && topic != TOPIC_PINNING ? duplicates / trials : NAN;
    return row;
}

static const char *find_shortage(const struct result *result, const struct comparison *comparison)
{
    size_t turns = 0;
    FOR_EACH (row, comparison->rows)
        turns = max_u64(turns, row->readings.count);
    if (!result->complete)
        return "not everything was measured";
    if (turns == LIMIT_REPETITIONS)
        return keep_text("the readings vary too much for %s turns to tell",
                         format_count(LIMIT_REPETITIONS).text);
    if (!result->context.adaptive && turns == result->context.repetitions)
        return keep_text("%zu repetition%s too few", turns, turns > 1 ? "s are" : " is");
    return keep_text("the budget ran out after %zu turn%s", turns, turns > 1 ? "s" : "");
}

static bool has_row(const struct comparison *comparison, size_t among_first, const char *name)
{
    for (size_t i = 0; i < min_u64(among_first, comparison->rows.count); i++)
        if (strcmp(comparison->rows.each[i].name, name) == 0)
            return true;
    return false;
}

/* True if an earlier answer is about the same two rows, and has decided between them as well. */
static bool is_repeat(const struct result *result, const struct comparison *pair)
{
    FOR_EACH (earlier, result->comparisons)
        if (has_row(earlier, 2, pair->rows.each[0].name) &&
            has_row(earlier, 2, pair->rows.each[1].name) &&
            (earlier->rows.each[1].standing.verdict != STANDING_UNDECIDED || !pair->decided))
            return true;
    return false;
}

static bool is_worth_telling(const struct result *result, struct comparison *comparison,
                             const char *second_row)
{
    const struct comparison_row *rows = comparison->rows.each;
    if (comparison->topic == TOPIC_AGAINST_OURS)
        return !is_repeat(result, comparison);
    if (comparison->topic != TOPIC_SHAPE)
        return true;
    comparison->answer = keep_text("%s 'run --barrier %s' chooses it.", comparison->answer,
                                   rows[0].label + strcspn(rows[0].label, "-") +
                                       (strchr(rows[0].label, '-') != NULL));
    return strcmp(rows[0].name, second_row) == 0 && rows[1].standing.verdict == STANDING_SLOWER &&
           rows[1].standing.low > WORTH_A_CHANGE;
}

void answers_add(struct result *result, const struct plan *plan, question_list questions,
                 const struct row_readings *records)
{
    const enum stopping stopping = result->context.adaptive ? TURNS_ADAPTIVE : TURNS_FIXED;
    FOR_EACH (posed, questions) {
        const size_t *rows = posed->question.rows.each;
        const size_t count = posed->question.rows.count;
        struct standing *standings = allocate(count, sizeof *standings);
        question_decide(&posed->question, records, stopping, standings);
        struct comparison comparison = {
            posed->name, .suite = plan->rows.each[rows[0]].labels->suite, .topic = posed->topic,
            .stopping = stopping, .question = posed->words};
        bool was_read = false;
        for (size_t i = 0; i < count; i++) {
            LIST_ADD(comparison.rows, make_row(&plan->rows.each[rows[i]], &records[rows[i]],
                                               posed->topic, standings[i]));
            was_read |= records[rows[i]].repetitions.count > 0;
        }
        free(standings);
        comparison_conclude(&comparison, find_shortage(result, &comparison));
        if (was_read && is_worth_telling(result, &comparison, plan->rows.each[rows[1]].name))
            LIST_ADD(result->comparisons, comparison);
        else
            record_free_lists(&comparison_columns, &comparison);
    }
}

static void answer_cores(text_list *sentences, bench_rows rows)
{
    text_list shared = rows_list_shared(rows);
    FOR_EACH (shares, shared) {
        struct sample times = {0};
        FOR_EACH (row, rows)
            if (!row->cut_off && is_same_text(row->labels.shares, *shares))
                sample_add(&times, row->figures.real_time);
        const char *range =
            times.count < 2
                ? ""
                : keep_text(" (%s to %s over %d pairs)", format_ns(sample_quantile(&times, 0)).text,
                            format_ns(sample_quantile(&times, 1)).text, (int)times.count);
        if (times.count > 0)
            LIST_ADD(*sentences,
                     keep_text("A cache line took %s to pass between CPUs that share %s%s.",
                               format_ns(sample_median(&times)).text, *shares, range));
        sample_free(&times);
    }
    free(shared.each);
}

/* Counts how the rows of a suite fared under that pinning, against the call's first. */
static void answer_pinning(text_list *sentences, const struct result *result, enum suite suite,
                           const char *label)
{
    const char *first = keep_text("--pin %s", result->context.pin);
    unsigned counts[4] = {0}; /* faster, slower, tied, and the rest */
    FOR_EACH (comparison, result->comparisons) {
        const struct standing *pair[2] = {NULL};
        FOR_EACH (row, comparison->rows) {
            pair[0] = strcmp(row->label, label) == 0 ? &row->standing : pair[0];
            pair[1] = strcmp(row->label, first) == 0 ? &row->standing : pair[1];
        }
        if (comparison->suite != suite || comparison->topic != TOPIC_PINNING || !pair[0] ||
            !pair[1])
            continue;
        const bool leads = pair[0]->verdict == STANDING_FASTEST;
        const enum standing_verdict behind = leads ? pair[1]->verdict
                                             : pair[1]->verdict == STANDING_FASTEST
                                                 ? pair[0]->verdict
                                                 : STANDING_UNDECIDED;
        counts[behind == STANDING_SLOWER ? !leads : behind == STANDING_TIE ? 2 : 3]++;
    }
    const unsigned all = counts[0] + counts[1] + counts[2] + counts[3];
    if (all > 1)
        LIST_ADD(*sentences,
                 keep_text("With %s against %s: of %u rows, it is faster in %u, slower in %u, tied "
                           "in %u and undecided in %u.",
                           label, first, all, counts[0], counts[1], counts[2], counts[3]));
}

text_list answers_of_suite(const struct result *result, bench_rows rows, bool has_no_table)
{
    const enum suite suite = rows.each->labels.suite;
    text_list sentences = {0};
    if (suite == SUITE_CORES)
        answer_cores(&sentences, rows);
    size_t pinned_rows = 0;
    FOR_EACH (comparison, result->comparisons)
        pinned_rows += comparison->suite == suite && comparison->topic == TOPIC_PINNING;
    FOR_EACH (comparison, result->comparisons)
        if (comparison->suite == suite &&
            (comparison->topic != TOPIC_PINNING || has_no_table || pinned_rows == 1))
            LIST_ADD(sentences, keep_text("%s: %s", comparison->question, comparison->answer));
    /* Where nothing is compared, as after a narrow --filter, each row has its time said. */
    const bool has_no_answer = sentences.count == 0 && pinned_rows == 0;
    text_list pinnings = {0};
    FOR_EACH (row, rows) {
        struct buffer name = {0};
        add_contender_name(&name, row);
        if (has_no_answer)
            LIST_ADD(sentences,
                     keep_text("%s: %s %s%s%s.", circumstances_of(&row->labels), name.text,
                               row->cut_off ? "was cut off, so there is no time" : "took ",
                               row->cut_off ? "" : format_ns(row->figures.real_time).text,
                               row->duplicates ? ", and gave duplicate names" : ""));
        buffer_free(&name);
        bool is_new = row->labels.pin && strcmp(row->labels.pin, result->context.pin) != 0;
        FOR_EACH (seen, pinnings)
            is_new &= !is_same_text(*seen, row->labels.pin);
        if (is_new)
            LIST_ADD(pinnings, row->labels.pin);
    }
    FOR_EACH (pin, pinnings)
        answer_pinning(&sentences, result, suite, keep_text("--pin %s", *pin));
    free(pinnings.each);
    return sentences;
}
