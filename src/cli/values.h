/*
 * Parses options' values. Each function accepts the whole text, or else refuses it with a message
 * that names the option.
 */
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include "base/number_list.h"

#include <anonpram/status.h>
#include <stddef.h>

/* A count: 1024, 2^10 or 1e6. */
pram_status parse_whole(const char *option, const char *text, uint64_t lowest, uint64_t highest,
                        uint64_t *value, pram_error *error);

pram_status parse_real(const char *option, const char *text, double lowest, double highest,
                       double *value, pram_error *error);

/* A time: in seconds, or with a unit as in 200ms, 30s, 5m and 2h. */
pram_status parse_seconds(const char *option, const char *text, double lowest, double highest,
                          double *value, pram_error *error);

/* "I/N", with I from 1 to N. */
pram_status parse_share(const char *option, const char *text, uint64_t highest, uint64_t *index,
                        uint64_t *count, pram_error *error);

/* Counts separated by commas, none of them twice. A..B doubles from A, and ends with B. */
pram_status parse_list(const char *option, const char *text, uint64_t lowest, uint64_t highest,
                       struct number_list *list, pram_error *error);

#endif
