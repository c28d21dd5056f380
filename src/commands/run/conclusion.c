#include "commands/run/conclusion.h"

#include "results/answer.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/*
 * A median's standard error is about its spread over the root of the turns, and an interval reaches
 * about 4 of those to each side.
 */
#define REACH_PER_SPREAD 4
#define USUAL_SPREAD 0.3 /* a wider one comes from disturbed trials, which longer turns outvote */

/* The next of 20, 50, 100, 200 and so on. */
static double round_up_trials(double trials)
{
    const double decade = pow(10, floor(log10(fmax(20, trials))));
    const double leading = fmax(20, trials) / decade;
    return decade * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
}

/*
 * The interquartile range of the log of the row's ratios to the leader, or NaN from too few turns.
 */
static double spread_of(const struct comparison_row *row, const struct comparison_row *leader)
{
    struct sample logs = {0};
    for (size_t turn = 0; turn < min_u64(row->readings.count, leader->readings.count); turn++)
        if (row->readings.each[turn] > 0 && leader->readings.each[turn] > 0)
            sample_add(&logs, log(row->readings.each[turn] / leader->readings.each[turn]));
    const double spread = logs.count < FEWEST_TURNS
                              ? NAN
                              : sample_quantile(&logs, 0.75) - sample_quantile(&logs, 0.25);
    sample_free(&logs);
    return spread;
}

/*
 * An interval narrows with the square root of the trials. It decides a row once it lies within the
 * margin of a tie, or beyond that of a win. The ratio is itself unsure, so only part of it is
 * counted on.
 */
static double trials_to_decide(const struct comparison_row *row,
                               const struct comparison_row *leader, double trials)
{
    const double spread = spread_of(row, leader);
    const double reach =
        REACH_PER_SPREAD * fmin(spread, USUAL_SPREAD) / sqrt(fmax(1, (double)row->standing.turns));
    const double ratio = fabs(log(row->standing.ratio));
    const double margin = fmax(ratio - reach / 3 - log(LEAST_WIN), log(TIE_WITHIN / LEAST_WIN));
    return trials * fmax(2, pow(reach / margin, 2));
}

/* Some pair nearly always lies on the edge of a tie, so the advice is for the middling size. */
static void advise_on_trials(text_list *sentences, const struct run_result *result)
{
    const double trials = (double)result->context.run.trials;
    struct sample needs = {0};
    FOR_EACH (comparison, result->comparisons) {
        double needed = 0;
        FOR_EACH (row, comparison->rows)
            if (row->standing.verdict == STANDING_UNDECIDED && !row->standing.is_bound)
                needed = fmax(needed, trials_to_decide(row, comparison->rows.each, trials));
        if (needed > 0)
            sample_add(&needs, needed);
    }
    if (needs.count > 0 && result->complete && trials < MOST_TRIALS_IN_TURNS)
        LIST_ADD(*sentences,
                 keep_text("To decide %s close call%s below, try --trials %.0f.",
                           needs.count > 1 ? "most" : "the", needs.count > 1 ? "s" : "",
                           fmin(MOST_TRIALS_IN_TURNS, round_up_trials(sample_median(&needs)))));
    sample_free(&needs);
}

static const char *why_no_verdict(const struct context *context)
{
    if (context->run.trials == 1)
        return "One trial cannot tell which is fastest. --trials 50 finds large differences, and "
               "says how many trials the small ones need.";
    if (context->shard.count > 1 || context->merged_from.count > 1)
        return "There is no verdict on time, since shards do not take turns.";
    return context->recorded ? "There is no verdict on time, since recording slows a run."
                             : "There is no verdict on time, since they were not timed in turns.";
}

/* False if there is nothing to compare at that n. */
static bool conclude_size(text_list *sentences, const struct run_result *result, uint64_t n,
                          bool has_judge)
{
    const struct summary_entry *fewest = NULL;
    size_t count = 0;
    bool is_tied = false;
    FOR_EACH (entry, result->summary) {
        const bool competes = entry->n == n && entry->variant.file.has_judge == has_judge;
        count += competes;
        if (!competes || entry->limited || (fewest && entry->rounds.median > fewest->rounds.median))
            continue;
        is_tied = fewest && entry->rounds.median == fewest->rounds.median;
        fewest = is_tied ? fewest : entry;
    }
    if (!fewest || count < 2)
        return false;
    struct buffer text = {0};
    buffer_print(&text, "n = %" PRIu64 ": ", n);
    add_variant_name(&text, fewest);
    buffer_print(&text, " %s the fewest rounds, %s.", is_tied ? "tied for" : "took",
                 format_count(fewest->rounds.median).text);
    LIST_ADD(*sentences, buffer_keep(&text));
    return true;
}

/* Of the paper's Monte Carlo algorithms, only this one errs often at its default beta. */
#define OFTEN_WRONG "arbitrary-bounded-mc"

static bool often_wrong_one_gave_duplicates(summary_list entries)
{
    FOR_EACH (entry, entries)
        if (entry->duplicates && strcmp(entry->variant.algorithm, OFTEN_WRONG) == 0)
            return true;
    return false;
}

/* 0 if there is none. */
static uint64_t next_size(summary_list entries, uint64_t after)
{
    uint64_t next = 0;
    FOR_EACH (entry, entries)
        if (entry->n > after && (!next || entry->n < next))
            next = entry->n;
    return next;
}

const char *describe_judges(const struct context *context)
{
    LIST_OF(struct file_facts) facts = {0};
    FOR_EACH (variant, context->run.variants)
        LIST_ADD(facts, variant->file);
    const char *sentence = variants_describe_judges(facts.each, facts.count);
    free(facts.each);
    return sentence;
}

text_list conclusions_of(const struct run_result *result)
{
    const summary_list entries = result->summary;
    text_list sentences = {0};
    if (often_wrong_one_gave_duplicates(entries))
        LIST_ADD(sentences, OFTEN_WRONG " often gives duplicates at small n. arbitrary-knockout-mc "
                                        "and common-duel-mc almost never do.");
    bool has_rivals = false;
    for (uint64_t n = 0; (n = next_size(entries, n));) {
        has_rivals |= conclude_size(&sentences, result, n, false);
        has_rivals |= conclude_size(&sentences, result, n, true);
    }
    if (describe_judges(&result->context))
        LIST_ADD(sentences, keep_text("%s.", describe_judges(&result->context)));
    if (has_rivals && result->comparisons.count == 0)
        LIST_ADD(sentences, why_no_verdict(&result->context));
    advise_on_trials(&sentences, result);
    FOR_EACH (comparison, result->comparisons)
        LIST_ADD(sentences, keep_text("%s: %s", comparison->question, answer_of(comparison)));
    return sentences;
}
