/* The cores suite times how long a cache line takes to go from one CPU to another. */
#include "bench/suites/hardware.h"
#include "commands/bench/plan.h"
#include "commands/bench/suite.h"

#include <math.h>
#include <string.h>

enum {
    WIDEST_MATRIX = 256,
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
    struct planned_row row = plan_row(plan, "pair", 2);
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

static void plan_rows(struct plan *plan)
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

/* Returns the count if it is not there. */
static size_t index_of(text_list texts, const char *text)
{
    size_t index = 0;
    while (index < texts.count && !is_same_text(texts.each[index], text))
        index++;
    return index;
}

/* What the pairs share, in the order first seen. */
static text_list list_shared(bench_rows rows)
{
    text_list shared = {0};
    FOR_EACH (row, rows)
        if (row->labels.shares && index_of(shared, row->labels.shares) == shared.count)
            LIST_ADD(shared, row->labels.shares);
    return shared;
}

/* Numbers the CPUs of the pairs from 1, in ascending order. Returns how many there are. */
static size_t number_cpus(bench_rows rows, size_t numbers[LIMIT_CPU_NUMBER + 1])
{
    FOR_EACH (row, rows)
        numbers[row->labels.cpu_a % (LIMIT_CPU_NUMBER + 1)] =
            numbers[row->labels.cpu_b % (LIMIT_CPU_NUMBER + 1)] = 1;
    size_t count = 0;
    for (size_t cpu = 0; cpu <= LIMIT_CPU_NUMBER; cpu++)
        numbers[cpu] = numbers[cpu] ? ++count : 0;
    return count;
}

/* False, with nothing added, unless the rows are all the pairs of some CPUs. */
static bool add_matrix(struct buffer *into, bench_rows rows, struct style style)
{
    size_t numbers[LIMIT_CPU_NUMBER + 1] = {0};
    const size_t count = number_cpus(rows, numbers);
    if (count > WIDEST_MATRIX || rows.count != count * (count - 1) / 2 || rows.each->labels.pin)
        return false;
    const struct bench_row *(*matrix)[WIDEST_MATRIX + 1] = allocate(count + 1, sizeof *matrix);
    FOR_EACH (row, rows) {
        size_t a = numbers[row->labels.cpu_a % COUNT_OF(numbers)];
        size_t b = numbers[row->labels.cpu_b % COUNT_OF(numbers)];
        matrix[a][b] = matrix[b][a] = row;
    }
    text_list shared = list_shared(rows);
    struct buffer cells = {0};
    buffer_print(&cells, "!>CPU");
    for (size_t cpu = 0; cpu < COUNT_OF(numbers); cpu++)
        if (numbers[cpu])
            buffer_print(&cells, "\t>%zu", cpu);
    for (size_t cpu = 0; cpu < COUNT_OF(numbers); cpu++) {
        if (numbers[cpu])
            buffer_print(&cells, "\n%zu", cpu);
        for (size_t other = 1; numbers[cpu] && other <= count; other++) {
            const struct bench_row *row = matrix[numbers[cpu]][other];
            if (row && !row->cut_off)
                buffer_print(&cells, "\t%.0f%c", row->figures.real_time,
                             (int)('a' + index_of(shared, row->labels.shares) % 26));
            else
                buffer_print(&cells, row ? "\tcut off" : "\t-");
        }
    }
    buffer_print(&cells, "\n");
    buffer_print(into, "%s, in nanoseconds\n\n", cores_suite.title);
    table_render(into, cells.text, style);
    buffer_print(into, "\n");
    for (size_t i = 0; i < shared.count; i++)
        add_line(into, "%c: the pair shares %s", (int)('a' + i % 26), shared.each[i]);
    buffer_free(&cells);
    free(shared.each);
    free(matrix);
    return true;
}

static void add_findings(text_list *sentences, bench_rows rows)
{
    text_list shared = list_shared(rows);
    FOR_EACH (shares, shared) {
        struct sample times = {0};
        FOR_EACH (row, rows)
            if (!row->cut_off && is_same_text(row->labels.shares, *shares))
                sample_add(&times, row->figures.real_time);
        const char *range =
            times.count < 2
                ? ""
                : keep_text(" (%s to %s over %d pairs)", format_ns(sample_quantile(&times, 0)).text,
                            format_ns(sample_quantile(&times, 1)).text, (int)times.count);
        if (times.count > 0)
            LIST_ADD(*sentences,
                     keep_text("A cache line took %s to pass between CPUs that share %s%s.",
                               format_ns(sample_median(&times)).text, *shares, range));
        sample_free(&times);
    }
    free(shared.each);
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns, {CELL(labels.cpu_a), .heading = "!>CPU"},
                      {CELL(labels.cpu_b), .heading = "!>to CPU"});
static DEFINE_COLUMNS(last_columns,
                      {CELL(labels.shares), .is_optional = true, .heading = "they share"});
#undef RECORD

const struct suite cores_suite = {"cores",
                                  "Cores: the time for a cache line to go one way",
                                  plan_rows,
                                  &key_columns,
                                  &last_columns,
                                  .draw = add_matrix,
                                  .add_findings = add_findings};
