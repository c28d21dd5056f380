/* The time for a cache line to go from one CPU to another, for every pair. */
#include "bench/episodes.h"
#include "bench/plan.h"
#include "bench/rows.h"

#include "tool/message.h"
#include "tool/statistics.h"
#include "topology/topology.h"

#include <math.h>

/* With more pairs than this, each gets less time. */
enum {
    PAIRS_AT_FULL_TIME = 100,
    WIDEST_MATRIX = 256
};

static void add_pair(struct plan *plan, unsigned a, unsigned b, double pairs)
{
    struct bench_case added = plan_case(plan, "cores", "pair", 2);
    snprintf(added.name, sizeof added.name, "cores/%u/%u", a, b);
    added.exercise = &cache_line_limit;
    added.pair[0] = a;
    added.pair[1] = b;
    added.seconds = fmax(added.seconds * fmin(1, PAIRS_AT_FULL_TIME / pairs), 5e-4);
    json_object_update_new(added.labels,
                           json_pack("{si si ss}", "cpu_a", a, "cpu_b", b, "shares",
                                     topology_shared_by(plan->placement.topology, a, b)));
    plan_add(plan, &added);
}

static void add_cases(struct plan *plan)
{
    const struct placement *placement = &plan->placement;
    double cpus = (double)placement->cpu_count;
    if (cpus < 2)
        say_warning("the cores suite needs two CPUs, and has one");
    for (size_t i = 0; i < placement->cpu_count; i++)
        for (size_t j = 0; j < placement->cpu_count; j++)
            if (placement->cpus[i] < placement->cpus[j])
                add_pair(plan, placement->cpus[i], placement->cpus[j], cpus * (cpus - 1) / 2);
    plan->group++;
}

/* The rows by what their pairs share: an object of arrays. */
static json_t *group_by_sharing(const json_t *rows)
{
    json_t *groups = json_object();
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if (!json_object_get(groups, text_at(row, "shares")))
            json_object_set_new(groups, text_at(row, "shares"), json_array());
        json_array_append(json_object_get(groups, text_at(row, "shares")), row);
    }
    return groups;
}

/* Each kind of sharing gets a letter, in the order of the groups. */
static char letter_of(json_t *groups, const char *shared)
{
    char letter = 'a';
    for (void *at = json_object_iter(groups); strcmp(json_object_iter_key(at), shared) != 0;
         at = json_object_iter_next(groups, at))
        letter++;
    return letter;
}

static size_t list_cpus(const json_t *rows, unsigned *cpus)
{
    bool seen[LIMIT_CPU_NUMBER + 1] = {false};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        seen[(size_t)number_at(json_array_get(rows, i), "cpu_a")] = true;
        seen[(size_t)number_at(json_array_get(rows, i), "cpu_b")] = true;
    }
    size_t count = 0;
    for (unsigned cpu = 0; cpu <= LIMIT_CPU_NUMBER && count < WIDEST_MATRIX; cpu++)
        if (seen[cpu])
            cpus[count++] = cpu;
    return count;
}

static void add_table(struct buffer *into, const json_t *rows, bool colour)
{
    json_t *groups = group_by_sharing(rows);
    json_t *by_name = json_object();
    for (size_t i = 0; i < json_array_size(rows); i++)
        json_object_set(by_name, text_at(json_array_get(rows, i), "run_name"),
                        json_array_get(rows, i));
    unsigned cpus[WIDEST_MATRIX];
    size_t count = list_cpus(rows, cpus);
    struct buffer cells = {0};
    buffer_print(&cells, ">CPU");
    for (size_t j = 0; j < count; j++)
        buffer_print(&cells, "\t>%u", cpus[j]);
    for (size_t i = 0; i < count; i++) {
        buffer_print(&cells, "\n%u", cpus[i]);
        for (size_t j = 0; j < count; j++) {
            char name[32];
            snprintf(name, sizeof name, "cores/%u/%u", cpus[min_u64(i, j)], cpus[max_u64(i, j)]);
            const json_t *row = json_object_get(by_name, name);
            if (row)
                buffer_print(&cells, "\t%.0f%c", row_time(row),
                             letter_of(groups, text_at(row, "shares")));
            else
                buffer_print(&cells, "\t-");
        }
    }
    buffer_print(&cells, "\n");
    add_titled_table(into, "Cores: nanoseconds for a cache line to go one way", &cells, colour);
    for (void *at = json_object_iter(groups); at; at = json_object_iter_next(groups, at))
        buffer_print(into, "%c: the pair shares %s\n", letter_of(groups, json_object_iter_key(at)),
                     json_object_iter_key(at));
    buffer_print(into, "\n");
    json_decref(by_name);
    json_decref(groups);
}

static void add_findings(json_t *sentences, const json_t *rows)
{
    json_t *groups = group_by_sharing(rows);
    for (void *at = json_object_iter(groups); at; at = json_object_iter_next(groups, at)) {
        const json_t *pairs = json_object_iter_value(at);
        struct sample times = {0};
        for (size_t i = 0; i < json_array_size(pairs); i++)
            sample_add(&times, row_time(json_array_get(pairs, i)));
        add_sentence(sentences, "A cache line took %s to pass between CPUs that share %s.",
                     brief_ns(sample_quantile(&times, 0.5)).text, json_object_iter_key(at));
        sample_free(&times);
    }
    json_decref(groups);
}

const struct suite cores_suite = {"cores", add_cases, add_table, add_findings};
