#include "commands/bench/answers.h"

#include "commands/bench/pinning_text.h"
#include "commands/bench/suites.h"
#include "results/answer.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static struct comparison_row make_row(const struct timed_row *measured,
                                      const struct measured_rows *all, size_t index,
                                      enum topic topic, struct standing standing)
{
    const struct row_readings *readings = &all->readings[index];
    struct buffer label = {0};
    if (topic == TOPIC_PINNING)
        buffer_print(&label, "--pin %s", measured->pin);
    else if (topic == TOPIC_THREADS)
        buffer_print(&label, "-n %zu", measured->threads);
    else
        add_contender_name(&label, &(struct bench_row){.labels = *measured->labels});
    struct comparison_row row = comparison_row_of(
        keep_text("%s", measured->name), buffer_keep(&label), &all->contenders[index], standing);
    row.contender = index;
    double trials = 0;
    double duplicates = 0;
    FOR_EACH (each, readings->repetitions) {
        trials += (double)each->iterations;
        duplicates += (double)each->duplicates;
    }
    if (measured->situation == ONE_VERY_LATE && topic == TOPIC_FASTEST && readings->cut_off == 0 &&
        trials > 0)
        row.cpu_time = row_readings_aggregate(readings, sample_median).cpu_time;
    if (measured->labels->engine && topic != TOPIC_PINNING) {
        row.duplicate_rate = duplicates / trials;
        row.can_give_duplicates = !measured->naming.descriptor->las_vegas;
        row.has_judge = measured->labels->file.has_judge;
        row.trials = (uint64_t)trials;
    }
    return row;
}

static const char *find_shortage(const struct bench_result *result,
                                 const struct comparison *comparison)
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

static bool has_row(const struct comparison *comparison, size_t among_first, size_t contender)
{
    for (size_t i = 0; i < min_u64(among_first, comparison->rows.count); i++)
        if (comparison->rows.each[i].contender == contender)
            return true;
    return false;
}

/* True if an earlier answer is about the same two rows, and has decided between them as well. */
static bool is_repeat(const struct bench_result *result, const struct comparison *pair)
{
    FOR_EACH (earlier, result->comparisons)
        if (has_row(earlier, 2, pair->rows.each[0].contender) &&
            has_row(earlier, 2, pair->rows.each[1].contender) &&
            (earlier->rows.each[1].standing.verdict != STANDING_UNDECIDED || !pair->decided))
            return true;
    return false;
}

static bool is_worth_telling(const struct bench_result *result, const struct comparison *comparison,
                             size_t second_row)
{
    const struct comparison_row *rows = comparison->rows.each;
    /* One run of a whole program can take twice as long as the next. */
    if (suites[suite_place(comparison->suite)]->command && rows[1].standing.turns < 2)
        return false;
    if (comparison->topic == TOPIC_AGAINST_OURS)
        return !is_repeat(result, comparison);
    if (comparison->topic != TOPIC_SHAPE)
        return true;
    return rows[0].contender == second_row && rows[1].standing.verdict == STANDING_SLOWER &&
           rows[1].standing.low > WORTH_A_CHANGE;
}

void answers_add(struct bench_result *result, const struct plan *plan, question_list questions,
                 const struct measured_rows *measured)
{
    FOR_EACH (posed, questions) {
        const enum stopping stopping = result->context.adaptive && posed->topic != TOPIC_THREADS
                                           ? TURNS_ADAPTIVE
                                           : TURNS_FIXED;
        struct question asked = {.is_screened = posed->question.is_screened,
                                 .wants_sizes = posed->question.wants_sizes};
        FOR_EACH (index, posed->question.contenders)
            if (!measured->readings[*index].has_failed)
                LIST_ADD(asked.contenders, *index);
        const size_t *rows = asked.contenders.each;
        const size_t count = asked.contenders.count;
        if (count < 2) {
            free(asked.contenders.each);
            continue;
        }
        struct standing *standings = allocate(count, sizeof *standings);
        question_decide(&asked, measured->contenders, stopping, standings);
        struct comparison comparison = {
            posed->name,
            .suite = plan->rows.each[rows[0]].labels->suite_name,
            .topic = posed->topic,
            .stopping = stopping,
            .question = posed->words,
            .screening_turns =
                asked.is_screened && stopping == TURNS_ADAPTIVE ? SCREENING_TURNS : 0};
        bool was_read = false;
        for (size_t i = 0; i < count; i++) {
            LIST_ADD(comparison.rows, make_row(&plan->rows.each[rows[i]], measured, rows[i],
                                               posed->topic, standings[i]));
            was_read |= measured->readings[rows[i]].repetitions.count > 0;
        }
        free(standings);
        comparison_conclude(&comparison, find_shortage(result, &comparison));
        if (was_read && is_worth_telling(result, &comparison, rows[1]))
            LIST_ADD(result->comparisons, comparison);
        else
            record_free_lists(&comparison_columns, &comparison);
        free(asked.contenders.each);
    }
}

text_list answers_of_suite(const struct bench_result *result, bench_rows rows, bool has_no_table)
{
    const char *suite = rows.each->labels.suite_name;
    text_list sentences = {0};
    if (rows.each->labels.suite->add_answer) {
        rows.each->labels.suite->add_answer(&sentences, result, rows);
        return sentences;
    }
    if (rows.each->labels.suite->add_findings)
        rows.each->labels.suite->add_findings(&sentences, rows);
    size_t pinned_rows = 0;
    FOR_EACH (comparison, result->comparisons)
        pinned_rows += is_same_text(comparison->suite, suite) && comparison->topic == TOPIC_PINNING;
    FOR_EACH (comparison, result->comparisons)
        if (is_same_text(comparison->suite, suite) &&
            (comparison->topic != TOPIC_PINNING || has_no_table || pinned_rows == 1))
            LIST_ADD(sentences, keep_text("%s: %s", comparison->question, answer_of(comparison)));
    /* Where nothing is compared, as after a narrow --filter, each row has its time said. */
    const bool has_no_answer = sentences.count == 0 && pinned_rows == 0;
    FOR_EACH (row, rows) {
        struct buffer name = {0};
        add_contender_name(&name, row);
        if (has_no_answer)
            LIST_ADD(
                sentences,
                keep_text("%s: %s %s%s%s.", circumstances_of(&row->labels), name.text,
                          row->cut_off ? "was cut off, so there is no time" : "took ",
                          row->cut_off ? "" : format_ns(row->figures.real_time).text,
                          row->duplicates
                              ? keep_text(", and %s", erred_in_words(row->labels.file.has_judge))
                              : ""));
        buffer_free(&name);
    }
    if (pinned_rows > 1)
        pinning_add_tallies(&sentences, result, suite);
    return sentences;
}
