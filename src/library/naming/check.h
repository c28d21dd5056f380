/* These functions check what the processors returned, without trusting the algorithm. */
#ifndef NAMING_CHECK_H
#define NAMING_CHECK_H

#include <anonpram/descriptor.h>
#include <stdbool.h>
#include <stdint.h>

/* The largest of n names. Once they pass the check below, this is how many are distinct. */
uint64_t names_highest(const uint64_t *names, uint64_t n);

/* Checks, outside the algorithm, that the names are 1..m with no gap, and if `exact` that m = n. */
pram_status names_check(const uint64_t *names, uint64_t n, bool exact, pram_error *error);

/*
 * Has the algorithm's judge, or else the check of the names, give its judgement. It fails if that
 * is PRAM_OUTPUTS_WRONG, as any error of a Las Vegas algorithm is.
 */
pram_status outputs_check(const pram_algorithm *algorithm, const uint64_t *outputs, uint64_t n,
                          pram_judgement *judgement, pram_error *error);

/* Adds the first few to the message, as in "0, 1, 1 and 5 more". */
void outputs_list(pram_error *into, const uint64_t *outputs, uint64_t n);

#endif
