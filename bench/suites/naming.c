/*
 * The naming suite times each variant of the algorithms over a range of n. For scale, it also times
 * one hardware fetch-and-add and one context switch.
 */
#include "bench/suites/hardware.h"
#include "commands/bench/questions.h"
#include "commands/bench/suite.h"

/* The unbounded variants get rows on fibers too, and at larger n on one worker for comparison. */
enum {
    FIBERS_FROM = 128,
    ONE_WORKER_FROM = 1024
};

static void add_workload(struct plan *plan, const struct workload *workload, size_t threads)
{
    struct planned_row row = plan_row(plan, workload->name, threads);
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
    struct planned_row row = plan_row(plan, variant.descriptor->name, n);
    row.timed.naming = variant;
    row.timed.file = user_file_of(variant.descriptor);
    row.timed.is_checked = plan->checks && row.timed.file;
    row.timed.workers = row.labels.workers = workers;
    row.labels.file = plan_file_facts(&planned);
    row.labels.engine = workers ? "fibers" : "threads";
    row.labels.growth = plan_growth(&planned);
    if (variant.growth == PRAM_GROWTH_DOUBLE)
        row_qualify(&row, "/growth:double");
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

static void plan_rows(struct plan *plan)
{
    struct number_list sizes = plan_sweep(plan, (uint64_t[]){8, 32, 128, 0}, SWEEP_THINLY);
    for (size_t i = 0; i < sizes.count; i++)
        add_size(plan, sizes.values[i]);
    LIST_OF(struct file_facts) facts = {0};
    FOR_EACH (row, plan->rows)
        if (row->labels->engine)
            LIST_ADD(facts, row->labels->file);
    const char *judges = variants_describe_judges(facts.each, facts.count);
    if (judges)
        LIST_ADD(plan->left_out, judges);
    free(facts.each);
}

static bool is_an_algorithm(const struct labels *labels)
{
    return labels->engine;
}

static bool is_on_threads(const struct labels *labels)
{
    return labels->engine && !labels->workers;
}

/* Those with a judge solve other problems, so they are asked about apart. */
static void ask(const struct row_group *whole)
{
    for (int has_judge = 0; has_judge < 2; has_judge++) {
        struct row_group group = {whole->plan, .questions = whole->questions};
        bool (*competes)(const struct labels *) = is_an_algorithm;
        FOR_EACH (index, whole->rows) {
            if (labels_at(whole, *index)->file.has_judge == has_judge)
                LIST_ADD(group.rows, *index);
            competes = is_on_threads(labels_at(whole, *index)) ? is_on_threads : competes;
        }
        if (ask_fastest(&group, competes) > 2)
            ask_of_users_files(&group, competes);
        free(group.rows.each);
    }
}

static const char *baseline_of(const struct labels *labels)
{
    return is_on_threads(labels) ? yield_limit.name : NULL;
}

static void show_switches(struct buffer *cells, const void *record)
{
    const struct bench_row *row = record;
    double one_switch = row->baseline->figures.real_time / (double)row->labels.threads;
    buffer_print(cells, "%.2f", row->figures.operation_time / one_switch);
}

static struct number_text format_share(double share)
{
    struct number_text formatted;
    snprintf(formatted.text, sizeof formatted.text, "%.0f%%", 100 * share);
    return formatted;
}

static void show_split(struct buffer *cells, const void *record)
{
    const struct split *split = &((const struct bench_row *)record)->split;
    buffer_print(cells, "%s\t%s", share_in_words(split, split->barrier),
                 share_in_words(split, split->contention));
}

/* Fibers have only the split that the clock gives, and so have the rows of earlier releases. */
static bool has_only_clocks_split(const void *record)
{
    return row_has_shares(record) && !row_has_split(record);
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns, {CELL(labels.threads), .heading = "!>n"},
                      {.heading = "!algorithm", .show = add_contender_name});
static DEFINE_COLUMNS(last_columns,
                      {CELL(figures.rounds), .applies = row_has_rounds, .heading = "~>rounds",
                       .format = format_count},
                      {CELL(figures.round_time), .applies = row_has_rounds, .heading = "+>a round",
                       .format = format_ns},
                      {CELL(figures.operation_time), .applies = row_has_rounds,
                       .heading = "~>an op", .format = format_ns},
                      {.applies = row_has_baseline, .heading = "+>switches", .show = show_switches},
                      {.applies = row_has_split,
                       .heading = "~>barrier\t+>contention",
                       .show = show_split},
                      {CELL(waiting_share), .applies = has_only_clocks_split,
                       .heading = "~>waiting", .format = format_share},
                      {CELL(figures.access_share), .applies = has_only_clocks_split,
                       .heading = "+>access", .format = format_share},
                      {CELL(figures.private_share), .applies = has_only_clocks_split,
                       .heading = "+>private", .format = format_share});
#undef RECORD

const struct suite naming_suite = {
    "naming",      "Naming: the time of a trial. An op is one read or write of a register",
    plan_rows,     &key_columns,
    &last_columns, ask,
    baseline_of,   .times_algorithms = true};
