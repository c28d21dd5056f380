#include "commands/bench/plan.h"

#include "cli/message.h"
#include "commands/bench/suite.h"
#include "measure/forecast.h"

#include <stdarg.h>
#include <string.h>

const char *const role_names[] = {"", "ours", "user", "shape", "textbook", "peer", "limit", NULL};
const char *const situation_names[] = {"balanced", "late",   "busy",     "one-cpu",
                                       "work",     "asleep", "exchange", NULL};

enum {
    FULLY_SWEPT_CPUS = 32,
    CROWD_FACTOR = 8
};

uint64_t plan_full_size(const struct plan *plan)
{
    return max_u64(2, plan_placement(plan)->cpu_count);
}

uint64_t plan_crowded_size(const struct plan *plan)
{
    uint64_t full = plan_full_size(plan);
    return (full > FULLY_SWEPT_CPUS ? 2 : CROWD_FACTOR) * full;
}

struct number_list plan_sizes(const struct plan *plan, const uint64_t *otherwise)
{
    struct number_list sizes = plan->sizes;
    for (uint64_t last = 0; plan->sizes.count == 0;) {
        uint64_t next = UINT64_MAX;
        for (const uint64_t *size = otherwise; *size; size++)
            if (*size > last)
                next = min_u64(next, *size);
        if (next == UINT64_MAX)
            break;
        sizes.values[sizes.count++] = last = next;
    }
    return sizes;
}

struct number_list plan_sweep(const struct plan *plan, const uint64_t *besides, enum sweep sweep)
{
    const uint64_t full = plan_full_size(plan);
    /* With every size in every suite, a large machine's first turns would use up the budget. */
    const bool is_large = full > FULLY_SWEPT_CPUS;
    uint64_t sizes[LIMIT_LIST_LENGTH] = {full, 2 * full, is_large ? full : plan_crowded_size(plan),
                                         max_u64(2, placement_count_cores(plan_placement(plan)))};
    size_t count = 4;
    for (uint64_t power = 2; power < full;
         power *= (is_large && sweep == SWEEP_THINLY && power >= 8) ? 8 : 2)
        sizes[count++] = power;
    while (*besides && !is_large)
        sizes[count++] = *besides++;
    return plan_sizes(plan, sizes);
}

struct planned_row plan_row(const struct plan *plan, const char *kind, size_t threads)
{
    struct planned_row row = {{.group = plan->group, .threads = threads, .seconds = plan->seconds},
                              {plan->suite, plan->suite->name, .kind = kind, .threads = threads}};
    snprintf(row.timed.name, sizeof row.timed.name, "%s/%s/threads:%zu", plan->suite->name, kind,
             threads);
    return row;
}

void row_qualify(struct planned_row *row, const char *format, ...)
{
    char *name = row->timed.name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name + strlen(name), sizeof row->timed.name - strlen(name), format, arguments);
    va_end(arguments);
}

void row_set_parameter(struct planned_row *row, const char *key, uint64_t value)
{
    row->timed.parameter = value;
    row->labels.parameter = keep_text("%s:%llu", key, (unsigned long long)value);
    row_qualify(row, "/%s", row->labels.parameter);
}

static bool wants_under(const struct plan *plan, const char *name, const struct pinning *pinning)
{
    char pinned[2 * sizeof(struct timed_row){0}.name];
    snprintf(pinned, sizeof pinned, "%s/pin:%s", name, pinning->name);
    return !plan->filter || regexec(plan->filter, name, 0, NULL, 0) == 0 ||
           (plan_pinning_count(plan) > 1 && regexec(plan->filter, pinned, 0, NULL, 0) == 0);
}

bool plan_wants(const struct plan *plan, const char *name)
{
    bool is_wanted = false;
    for (size_t i = 0; i < plan_pinning_count(plan); i++)
        is_wanted |= wants_under(plan, name, &plan->pinnings[i]);
    return is_wanted;
}

