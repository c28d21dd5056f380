/* The time for a cache line to go from one CPU to another. */
#include "bench/suites/suites.h"

#include "bench/suites/hardware.h"

#include <math.h>
#include <string.h>

enum {
    FEW_PAIRS = 28,          /* those of eight CPUs: all of them are measured */
    PAIRS_OF_A_KIND = 8,     /* otherwise, of those that share the same thing */
    PAIRS_AT_FULL_TIME = 100 /* with more, each gets less time */
};

struct pair {
    unsigned cpus[2];
    const char *shares; /* NULL once its kind has been sampled */
};

typedef LIST_OF(struct pair) pair_list;

static void add_pair(struct plan *plan, const struct pair *pair, size_t pairs)
{
    struct planned_row row = plan_row(plan, SUITE_CORES, "pair", 2);
    row.labels.cpu_a = row.timed.pair[0] = pair->cpus[0];
    row.labels.cpu_b = row.timed.pair[1] = pair->cpus[1];
    row.labels.shares = pair->shares;
    snprintf(row.timed.name, sizeof row.timed.name, "cores/%u/%u", pair->cpus[0], pair->cpus[1]);
    row.timed.workload = &cache_line_limit;
    row.timed.seconds = fmax(plan->seconds * fmin(1, PAIRS_AT_FULL_TIME / (double)pairs), 5e-4);
    plan_add(plan, &row);
}

static pair_list list_pairs(const struct plan *plan)
{
    const struct placement *placement = plan_placement(plan);
    pair_list pairs = {0};
    for (const unsigned *a = placement->cpus; a < placement->cpus + placement->cpu_count; a++) {
        for (const unsigned *b = placement->cpus; b < placement->cpus + placement->cpu_count; b++) {
            char name[32];
            snprintf(name, sizeof name, "cores/%u/%u", *a, *b);
            if (*a < *b && plan_wants(plan, name))
                LIST_ADD(pairs,
                         (struct pair){{*a, *b}, topology_shared_by(placement->topology, *a, *b)});
        }
    }
    return pairs;
}

/* Takes pairs at even steps from those that share that thing. */
static void add_sample(struct plan *plan, pair_list pairs, const char *shares)
{
    pair_list alike = {0};
    FOR_EACH (pair, pairs) {
        if (pair->shares && strcmp(pair->shares, shares) == 0) {
            LIST_ADD(alike, *pair);
            pair->shares = NULL;
        }
    }
    size_t taken = min_u64(alike.count, PAIRS_OF_A_KIND);
    for (size_t i = 0; i < taken; i++)
        add_pair(plan, &alike.each[(2 * i + 1) * alike.count / (2 * taken)], taken);
    free(alike.each);
}

void plan_cores(struct plan *plan)
{
    if (plan_placement(plan)->cpu_count < 2)
        LIST_ADD(plan->warnings, "the cores suite needs two CPUs, and has one");
    pair_list pairs = list_pairs(plan);
    plan->samples_pairs = !plan->wants_all_pairs && plan_placement(plan)->policy != PIN_LIST &&
                          pairs.count > FEW_PAIRS;
    FOR_EACH (pair, pairs) {
        if (!plan->samples_pairs)
            add_pair(plan, pair, pairs.count);
        else if (pair->shares)
            add_sample(plan, pairs, pair->shares);
    }
    free(pairs.each);
    plan->group++;
}
