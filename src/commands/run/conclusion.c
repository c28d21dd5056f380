#include "commands/run/conclusion.h"

#include <inttypes.h>
#include <string.h>

const char *run_comparison_name(uint64_t n)
{
    return keep_text("run/n:%" PRIu64, n);
}

static const char *verdict_on_time(const struct run_result *result, uint64_t n)
{
    const struct context *context = &result->context;
    const char *name = run_comparison_name(n);
    FOR_EACH (comparison, result->comparisons)
        if (strcmp(comparison->name, name) == 0)
            return keep_text("By time, %s", comparison->answer);
    if (context->run.trials == 1)
        return "One trial cannot tell which is fastest: add --trials 20.";
    if (context->shard.count > 1 || context->merged_from.count > 1)
        return "There is no verdict on time, since shards do not take turns.";
    return context->recorded ? "There is no verdict on time, since recording slows a run."
                             : "There is no verdict on time, since they were not timed in turns.";
}

static void conclude_size(text_list *sentences, const struct run_result *result, uint64_t n)
{
    const struct summary_entry *fewest = NULL;
    size_t count = 0;
    bool is_tied = false;
    FOR_EACH (entry, result->summary) {
        count += entry->n == n;
        if (entry->n != n || entry->limited ||
            (fewest && entry->rounds.median > fewest->rounds.median))
            continue;
        is_tied = fewest && entry->rounds.median == fewest->rounds.median;
        fewest = is_tied ? fewest : entry;
    }
    if (!fewest || count < 2)
        return;
    struct buffer text = {0};
    buffer_print(&text, "n = %" PRIu64 ": ", n);
    add_variant_name(&text, fewest);
    buffer_print(&text, " %s the fewest rounds, %s. %s", is_tied ? "tied for" : "took",
                 format_count(fewest->rounds.median).text, verdict_on_time(result, n));
    LIST_ADD(*sentences, buffer_keep(&text));
}

/* The paper's own, whose errors are frequent at small n. */
static bool any_gave_duplicates(summary_list entries)
{
    FOR_EACH (entry, entries)
        for (size_t i = 0; entry->duplicates && i < CATALOG_FROM_PAPER; i++)
            if (strcmp(entry->variant.algorithm, catalog[i]->name) == 0)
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

text_list conclusions_of(const struct run_result *result)
{
    const summary_list entries = result->summary;
    text_list sentences = {0};
    if (any_gave_duplicates(entries))
        LIST_ADD(sentences, "The paper's Monte Carlo algorithms often give duplicates at small n. "
                            "common-optimal-mc and arbitrary-optimal-mc almost never do.");
    for (uint64_t n = 0; (n = next_size(entries, n));)
        conclude_size(&sentences, result, n);
    return sentences;
}
