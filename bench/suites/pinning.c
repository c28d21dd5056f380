/*
 * The pinning suite asks whether pinning helps. It times our barrier and our fastest naming with
 * their threads pinned, and free to move. --also-pin asks the same of every row, and takes its
 * place.
 */
#include "bench/barriers/barriers.h"
#include "commands/bench/plan.h"
#include "commands/bench/suite.h"

#define ALGORITHM "arbitrary-knockout-lv"

static void add_size(struct plan *plan, size_t threads)
{
    struct planned_row row = plan_row(plan, "our-barrier", threads);
    row.timed.workload = DEFAULT_BARRIER;
    row.timed.skips_tail = true;
    plan_add_contrast(plan, &row);
    plan->group++;

    const pram_algorithm *algorithm;
    if (catalog_find(ALGORITHM, &algorithm, NULL) != PRAM_OK)
        return;
    pram_naming_options variants[2];
    algorithm_variants(algorithm, variants);
    row = plan_row(plan, "naming", threads);
    row.timed.naming = variants[0];
    plan_add_contrast(plan, &row);
    plan->group++;
}

static void plan_rows(struct plan *plan)
{
    if (!plan->contrast.name || plan_pinning_count(plan) > 1)
        return;
    const struct number_list sizes =
        plan_sizes(plan, (uint64_t[]){plan_full_size(plan), plan_crowded_size(plan), 0});
    for (size_t i = 0; i < sizes.count; i++)
        add_size(plan, sizes.values[i]);
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns, {CELL(labels.threads), .heading = "!>threads"},
                      {CELL(labels.kind), .heading = "!timed"});
#undef RECORD

const struct suite pinning_suite = {"pinning",
                                    "Pinning: an episode of our barrier, and a trial of " ALGORITHM,
                                    plan_rows, .key_columns = &key_columns};
