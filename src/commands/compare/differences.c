#include "commands/compare/differences.h"

#include "commands/run/run_result.h"

#include <inttypes.h>
#include <string.h>

static const char *words_for(const struct column *column, const void *record)
{
    struct buffer text = {0};
    json_t *value = column_json(column, record);
    if (json_is_string(value))
        buffer_print(&text, "%s", json_string_value(value));
    else if (json_is_number(value))
        buffer_print(&text, "%.16g", json_number_value(value));
    else if (json_is_object(value))
        buffer_add_json(&text, value);
    else
        buffer_print(&text, "%s", json_is_true(value) ? "yes" : "none");
    json_decref(value);
    return buffer_keep(&text);
}

/* `whose` follows what the column is compared as, such as "settings". */
static void compare_records(text_list *sentences, const struct columns *columns, const char *whose,
                            const void *a, const void *b)
{
    FOR_EACH (column, *columns) {
        const char *before = column->compared_as ? words_for(column, a) : "";
        const char *after = column->compared_as ? words_for(column, b) : "";
        if (strcmp(before, after) != 0)
            LIST_ADD(*sentences, keep_text("the %s%s differ in %s: %s, then %s",
                                           column->compared_as, whose, column->key, before, after));
    }
}

static void compare_runs(text_list *sentences, const struct run_result *before,
                         const struct run_result *after)
{
    struct run_setting a = before->context.run;
    struct run_setting b = after->context.run;
    /* Earlier releases had no such choice. */
    if (!a.posting || !b.posting)
        a.posting = b.posting = NULL;
    compare_records(sentences, &run_setting_columns, "", &a, &b);
    FOR_EACH (ours, a.variants)
        FOR_EACH (theirs, b.variants)
            if (is_same_variant(ours, theirs))
                compare_records(sentences, &variant_columns, keep_text(" of %s", ours->algorithm),
                                ours, theirs);
    FOR_EACH (ours, before->placements)
        FOR_EACH (theirs, after->placements)
            if (ours->n == theirs->n && is_same_text(a.engine, b.engine))
                compare_records(sentences, &sighting_columns,
                                keep_text(" at n = %" PRIu64, ours->n), ours, theirs);
}

/* With one file on each side, those two are the ones compared, whatever their names. */
static void compare_builds(text_list *sentences, const struct conditions *before,
                           const struct conditions *after)
{
    const bool are_single = before->builds.count == 1 && after->builds.count == 1;
    FOR_EACH (ours, before->builds)
        FOR_EACH (theirs, after->builds)
            if (are_single || is_same_text(ours->file, theirs->file))
                compare_records(sentences, &file_build_columns, keep_text(" of %s", theirs->file),
                                ours, theirs);
}

static void add_flaws(text_list *sentences, const struct envelope *result, const char *which)
{
    FOR_EACH (warning, result->context.conditions.warnings)
        LIST_ADD(*sentences, keep_text("in the %s file, %s", which, *warning));
    if (!result->complete)
        LIST_ADD(*sentences, keep_text("the %s file is incomplete", which));
}

text_list differences_list(const struct result_file *old_file, const struct result_file *new_file,
                           bool *is_like_for_like)
{
    const struct envelope *before = &old_file->envelope;
    const struct envelope *after = &new_file->envelope;
    text_list sentences = {0};
    compare_records(&sentences, &context_columns, "", &before->context, &after->context);
    compare_records(&sentences, &layout_columns, "", &before->context.topology,
                    &after->context.topology);
    compare_builds(&sentences, &before->context.conditions, &after->context.conditions);
    if (old_file->kind == &run_kind)
        compare_runs(&sentences, old_file->result, new_file->result);
    /* A run draws its seed unless it is given one, and that changes no row's usual time. */
    *is_like_for_like = true;
    FOR_EACH (sentence, sentences)
        *is_like_for_like &= strstr(*sentence, " differ in seed: ") != NULL;
    add_flaws(&sentences, before, "old");
    add_flaws(&sentences, after, "new");
    return sentences;
}
