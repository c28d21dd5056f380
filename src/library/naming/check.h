/* These functions check the names that the processors chose, without trusting the algorithm. */
#ifndef NAMING_CHECK_H
#define NAMING_CHECK_H

#include <anonpram/status.h>
#include <stdbool.h>
#include <stdint.h>

/* The largest of n names. Once they pass the check below, this is how many are distinct. */
uint64_t names_highest(const uint64_t *names, uint64_t n);

/* Checks, outside the algorithm, that the names are 1..m with no gap, and if `exact` that m = n. */
pram_status names_check(const uint64_t *names, uint64_t n, bool exact, pram_error *error);

#endif
