/* The barrier suite times our barrier, its rivals, and the hardware costs that limit them all. */
#include "bench/barriers/barriers.h"
#include "bench/suites/hardware.h"
#include "commands/bench/questions.h"
#include "commands/bench/suite.h"
#include "measure/user_barrier.h"

#include <math.h>
#include <string.h>

enum {
    BUSY_TIME_FACTOR = 3
};

typedef LIST_OF(const struct workload *) workload_list;

static workload_list find_barriers(struct plan *plan)
{
#define BARRIER_FILE(name) name##_barriers,
    static const struct workload *const files[] = {BARRIER_FILES};
    static const char *const missing[] = {MISSING_PEERS NULL};
    for (const char *const *peers = missing; *peers; peers++)
        LIST_ADD(plan->warnings, keep_text("this build lacks %s", *peers));
    workload_list barriers = {0};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        for (const struct workload *each = files[i]; each->name; each++) {
            if (!each->is_available || each->is_available())
                LIST_ADD(barriers, each);
            else
                LIST_ADD(plan->warnings,
                         keep_text("%s is left out: its OpenMP runtime is not installed, or cannot "
                                   "start",
                                   each->name));
        }
    }
    return barriers;
}

/* `own` is NULL except for a user's barrier. */
static void add_row(struct plan *plan, const struct workload *workload,
                    const struct user_barrier *own, size_t threads, enum situation situation)
{
    struct planned_row row = plan_row(plan, own ? own->name : workload->name, threads);
    row.timed.workload = workload;
    row.timed.file = own ? own->file : NULL;
    row.timed.situation = row.labels.situation = situation;
    /* A competitor runs for whole time slices, so a reading must span many of them. */
    if (situation == BESIDE_BUSY)
        row.timed.seconds = fmax(BUSY_TIME_FACTOR * plan->seconds, plan->least_busy_seconds);
    row.labels.role = workload->role;
    row.labels.file.sha256 = own ? own->file->sha256 : NULL;
    if (situation != BALANCED)
        row_qualify(&row, "/case:%s", situation_names[situation]);
    plan_add(plan, &row);
}

static const char *stem_of(const char *path)
{
    const char *file = basename(path);
    return keep_text("%.*s", (int)(strrchr(file, '.') - file), file);
}

/*
 * A user's rows are named after their file. One called spin.c must not take the name of our row,
 * and two versions of one file are told apart by their paths.
 */
static void name_users_rows(struct plan *plan, workload_list barriers)
{
    text_list taken = {0};
    FOR_EACH (own, plan->user_barriers) {
        const char *path = own->file->object.name;
        const char *stem = stem_of(path);
        bool is_ours = !*stem || !strncmp(stem, "shape-", 6) || !strncmp(stem, "limit-", 6) ||
                       !strcmp(stem, no_barrier.name);
        FOR_EACH (each, barriers)
            is_ours |= strcmp(stem, (*each)->name) == 0;
        bool has_namesake = false;
        FOR_EACH (other, plan->user_barriers)
            has_namesake |= other != own && strcmp(stem, stem_of(other->file->object.name)) == 0;
        own->name = name_apart("", has_namesake ? path : is_ours ? basename(path) : stem, taken);
        LIST_ADD(taken, own->name);
        if (is_ours || has_namesake)
            LIST_ADD(plan->notes,
                     keep_text("the rows of '%s' are called %s, to tell them from others", path,
                               own->name));
    }
    free(taken.each);
}

static void add_group(struct plan *plan, workload_list barriers, size_t threads,
                      enum situation situation)
{
    const size_t cpus = plan_placement(plan)->cpu_count;
    FOR_EACH (each, barriers) {
        /* The shapes answer a developer's question, so only a --filter brings them in. */
        if (((*each)->role != ROLE_SHAPE || (situation == BALANCED && plan->filter)) &&
            (!(*each)->is_for_two || threads == 2))
            add_row(plan, *each, NULL, threads, situation);
        for (size_t i = 0; *each == DEFAULT_BARRIER && i < plan->user_barriers.count; i++)
            add_row(plan, &user_barrier_workload, &plan->user_barriers.each[i], threads, situation);
    }
    if (situation == BALANCED && threads == 2 && cpus > 1)
        add_row(plan, &cache_line_limit, NULL, threads, situation);
    if ((situation == BALANCED && threads > cpus) || situation == ON_ONE_CPU)
        add_row(plan, &yield_limit, NULL, threads, situation);
    if (situation == WITH_WORK)
        add_row(plan, &no_barrier, NULL, threads, situation);
    plan->group++;
}

