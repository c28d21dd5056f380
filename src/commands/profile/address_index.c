#include "commands/profile/address_index.h"

#include "library/internal.h"

#include <stdlib.h>

/* A search walks backwards, so the lowest rank comes last. */
static int compare_ranges(const void *left, const void *right)
{
    const struct address_range *a = left;
    const struct address_range *b = right;
    return compare_keys((uint64_t[]){a->start, b->rank}, (uint64_t[]){b->start, a->rank}, 2);
}

void address_index_sort(address_index *index)
{
    if (index->count > 0)
        qsort(index->each, index->count, sizeof *index->each, compare_ranges);
    uint64_t reach = 0;
    FOR_EACH (range, *index) {
        reach = max_u64(reach, range->end);
        range->reach = reach;
    }
}

const struct address_range *address_index_find(const address_index *index, uint64_t address)
{
    size_t begun = 0; /* how many ranges start at the address or before it */
    for (size_t limit = index->count; begun < limit;) {
        const size_t middle = begun + (limit - begun) / 2;
        if (index->each[middle].start <= address)
            begun = middle + 1;
        else
            limit = middle;
    }
    for (size_t i = begun; i > 0 && index->each[i - 1].reach > address; i--)
        if (index->each[i - 1].end > address)
            return &index->each[i - 1];
    return NULL;
}
