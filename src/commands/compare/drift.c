#include "commands/compare/drift.h"

#include <math.h>

enum {
    FEWEST_TRUSTED = 3,
    MOST_CONSULTED = 64 /* for one row, so that the time grows only in proportion to the rows */
};

#define OUTER_SHARE 0.1 /* of the controls may lie beyond each end of what is allowed */

struct control {
    const char *kind;
    double ratio;
};

struct control_group {
    LIST_OF(struct control) controls;
};

static bool is_control(const struct entrant *before, const struct entrant *after,
                       bool is_same_build)
{
    if (!after || before->is_bound || after->is_bound || !(before->time > 0 && after->time > 0))
        return false;
    if (before->is_of_a_program)
        return false;
    /* A barrier's file has no hash of its headers, so its own hash does not vouch for its code. */
    if (before->file.sha256 || after->file.sha256)
        return is_same_build && before->file.build_sha256 &&
               is_same_text(before->file.sha256, after->file.sha256) &&
               is_same_text(before->file.build_sha256, after->file.build_sha256);
    return is_same_build || before->role == ROLE_PEER;
}

struct controls controls_find(const struct file_times *before, const struct file_times *after,
                              bool is_same_build)
{
    /* The index points into this list, so it must not move. */
    struct controls controls = {.groups.each =
                                    allocate(before->rows.count, sizeof(struct control_group))};
    FOR_EACH (row, before->rows) {
        const struct entrant *later = name_index_find(&after->by_name, row->name);
        if (!is_control(row, later, is_same_build))
            continue;
        struct control_group *group = name_index_find(&controls.by_group, row->group);
        if (!group) {
            group = &controls.groups.each[controls.groups.count++];
            name_index_add(&controls.by_group, row->group, group);
        }
        const struct control control = {row->kind, later->time / row->time};
        LIST_ADD(group->controls, control);
        LIST_ADD(controls.all, control);
    }
    return controls;
}

void controls_free(struct controls *controls)
{
    FOR_EACH (group, controls->groups)
        free(group->controls.each);
    free(controls->groups.each);
    free(controls->all.each);
    name_index_free(&controls->by_group);
}

static struct sample consult(const struct control *each, size_t count, const char *kind)
{
    struct sample ratios = {0};
    const size_t consulted = min_u64(count, MOST_CONSULTED);
    for (size_t i = 0; i < consulted; i++)
        if (!is_same_text(each[i * count / consulted].kind, kind))
            sample_add(&ratios, each[i * count / consulted].ratio);
    return ratios;
}

struct drift drift_for(const struct controls *controls, const struct entrant *row)
{
    const struct control_group *group = name_index_find(&controls->by_group, row->group);
    struct sample ratios = group ? consult(group->controls.each, group->controls.count, row->kind)
                                 : (struct sample){0};
    if (ratios.count < FEWEST_TRUSTED) {
        sample_free(&ratios);
        ratios = consult(controls->all.each, controls->all.count, row->kind);
    }
    struct drift drift = {NAN, .allowed = {1 / USUAL_DRIFT, USUAL_DRIFT}};
    if (ratios.count > 0) {
        const double median = sample_median(&ratios);
        const struct interval seen = {
            fmin(median / USUAL_DRIFT, sample_quantile(&ratios, OUTER_SHARE)),
            fmax(median * USUAL_DRIFT, sample_quantile(&ratios, 1 - OUTER_SHARE))};
        /*
         * One or two controls may be disturbed themselves, so they can excuse a row but not accuse
         * it.
         */
        drift = ratios.count >= FEWEST_TRUSTED
                    ? (struct drift){median, .allowed = seen}
                    : (struct drift){NAN, .allowed = {fmin(seen.low, drift.allowed.low),
                                                      fmax(seen.high, drift.allowed.high)}};
    }
    drift.controls = ratios.count;
    sample_free(&ratios);
    return drift;
}
