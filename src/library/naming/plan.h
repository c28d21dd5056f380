/* A plan is an algorithm whose parameters have been checked, with all defaults filled in. */
#ifndef NAMING_PLAN_H
#define NAMING_PLAN_H

#include "naming/catalog.h"

enum {
    LONGEST_ALGORITHM_NAME = 63
};

struct naming_plan {
    const pram_algorithm *algorithm;
    pram_parameters parameters;
};

static inline bool algorithm_has_growth(const pram_algorithm *algorithm)
{
    return algorithm->bounds_if_k_doubles.rounds != NULL;
}

/* A descriptor from before 0.5 ends before that field. */
static inline bool algorithm_has_judge(const pram_algorithm *algorithm)
{
    return algorithm->size >= sizeof *algorithm && algorithm->judge;
}

/* A copy with all of this release's fields, of a descriptor that has been checked. */
pram_algorithm algorithm_copy(const pram_algorithm *algorithm);

static inline const pram_bounds *algorithm_bounds(const pram_algorithm *algorithm,
                                                  pram_growth growth)
{
    return growth == PRAM_GROWTH_DOUBLE && algorithm_has_growth(algorithm)
               ? &algorithm->bounds_if_k_doubles
               : &algorithm->bounds;
}

/* Writes one set of options for each growth that it has, or else one, and returns how many. */
size_t algorithm_variants(const pram_algorithm *algorithm, pram_naming_options *variants);

/* Refuses a descriptor that makes no sense. */
pram_status algorithm_check(const pram_algorithm *algorithm, pram_error *error);

pram_status naming_plan(const pram_naming_options *options, uint64_t n, struct naming_plan *plan,
                        pram_error *error);

/* The same algorithm and parameters for another n. */
pram_status naming_plan_resize(struct naming_plan *plan, uint64_t n, pram_error *error);

/* Of a whole trial. What the algorithm does not say is guessed, as for one that takes O(log n). */
pram_cost naming_cost(const struct naming_plan *plan, uint64_t n);

/* How many attempts it takes on average where a closed form says so, and otherwise 1. */
double naming_expected_attempts(const struct naming_plan *plan, uint64_t n);

#endif
