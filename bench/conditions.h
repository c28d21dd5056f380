#ifndef BENCH_CONDITIONS_H
#define BENCH_CONDITIONS_H

#include <jansson.h>

/*
 * Looks for what would spoil a measurement on the caller's CPUs, in the /proc and /sys below
 * `root`. It warns of each, and adds them to a context from context_describe. It takes 0.2 seconds.
 */
void conditions_examine(json_t *context, const char *root);

/* Afterwards: warns if any of these median rows was too unsteady to be trusted. */
void conditions_review(json_t *context, const json_t *summaries);

#endif
