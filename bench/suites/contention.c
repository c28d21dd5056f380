/*
 * The contention suite times how much more a round of register accesses costs than the bare
 * barrier, and how much padding saves by preventing false sharing.
 */
#include "bench/barriers/barriers.h"
#include "bench/suites/hardware.h"
#include "commands/bench/questions.h"
#include "commands/bench/suite.h"

#include <string.h>

/* The kind of the row that the PRAM's rounds are set against. */
#define BARE_BARRIER "bare-barrier"

/* A row's parameter holds the registers to spread over, and below them the rule for writes. */
enum {
    RULE_BITS = 3,
    COMMON = PRAM_ARBITER_MAX + 1
};

/* This is a benchmark and no algorithm, so a processor may know which thread it is. */
static uint64_t take_part_as_processor(pram_processor *self, const void *argument)
{
    struct team *team = (struct team *)argument;
    team->take_part(team, self->thread->index, self);
    return 0;
}

static pram_status launch_machine(struct team *team, pram_error *error)
{
    unsigned rule = team->parameter % (1 << RULE_BITS);
    pram_machine_options shape = {.size = sizeof shape,
                                  .processors = team->threads,
                                  .pin = team->pin,
                                  .posting = PRAM_POSTING_OFF};
    pram_run_options options = {.size = sizeof options,
                                .model = rule == COMMON ? PRAM_MODEL_COMMON : PRAM_MODEL_ARBITRARY,
                                .arbiter = rule % COMMON};
    pram_machine *machine;
    pram_status status = pram_machine_create(&shape, &machine, error);
    if (status != PRAM_OK)
        return status;
    return pram_machine_run(machine, take_part_as_processor, team, &options, NULL, NULL, error);
}

enum {
    ADDRESS,
    VALUE,
    STRIDE
};

static void choose_register(struct member *member)
{
    bool agree = member->parameter % (1 << RULE_BITS) == COMMON;
    member->state[ADDRESS] = member->index % (member->parameter >> RULE_BITS);
    member->state[STRIDE] = scramble(agree ? 1 : 1 + member->index);
}

static void read_register(struct member *member)
{
    if (member->state[VALUE]++ == 0)
        pram_write(member->handle, 0, 1); /* or it would be the kernel's shared page of zeros */
    else
        pram_read(member->handle, 0);
}

static void write_register(struct member *member)
{
    pram_write(member->handle, member->state[ADDRESS],
               member->state[VALUE] += member->state[STRIDE]);
}

static const struct workload reading = {
    .name = "reading", .launch = launch_machine, .wait = read_register};
static const struct workload writing = {
    .name = "writing", .launch = launch_machine, .join = choose_register, .wait = write_register};

static void add_row(struct plan *plan, const char *pattern, const struct workload *workload,
                    size_t threads, uint64_t registers, unsigned rule)
{
    struct planned_row row = plan_row(plan, pattern, threads);
    row.timed.workload = workload;
    row.timed.parameter = registers << RULE_BITS | rule;
    plan_add(plan, &row);
}

static void plan_rows(struct plan *plan)
{
    static const char *const rules[] = {"write-one-random", "write-one-race", "write-one-min",
                                        "write-one-max", "write-one-common"};
    struct number_list sizes = plan_sweep(plan, (uint64_t[]){0}, SWEEP_THINLY);
    for (size_t i = 0; i < sizes.count; i++, plan->group++) {
        size_t threads = sizes.values[i];
        add_row(plan, BARE_BARRIER, DEFAULT_BARRIER, threads, 0, 0);
        add_row(plan, "write-own", &writing, threads, threads, PRAM_ARBITER_RANDOM);
        add_row(plan, "read-one", &reading, threads, 1, PRAM_ARBITER_RANDOM);
        for (unsigned rule = 0; rule < COUNT_OF(rules); rule++)
            add_row(plan, rules[rule], &writing, threads, 1, rule);
        bool spreads = plan->sizes.count > 0 || threads == plan_full_size(plan) ||
                       threads == plan_crowded_size(plan);
        for (size_t registers = 2; spreads && registers < threads; registers *= 2)
            add_row(plan, keep_text("write-spread-%zu", registers), &writing, threads, registers,
                    PRAM_ARBITER_RANDOM);
        add_row(plan, padded_atomics.name, &padded_atomics, threads, 0, 0);
        add_row(plan, packed_atomics.name, &packed_atomics, threads, 0, 0);
    }
}

/* False for the two rows that time atomics, and no round of a PRAM. */
static bool is_of_a_round(const struct labels *labels)
{
    return strcmp(labels->kind, padded_atomics.name) != 0 &&
           strcmp(labels->kind, packed_atomics.name) != 0;
}

static void ask(const struct row_group *group)
{
    const char *const overheads[][3] = {
        {"write-own", BARE_BARRIER, "each writing its own register"},
        {"write-one-random", BARE_BARRIER, "all writing one register"},
        {packed_atomics.name, padded_atomics.name, "false sharing"}};
    bool has_asked = false;
    FOR_EACH (index, group->rows)
        for (size_t i = 0; i < COUNT_OF(overheads); i++)
            if (strcmp(labels_at(group, *index)->kind, overheads[i][0]) == 0)
                has_asked |=
                    ask_pair(group, TOPIC_OVERHEAD, *index, overheads[i][1], overheads[i][2]);
    if (!has_asked)
        ask_fastest(group, is_of_a_round);
}

static const char *baseline_of(const struct labels *labels)
{
    return is_of_a_round(labels) ? BARE_BARRIER : padded_atomics.name;
}

static void show_overhead(struct buffer *cells, const void *record)
{
    const struct bench_row *row = record;
    buffer_print(cells, "%s\t%.2f\t",
                 format_ns((row->baseline_ratio - 1) * row->baseline->figures.real_time).text,
                 row->baseline_ratio);
    add_contender_name(cells, row->baseline);
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns, {CELL(labels.threads), .heading = "!>threads"},
                      {CELL(labels.kind), .heading = "!pattern"});
static DEFINE_COLUMNS(last_columns, {.applies = row_has_baseline,
                                     .heading = "~>extra\t>ratio\t+to",
                                     .show = show_overhead});
#undef RECORD

const struct suite contention_suite = {
    "contention",
    "Contention: the time of a round, or of one atomic add by every thread",
    plan_rows,
    &key_columns,
    &last_columns,
    ask,
    .baseline_of = baseline_of};
