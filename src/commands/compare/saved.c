#include "commands/compare/saved.h"

#include "cli/message.h"
#include "commands/compare/differences.h"

#include <inttypes.h>

static const char *find_blindness(const struct changes *changes, const struct result_file *later,
                                  const char *vanished)
{
    if (changes->rows.count == 0)
        return "the files have no row in common";
    if (!later->envelope.complete)
        return keep_text("'%s' is incomplete", later->name);
    if (vanished)
        return keep_text("%s is missing from '%s'", vanished, later->name);
    bool sees_any = false;
    FOR_EACH (row, changes->rows) {
        if (row->blindness)
            return keep_text("%s %s", row->name, row->blindness);
        sees_any |= row->old_seconds > 0 || row->verdict != CHANGE_UNKNOWN;
    }
    return sees_any ? NULL : "no row has a time in the old file";
}

static void note_more_errors(struct changes *changes, const struct entrant *before,
                             const struct entrant *after)
{
    if (errs_more_often(before->duplicates, after->duplicates))
        LIST_ADD(changes->failures,
                 keep_text("%s %s in %" PRIu64 " of %" PRIu64 " trials, and before in %" PRIu64
                           " of %" PRIu64,
                           after->name, erred_in_words(after->file.has_judge),
                           after->duplicates.errors, after->duplicates.trials,
                           before->duplicates.errors, before->duplicates.trials));
}

const char *saved_compare(struct changes *changes, struct result_file files[2], char *const *names)
{
    struct file_times times[2] = {0};
    for (int i = 0; i < 2; i++) {
        pram_error error;
        /* The second must be of the first one's kind. */
        const struct result_kind *kind = i ? files[0].kind : NULL;
        insist(result_read(&files[i], names[i], kind, &error), &error);
        insist(readings_gather(&files[i], &times[i], &error), &error);
    }
    bool is_like_for_like;
    changes->warnings = differences_list(&files[0], &files[1], &is_like_for_like);
    const char *builds[] = {files[0].envelope.context.build_id, files[1].envelope.context.build_id};
    struct controls controls = {0};
    if (is_like_for_like)
        controls =
            controls_find(&times[0], &times[1], builds[0] && is_same_text(builds[0], builds[1]));
    const char *vanished = NULL;
    bool has_used_controls = false;
    FOR_EACH (before, times[0].rows) {
        const struct entrant *after = name_index_find(&times[1].by_name, before->name);
        if (after) {
            const struct drift drift = drift_for(&controls, before);
            has_used_controls |= drift.controls > 0;
            LIST_ADD(changes->rows, change_between(before, after, drift, changes->threshold / 100));
            note_more_errors(changes, before, after);
            if (before->file.has_judge != after->file.has_judge)
                LIST_ADD(changes->warnings,
                         keep_text(
                             "%s has a judge in only one file, so it solves two different problems",
                             after->name));
            continue;
        }
        LIST_ADD(changes->only_old, before->name);
        /*
         * Before 0.4, plain bench timed our barrier's shapes too. The user has not removed those.
         */
        if (!vanished && !before->may_vanish &&
            !(before->role == ROLE_SHAPE && !builds[0] && builds[1]))
            vanished = before->name;
    }
    FOR_EACH (after, times[1].rows)
        if (!name_index_find(&times[0].by_name, after->name))
            LIST_ADD(changes->only_new, after->name);
    changes->controls = has_used_controls ? controls.all.count : 0;
    controls_free(&controls);
    for (int i = 0; i < 2; i++) {
        free(times[i].rows.each);
        name_index_free(&times[i].by_name);
    }
    return find_blindness(changes, &files[1], vanished);
}
