/* Our barrier against its peers and the machine's limits. */
#include "bench/suites/suites.h"

#include "bench/barriers/barriers.h"
#include "bench/suites/hardware.h"
#include "measure/user_barrier.h"

#include <string.h>

enum {
    BUSY_TIME_FACTOR = 3
};

typedef LIST_OF(const struct exercise *) exercise_list;

static exercise_list find_barriers(struct plan *plan)
{
#define BARRIER_FILE(name) name##_barriers,
    static const struct exercise *const files[] = {BARRIER_FILES};
    static const char *const missing[] = {MISSING_PEERS NULL};
    for (const char *const *peers = missing; *peers; peers++)
        LIST_ADD(plan->warnings, keep_text("this build lacks %s", *peers));
    exercise_list barriers = {0};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        for (const struct exercise *each = files[i]; each->name; each++) {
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
static void add_case(struct plan *plan, const struct exercise *exercise,
                     const struct user_barrier *own, size_t threads, enum situation situation)
{
    struct draft draft = plan_draft(plan, SUITE_BARRIER, own ? own->name : exercise->name, threads);
    draft.timed.exercise = exercise;
    draft.timed.file = own ? own->file : NULL;
    draft.timed.situation = draft.labels.situation = situation;
    /* A competitor runs for whole time slices, so a reading must span many of them. */
    draft.timed.seconds *= situation == BESIDE_BUSY ? BUSY_TIME_FACTOR : 1;
    draft.labels.role = exercise->role;
    draft.labels.file.sha256 = own ? own->file->sha256 : NULL;
    if (situation != BALANCED)
        draft_qualify(&draft, "/case:%s", situation_names[situation]);
    plan_add(plan, &draft);
}

/* A user's rows are named after their file, but one called spin.c must not take our row's name. */
static void name_users_rows(struct plan *plan, exercise_list barriers)
{
    FOR_EACH (own, plan->user_barriers) {
        const char *path = own->file->object.name;
        const char *file = basename(path);
        snprintf(own->name, sizeof own->name, "%.*s", (int)(strrchr(file, '.') - file), file);
        bool is_taken =
            !*own->name || !strncmp(own->name, "shape-", 6) || !strncmp(own->name, "limit-", 6);
        FOR_EACH (each, barriers)
            is_taken |= strcmp(own->name, (*each)->name) == 0;
        if (is_taken)
            snprintf(own->name, sizeof own->name, "%s", file);
        text_make_printable(own->name);
        if (is_taken)
            LIST_ADD(plan->notes,
                     keep_text("the rows of '%s' are called %s, to tell them from ours", path,
                               own->name));
        for (const struct user_barrier *earlier = plan->user_barriers.each; earlier < own;
             earlier++)
            if (strcmp(earlier->name, own->name) == 0)
                plan->refusal = keep_text("'%s' and '%s' would give rows of one name: rename one",
                                          earlier->file->object.name, path);
    }
}

static void add_group(struct plan *plan, exercise_list barriers, size_t threads,
                      enum situation situation)
{
    const size_t cpus = plan_placement(plan)->cpu_count;
    FOR_EACH (each, barriers) {
        if ((*each)->role != ROLE_SHAPE || situation == BALANCED)
            add_case(plan, *each, NULL, threads, situation);
        for (size_t i = 0; *each == DEFAULT_BARRIER && i < plan->user_barriers.count; i++)
            add_case(plan, &user_barrier_exercise, &plan->user_barriers.each[i], threads,
                     situation);
    }
    if (situation == BALANCED && threads == 2 && cpus > 1)
        add_case(plan, &cache_line_limit, NULL, threads, situation);
    if ((situation == BALANCED && threads > cpus) || situation == ON_ONE_CPU)
        add_case(plan, &yield_limit, NULL, threads, situation);
    plan->group++;
}

void plan_barrier(struct plan *plan)
{
    exercise_list barriers = find_barriers(plan);
    name_users_rows(plan, barriers);
    const uint64_t usual_sizes[][3] = {
        [BALANCED] = {256},
        [ONE_LATE] = {plan_full_size(plan)},
        [BESIDE_BUSY] = {plan_full_size(plan), plan_crowded_size(plan)},
        [ON_ONE_CPU] = {16}};
    for (enum situation situation = BALANCED; situation <= ON_ONE_CPU; situation++) {
        struct number_list sizes =
            (situation == BALANCED ? plan_sweep : plan_sizes)(plan, usual_sizes[situation]);
        for (size_t i = 0; i < sizes.count; i++)
            add_group(plan, barriers, sizes.values[i], situation);
    }
    free(barriers.each);
}
