/* `bench --dry-run`: the rows of a plan, and how long each would take. */
#ifndef BENCH_DRY_RUN_H
#define BENCH_DRY_RUN_H

#include "cli/output.h"
#include "commands/bench/plan.h"

/* `seconds` is the forecast for all. Returns the exit status. */
int dry_run_write(const struct plan *plan, double seconds, struct output *output,
                  enum format format);

#endif
