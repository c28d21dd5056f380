#include "results/conclusion.h"

#include <inttypes.h>
#include <string.h>

struct entrant summary_entrant(const struct summary_entry *entry)
{
    struct buffer name = {0};
    add_variant_name(&name, entry);
    return (struct entrant){buffer_keep(&name),
                            entry->limited ? entry->least_seconds : entry->seconds.median,
                            {entry->seconds.low, entry->seconds.high},
                            entry->seconds.confidence,
                            entry->limited > 0};
}

static void conclude_size(text_list *sentences, summary_list entries, uint64_t n)
{
    LIST_OF(struct entrant) entrants = {0};
    const struct summary_entry *fewest = NULL;
    bool is_tied = false;
    FOR_EACH (entry, entries) {
        if (entry->n != n)
            continue;
        LIST_ADD(entrants, summary_entrant(entry));
        if (entry->limited || (fewest && entry->rounds.median > fewest->rounds.median))
            continue;
        is_tied = fewest && entry->rounds.median == fewest->rounds.median;
        fewest = is_tied ? fewest : entry;
    }
    if (fewest && entrants.count > 1) {
        struct buffer text = {0};
        buffer_print(&text, "n = %" PRIu64 ": ", n);
        add_variant_name(&text, fewest);
        buffer_print(&text, " %s the fewest rounds, %s. ", is_tied ? "tied for" : "took",
                     brief_count(fewest->rounds.median).text);
        buffer_print(&text, fewest->trials > 1
                                ? "By time, "
                                : "One trial cannot tell which is fastest: add --trials 20.");
        if (fewest->trials > 1)
            contest_add_answer(&text, entrants.each, entrants.count);
        LIST_ADD(*sentences, buffer_keep(&text));
    }
    free(entrants.each);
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

text_list conclusions_of(summary_list entries)
{
    text_list sentences = {0};
    if (any_gave_duplicates(entries))
        LIST_ADD(sentences, "The paper's Monte Carlo algorithms often give duplicates at small n. "
                            "common-optimal-mc and arbitrary-optimal-mc almost never do.");
    for (uint64_t n = 0; (n = next_size(entries, n));)
        conclude_size(&sentences, entries, n);
    return sentences;
}
