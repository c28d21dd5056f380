/* Each variant over a sweep of n, beside one hardware fetch-and-add and one context switch. */
#include "bench/suites/suites.h"

#include "bench/suites/hardware.h"

/* The unbounded variants get rows on fibers too, and at larger n on one worker for comparison. */
enum {
    FIBERS_FROM = 128,
    ONE_WORKER_FROM = 1024
};

static void add_workload(struct plan *plan, const struct workload *workload, size_t threads)
{
    struct planned_row row = plan_row(plan, SUITE_NAMING, workload->name, threads);
    row.timed.workload = workload;
    plan_add(plan, &row);
}

static void add_variant(struct plan *plan, pram_naming_options variant, size_t n, uint64_t workers)
{
    struct naming_plan planned;
    pram_error error;
    if (naming_plan(&variant, n, &planned, &error) != PRAM_OK) {
        plan->refusal = keep_text("%s", error.message);
        return;
    }
    struct planned_row row = plan_row(plan, SUITE_NAMING, variant.descriptor->name, n);
    row.timed.naming = variant;
    row.timed.file = user_file_of(variant.descriptor);
    row.timed.is_checked = plan->checks && row.timed.file;
    row.timed.workers = row.labels.workers = workers;
    row.labels.file = plan_file_facts(&planned);
    row.labels.engine = workers ? "fibers" : "threads";
    if (variant.growth == PRAM_GROWTH_DOUBLE)
        row_qualify(&row, "/growth:%s", row.labels.growth = "double");
    if (workers)
        row_qualify(&row, "/engine:fibers/workers:%zu", (size_t)workers);
    plan_add(plan, &row);
}

static void add_size(struct plan *plan, size_t n)
{
    const pram_naming_options *variants = plan->variants.each;
    const size_t count = plan->variants.count;
    bool on_threads = n <= LIMIT_THREADS;
    uint64_t workers = min_u64(n, placement_usable_cpus(plan_placement(plan)));
    for (size_t i = 0; i < count; i++) {
        if (on_threads)
            add_variant(plan, variants[i], n, 0);
        if (n < FIBERS_FROM || variants[i].descriptor->registers)
            continue;
        if (workers > 1 && n >= ONE_WORKER_FROM)
            add_variant(plan, variants[i], n, 1);
        add_variant(plan, variants[i], n, workers);
    }
    if (on_threads && n > plan_placement(plan)->cpu_count)
        add_workload(plan, &yield_limit, n);
    if (on_threads)
        add_workload(plan, &fetch_and_add, n);
    plan->group++;
}

void plan_naming(struct plan *plan)
{
    struct number_list sizes = plan_sweep(plan, (uint64_t[]){8, 32, 128, 0});
    for (size_t i = 0; i < sizes.count; i++)
        add_size(plan, sizes.values[i]);
}