static void add_under(struct plan *plan, struct planned_row row, const struct pinning *pinning,
                      bool names_pinning)
{
    row.timed.pin = pinning->name;
    row.timed.placement = &pinning->placement;
    struct placement placement = row_placement(&row.timed);
    if (!plan->can_bind &&
        (placement.policy != PIN_NONE || placement.cpu_count < pinning->placement.cpu_count)) {
        if (!plan->impossible++)
            LIST_ADD(
                plan->warnings,
                keep_text("threads cannot be bound to CPUs here, so rows such as %s are left out",
                          row.timed.name));
        return;
    }
    row.labels.cpus = row_cpus(&row.timed);
    if (names_pinning)
        row_qualify(&row, "/pin:%s", row.labels.pin = pinning->name);
    row.timed.labels = memcpy(allocate_for_good(sizeof row.labels), &row.labels, sizeof row.labels);
    forecast_reading(&row.timed);
    LIST_ADD(plan->rows, row.timed);
}

void plan_add(struct plan *plan, const struct planned_row *row)
{
    struct planned_row added = *row;
    added.timed.first_pinning = plan->rows.count;
    for (size_t i = 0; i < plan_pinning_count(plan); i++)
        if (wants_under(plan, row->timed.name, &plan->pinnings[i]))
            add_under(plan, added, &plan->pinnings[i], plan_pinning_count(plan) > 1);
}

void plan_add_contrast(struct plan *plan, const struct planned_row *row)
{
    struct planned_row added = *row;
    added.timed.first_pinning = plan->rows.count;
    if (!plan_wants(plan, row->timed.name))
        return;
    add_under(plan, added, &plan->pinnings[0], true);
    add_under(plan, added, &plan->contrast, true);
}

bool pinnings_place_alike(const struct pinning *a, const struct pinning *b, size_t threads)
{
    const struct placement *first = &a->placement;
    const struct placement *second = &b->placement;
    if (first->cpu_count == 1 && second->cpu_count == 1)
        return first->cpus[0] == second->cpus[0];
    for (size_t i = 0; i < threads; i++)
        if (placement_cpu(first, i) != placement_cpu(second, i))
            return false;
    return true;
}

void plan_note_twin_pinnings(struct plan *plan)
{
    for (size_t later = 1; later < plan_pinning_count(plan); later++) {
        for (size_t earlier = 0; earlier < later; earlier++) {
            const struct pinning *pair[] = {&plan->pinnings[earlier], &plan->pinnings[later]};
            size_t most_alike = 0;
            bool ever_differ = false;
            FOR_EACH (row, plan->rows) {
                const size_t threads = row->workers ? row->workers : row->threads;
                const bool are_alike = pinnings_place_alike(pair[0], pair[1], threads);
                most_alike = max_u64(most_alike, are_alike ? threads : 0);
                ever_differ |= !are_alike;
            }
            if (most_alike)
                LIST_ADD(
                    plan->left_out,
                    keep_text("--pin %s and --pin %s put the threads on the same CPUs%s, so any "
                              "difference between them%s is noise",
                              pair[0]->name, pair[1]->name,
                              ever_differ ? keep_text(" in rows of up to %zu", most_alike) : "",
                              ever_differ ? " there" : ""));
        }
    }
}

void plan_say_notes(struct plan *plan)
{
    FOR_EACH (warning, plan->warnings)
        say_warning("%s", *warning);
    while (plan->left_out_said < plan->left_out.count)
        say_note("%s", plan->left_out.each[plan->left_out_said++]);
    FOR_EACH (note, plan->notes)
        say_note("%s", *note);
    plan->warnings.count = plan->notes.count = 0;
}

void plan_destroy(struct plan *plan)
{
    if (plan->filter)
        regfree(plan->filter);
    free(plan->rows.each);
    free(plan->user_barriers.each);
    free(plan->notes.each);
    free(plan->left_out.each);
    free(plan->warnings.each);
    for (size_t i = 0; i < plan->pinning_count; i++)
        placement_destroy(&plan->pinnings[i].placement);
    if (plan->contrast.name)
        placement_destroy(&plan->contrast.placement);
}
