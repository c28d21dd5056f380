/* The smallest suite for `bench`. CONTRIBUTING.md says how to add one. */
#include "bench/barriers/barriers.h"
#include "bench/suites/hardware.h"
#include "commands/bench/questions.h"
#include "commands/bench/suite.h"

static void plan_rows(struct plan *plan)
{
    const struct workload *const workloads[] = {DEFAULT_BARRIER, &no_barrier};
    const struct number_list sizes = plan_sizes(plan, (uint64_t[]){2, 0}); /* -n, or else 2 */
    for (size_t size = 0; size < sizes.count; size++, plan->group++) {
        for (size_t i = 0; i < COUNT_OF(workloads); i++) {
            struct planned_row row = plan_row(plan, workloads[i]->name, sizes.values[size]);
            row.timed.workload = workloads[i];
            plan_add(plan, &row);
        }
    }
}

static void ask(const struct row_group *group)
{
    ask_fastest(group, NULL);
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns, {CELL(labels.threads), .heading = "!>threads"},
                      {CELL(labels.kind), .heading = "!what"});
#undef RECORD

const struct suite toy_suite = {"toy", "Toy: the time of one step", plan_rows, &key_columns,
                                .ask = ask};
