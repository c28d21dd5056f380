#include "naming/catalog.h"

#include "support/text.h"

/* clang-format off */
#define FOR_EACH_ALGORITHM(X) \
    X(arbitrary_bounded_lv) \
    X(arbitrary_unbounded_lv) \
    X(common_bounded_lv) \
    X(common_unbounded_lv) \
    X(arbitrary_bounded_mc) \
    X(arbitrary_unbounded_mc) \
    X(common_bounded_mc) \
    X(common_unbounded_mc) \
    X(arbitrary_tradeoff_lv) \
    X(common_tradeoff_lv) \
    X(arbitrary_optimal_mc) \
    X(common_optimal_mc) \
    X(arbitrary_tradeoff_mc) \
    X(common_tradeoff_mc) \
    X(common_bounded_optimal_mc) \
    X(arbitrary_knockout_lv) \
    X(common_duel_lv) \
    X(arbitrary_knockout_mc) \
    X(common_duel_mc)
/* clang-format on */

#define DECLARE(symbol) extern const pram_algorithm symbol;
#define LIST(symbol) &(symbol),

FOR_EACH_ALGORITHM(DECLARE)
const pram_algorithm *const catalog[] = {FOR_EACH_ALGORITHM(LIST)};

pram_status catalog_find(const char *name, const pram_algorithm **algorithm, pram_error *error)
{
    const char *names[CATALOG_SIZE + 1] = {NULL};
    for (size_t i = 0; i < CATALOG_SIZE; i++)
        names[i] = catalog[i]->name;
    unsigned choice = 0;
    pram_status status = text_choose("algorithm", name, names, &choice, error);
    *algorithm = catalog[choice];
    return status;
}

bool catalog_has(const pram_algorithm *algorithm)
{
    for (size_t i = 0; i < CATALOG_SIZE; i++)
        if (catalog[i] == algorithm)
            return true;
    return false;
}
