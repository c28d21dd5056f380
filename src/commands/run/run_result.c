#include "commands/run/run_result.h"

#define RECORD struct run_result
DEFINE_COLUMNS(run_result_columns, ENVELOPE_COLUMNS,
               {LIST_COLUMN(placements), .record = &sighting_columns},
               {LIST_COLUMN(comparisons), .record = &comparison_columns});
#undef RECORD

const char *run_read_trial(struct result_file *file, size_t index, struct trial_row *row)
{
    free(row->names.each);
    *row = (struct trial_row){.has_names = file->envelope.context.run.names};
    const char *bad_key = record_read(&trial_columns, result_file_trial(file, index), row);
    if (!bad_key && (row->counts.seconds < 0 || row->variant.beta < 0))
        return row->variant.beta < 0 ? "beta" : "seconds";
    return bad_key;
}

/* A file that was saved with --summary has nothing else. */
static pram_status read_summary(struct result_file *file, pram_error *error)
{
    summary_list *summary = &((struct run_result *)file->result)->summary;
    const json_t *saved = json_object_get(file->rest, "summary");
    for (size_t i = 0; i < json_array_size(saved); i++) {
        struct summary_entry entry = {0};
        const char *bad_key = record_read(&summary_columns, json_array_get(saved, i), &entry);
        if (bad_key || entry.trials == 0)
            return result_file_damaged(file, bad_key ? bad_key : "summary", error);
        LIST_ADD(*summary, entry);
    }
    return PRAM_OK;
}

void run_complete_variant(const struct context *context, struct variant *variant)
{
    FOR_EACH (each, context->run.variants) {
        if (is_same_variant(each, variant)) {
            variant->start_k = each->start_k;
            variant->file.ignores_beta = each->file.ignores_beta;
            variant->file.has_judge = each->file.has_judge;
        }
    }
}

static pram_status summarise_trials(struct result_file *file, pram_error *error)
{
    struct summary summary = {.is_shuffled = true};
    struct trial_row row = {0};
    const char *bad_key = NULL;
    size_t done = 0;
    for (; done < file->trials.count && !(bad_key = run_read_trial(file, done, &row)); done++)
        summary_add(&summary, &row);
    free(row.names.each);
    ((struct run_result *)file->result)->summary = summary_finish(&summary);
    if (bad_key)
        return REFUSE(error, "'%s' is damaged: in trial %zu, '%s' is missing or malformed",
                      file->name, done + 1, bad_key);
    return PRAM_OK;
}

pram_status run_summarise(struct result_file *file, pram_error *error)
{
    struct run_result *result = file->result;
    const pram_status status =
        (file->trials.count == 0 ? read_summary : summarise_trials)(file, error);
    FOR_EACH (entry, result->summary)
        run_complete_variant(&result->context, &entry->variant);
    return status;
}