static void plan_rows(struct plan *plan)
{
    workload_list barriers = find_barriers(plan);
    name_users_rows(plan, barriers);
    const uint64_t usual_sizes[][3] = {
        [BALANCED] = {256},
        [ONE_LATE] = {plan_full_size(plan)},
        [BESIDE_BUSY] = {plan_full_size(plan), plan_crowded_size(plan)},
        [ON_ONE_CPU] = {16},
        [WITH_WORK] = {plan_full_size(plan)},
        [ONE_VERY_LATE] = {plan_full_size(plan)},
        [WITH_EXCHANGE] = {plan_full_size(plan)}};
    for (enum situation situation = BALANCED; situation < SITUATIONS_END; situation++) {
        struct number_list sizes = situation == BALANCED
                                       ? plan_sweep(plan, usual_sizes[situation], SWEEP_EVERY_POWER)
                                       : plan_sizes(plan, usual_sizes[situation]);
        for (size_t i = 0; i < sizes.count; i++)
            add_group(plan, barriers, sizes.values[i], situation);
    }
    free(barriers.each);
}

static bool is_a_barrier_of_its_own(const struct labels *labels)
{
    return labels->role != ROLE_LIMIT && labels->role != ROLE_SHAPE;
}

static void ask(const struct row_group *group)
{
    const size_t contenders = ask_fastest(group, is_a_barrier_of_its_own);
    if (contenders > 2)
        ask_of_users_files(group, is_a_barrier_of_its_own);
    FOR_EACH (index, group->rows) {
        const struct labels *labels = labels_at(group, *index);
        if (labels->role == ROLE_USER && contenders > 2)
            ask_pair(group, TOPIC_AGAINST_OURS, *index, "default",
                     keep_text("%s against ours", labels->kind));
        if (labels->role == ROLE_SHAPE)
            ask_pair(group, TOPIC_SHAPE, *index, "default", "the shape of our barrier");
    }
}

static const char *baseline_of(const struct labels *labels)
{
    return labels->situation == WITH_WORK ? no_barrier.name : NULL;
}

static bool begins_a_group(const void *before, const void *after)
{
    const struct labels *a = &((const struct bench_row *)before)->labels;
    const struct labels *b = &((const struct bench_row *)after)->labels;
    return a->threads != b->threads || a->situation != b->situation;
}

static bool has_cpu_time(const void *record)
{
    const struct bench_row *row = record;
    return !row->cut_off && row->figures.cpu_time > 0;
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns,
                      {CELL(labels.situation), .words = situation_names, .heading = "!case"},
                      {CELL(labels.threads), .heading = "!>threads"},
                      {CELL(labels.kind), .heading = "!barrier"});
static DEFINE_COLUMNS(last_columns,
                      {CELL(figures.cpu_time), .applies = has_cpu_time, .heading = "~>CPU time",
                       .format = format_ns},
                      {CELL(overhead), .applies = row_has_work, .is_optional = true,
                       .heading = "~>overhead", .format = format_ns},
                      {CELL(episode_p99), .applies = row_has_tail, .heading = "~>p99",
                       .format = format_ns});
#undef RECORD

const struct suite barrier_suite = {
    "barrier",
    "Barriers: the time of one episode, in which every thread passes once. CPU time is that of all "
    "threads. p99 is from a further batch of single episodes, so it may lie below a disturbed "
    "median",
    plan_rows,
    &key_columns,
    &last_columns,
    ask,
    baseline_of,
    begins_a_group,
    .times_barriers = true};
