/*
 * Judges whether a sweep's measurements fit an algorithm's bounds. docs/methods.md states the
 * rules.
 */
#ifndef CLAIMS_JUDGE_H
#define CLAIMS_JUDGE_H

#include "commands/claims/sweep.h"

/* Appends a claim for each bound that the measured sweep bears on. */
void judge_sweep(const struct sweep *sweep, claim_list *claims);

#endif
