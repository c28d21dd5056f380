/* A variant is an algorithm with its parameters chosen, such as its growth. */
#ifndef MEASURE_VARIANTS_H
#define MEASURE_VARIANTS_H

#include "library/internal.h"

struct variants {
    pram_naming_options each[MOST_VARIANTS]; /* by descriptor */
    size_t count;
};

/* Adds it unless it is there. It refuses two different algorithms with one name. */
pram_status variants_add(struct variants *variants, pram_naming_options added, pram_error *error);

/* "add", "double", or NULL for an algorithm without growth. */
const char *plan_growth(const struct naming_plan *plan);

/* What a result says of a user's file, since its reader cannot look that up. */
struct file_facts {
    const char *sha256;
    const char *build_sha256;
    bool las_vegas;
    const char *bound_on_rounds;
};

/* Zeroed for a built-in algorithm. */
struct file_facts plan_file_facts(const struct naming_plan *plan);

#endif
