/* Checks the index against a search of every range. */
#include "fixtures.h"

#include "commands/profile/address_index.h"

TestSuite(address_index, .timeout = 60);

enum {
    ADDRESSES = 60
};

static const struct address_range *search_all(const address_index *index, uint64_t address)
{
    const struct address_range *best = NULL;
    FOR_EACH (range, *index) {
        if (address < range->start || address >= range->end)
            continue;
        if (!best || range->start > best->start ||
            (range->start == best->start && range->rank < best->rank))
            best = range;
    }
    return best;
}

Test(address_index, finds_the_innermost_range_however_they_overlap)
{
    for (unsigned seed = 0; seed < 300; seed++) {
        unsigned state = seed;
        address_index index = {0};
        for (uint64_t rank = 0; rank < seed % 30; rank++) {
            const uint64_t start = (uint64_t)rand_r(&state) % ADDRESSES;
            const uint64_t length = (uint64_t)rand_r(&state) % (rank % 7 == 0 ? ADDRESSES : 5);
            LIST_ADD(index, (struct address_range){start, start + length, .rank = rank});
        }
        address_index_sort(&index);
        for (uint64_t address = 0; address <= 2 * (uint64_t)ADDRESSES; address++)
            cr_assert_eq(address_index_find(&index, address), search_all(&index, address),
                         "seed %u, address %u", seed, (unsigned)address);
        free(index.each);
    }
}
