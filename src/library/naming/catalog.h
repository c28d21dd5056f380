/* The built-in algorithms. */
#ifndef NAMING_CATALOG_H
#define NAMING_CATALOG_H

#include <anonpram/descriptor.h>

enum {
    CATALOG_SIZE = 19,
    CATALOG_FROM_PAPER = 8,      /* these come first */
    CATALOG_RUN_WITH_CELLS = 10, /* then those that `run all --cells` adds */
    MOST_VARIANTS = 48
};

extern const pram_algorithm *const catalog[CATALOG_SIZE];

pram_status catalog_find(const char *name, const pram_algorithm **algorithm, pram_error *error);
bool catalog_has(const pram_algorithm *algorithm);

static inline bool catalog_is_from_paper(const pram_algorithm *algorithm)
{
    bool is_found = false;
    for (size_t i = 0; i < CATALOG_FROM_PAPER; i++)
        is_found |= catalog[i] == algorithm;
    return is_found;
}

#endif
