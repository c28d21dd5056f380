#include "machine/agenda.h"

#include "os/os.h"

#include <string.h>

enum {
    MARK_BITS = 64
};

static size_t mark_words(size_t fibers)
{
    return (fibers + MARK_BITS - 1) / MARK_BITS;
}

static size_t mapped_bytes(size_t fibers)
{
    return fibers * (sizeof(struct round_entry) + 2 * sizeof(uint32_t)) +
           mark_words(fibers) * sizeof(uint64_t);
}

bool agenda_init(struct agenda *agenda, size_t fibers)
{
    *agenda =
        (struct agenda){.fibers = fibers, .lists.entries = os_pages_map(mapped_bytes(fibers))};
    if (!agenda->lists.entries)
        return false;
    agenda->marks = (uint64_t *)(agenda->lists.entries + fibers);
    agenda->links = (uint32_t *)(agenda->marks + mark_words(fibers));
    agenda->due = agenda->links + fibers;
    return true;
}

void agenda_destroy(struct agenda *agenda)
{
    os_pages_unmap(agenda->lists.entries, mapped_bytes(agenda->fibers));
}

void agenda_clear(struct agenda *agenda)
{
    agenda->lists.count = 0;
    memset(agenda->tails, 0, sizeof agenda->tails);
}

static void sort_due(struct agenda *agenda, size_t count)
{
    for (size_t i = 0; i < count; i++)
        agenda->marks[agenda->due[i] / MARK_BITS] |= UINT64_C(1) << agenda->due[i] % MARK_BITS;
    uint32_t *next = agenda->due;
    for (size_t word = 0; word < mark_words(agenda->fibers); word++)
        for (uint64_t *bits = &agenda->marks[word]; *bits; *bits &= *bits - 1)
            *next++ = (uint32_t)(word * MARK_BITS + (size_t)__builtin_ctzll(*bits));
}

size_t agenda_take(struct agenda *agenda)
{
    size_t count = 0;
    bool ascending = true;
    uint64_t round = round_heap_earliest(&agenda->lists);
    while (round_heap_earliest(&agenda->lists) == round) {
        uint32_t fiber = (uint32_t)((uint32_t *)round_heap_pop(&agenda->lists) - agenda->links);
        for (; fiber != AGENDA_END; fiber = agenda->links[fiber]) {
            ascending &= count == 0 || agenda->due[count - 1] < fiber;
            agenda->due[count++] = fiber;
        }
    }
    /* Many fibers are quickest in the order in which they lie in memory. */
    if (!ascending && count >= mark_words(agenda->fibers))
        sort_due(agenda, count);
    return count;
}
