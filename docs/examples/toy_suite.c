/* A whole suite for `bench`: is a multiplication or a division faster? See CONTRIBUTING.md. */
#include "bench/barriers/barriers.h"
#include "commands/bench/questions.h"
#include "commands/bench/suite.h"

/* A member keeps its own state in `state`. `shared` holds what `create` returned: the barrier. */
static void multiply(struct member *member)
{
    for (uint64_t i = 0; i < member->parameter; i++)
        member->state[0] = member->state[0] * (i + 3) + 1;
}

static void divide(struct member *member)
{
    for (uint64_t i = 0; i < member->parameter; i++)
        member->state[0] = ~member->state[0] / (i + 3);
}

/* `step` is what is timed. The barrier only ends each batch of steps. */
static const struct workload workloads[] = {
    {"multiply", .create = default_barrier_create, .wait = default_barrier_wait, .step = multiply},
    {"divide", .create = default_barrier_create, .wait = default_barrier_wait, .step = divide}};

static void plan_rows(struct plan *plan)
{
    const struct number_list sizes = plan_sizes(plan, (uint64_t[]){1, 0}); /* -n, or else 1 */
    for (size_t size = 0; size < sizes.count; size++) {
        for (uint64_t times = 10; times <= 100; times *= 10, plan->group++) {
            for (size_t i = 0; i < COUNT_OF(workloads); i++) {
                struct planned_row row = plan_row(plan, workloads[i].name, sizes.values[size]);
                row.timed.workload = &workloads[i];
                row_set_parameter(&row, "times", times);
                plan_add(plan, &row);
            }
        }
    }
}

static void ask(const struct row_group *group)
{
    ask_fastest(group, NULL);
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns, {CELL(labels.threads), .heading = "!>threads"},
                      {CELL(labels.parameter), .heading = "!size"},
                      {CELL(labels.kind), .heading = "!operation"});
#undef RECORD

const struct suite toy_suite = {"toy", "Toy: the time of one step", plan_rows, &key_columns,
                                .ask = ask};
