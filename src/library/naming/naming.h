/*
 * These functions run one trial of a naming algorithm, and use the checker to look for its faults.
 */
#ifndef NAMING_NAMING_H
#define NAMING_NAMING_H

#include "checking/checker.h"
#include "naming/plan.h"

/*
 * A trial of the plan, as a job that judges the outputs. With `options->check` it makes the checks
 * that cost next to nothing: of the addresses, and of the default limit on rounds.
 */
struct job naming_job(const struct naming_plan *plan, uint64_t n, const pram_run_options *options);

/* Before the trials at n: looks, at no more than a small n, for what they could not show quickly.
 */
pram_status naming_probe(struct checker *checker, const struct naming_plan *plan, uint64_t n,
                         const pram_run_options *options, pram_error *error);

/*
 * After a trial failed in that round: looks for a smaller one that fails alike, and describes it in
 * full. False, with `error` left alone, if the failure could not be had again.
 */
bool naming_diagnose(struct checker *checker, const struct naming_plan *plan, uint64_t n,
                     const pram_run_options *options, pram_status status, uint64_t round,
                     pram_error *error);

/* The rounds after which a checked trial is taken to have no end. */
uint64_t naming_round_limit(const struct naming_plan *plan, uint64_t n);

#endif
