#include "results/reader.h"

#include <string.h>

#define KIND(name) &name##_kind,
static const struct result_kind *const kinds[] = {RESULT_KINDS};

const char *kinds_with_a_report(const char *conjunction)
{
    struct buffer names = {0};
    size_t left = 0;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        left += kinds[i]->has_report;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (!kinds[i]->has_report)
            continue;
        buffer_print(&names, "%s", kinds[i]->name);
        if (--left > 0)
            buffer_print(&names, left > 1 ? ", " : " %s ", conjunction);
    }
    return buffer_keep(&names);
}

/* Looks at no more than it must, since another tool's file may hold anything. NULL if none fits. */
static const struct result_kind *find_kind(json_t *document, double schema)
{
    const char *tool = "";
    const char *command = "";
    json_unpack(document, "{s{ss ss}}", "context", "tool", &tool, "command", &command);
    const bool has_envelope = json_object_get(document, "context");
    for (size_t i = 0; schema >= 1 && i < COUNT_OF(kinds); i++)
        if (has_envelope ? !strcmp(tool, "anonpram") && !strcmp(command, kinds[i]->name)
                         : kinds[i]->own_key && json_object_get(document, kinds[i]->own_key))
            return kinds[i];
    return NULL;
}

static pram_status fill_in(struct result_file *file, const struct result_kind *kind,
                           pram_error *error)
{
    if (kind->read_trials && !json_is_array(json_object_get(file->rest, "trials")))
        return result_file_damaged(file, "trials", error);
    file->kind = kind;
    file->result = allocate(1, kind->columns->record_size);
    const char *fault =
        kind->own_key ? NULL : record_read(&envelope_columns, file->rest, &file->envelope);
    fault = fault ? fault : record_read(kind->columns, file->rest, file->result);
    if (fault)
        return result_file_damaged(file, fault, error);
    return kind->finish_reading ? kind->finish_reading(file, error) : PRAM_OK;
}

static pram_status interpret(struct result_file *file, const struct result_kind *wanted,
                             bool needs_report, pram_error *error)
{
    const pram_status status = result_file_parse(file, error);
    if (status != PRAM_OK)
        return status;
    const double schema = json_number_value(json_object_get(file->rest, "schema"));
    if (schema > RESULT_SCHEMA)
        return REFUSE(error, "'%s' has schema %g, and this anonpram reads up to %d: upgrade it",
                      file->name, schema, RESULT_SCHEMA);
    const struct result_kind *kind = find_kind(file->rest, schema);
    if (!kind)
        return REFUSE(error, "'%s' is JSON, but not a result of anonpram's %s", file->name,
                      kinds_with_a_report("or"));
    if (needs_report && !kind->has_report)
        return REFUSE(error,
                      "'%s' is from 'anonpram %s', and so is not a result of anonpram's %s. "
                      "'anonpram show' prints it",
                      file->name, kind->name, kinds_with_a_report("or"));
    if (wanted && kind != wanted)
        return REFUSE(error, "'%s' is from 'anonpram %s', not 'anonpram %s'", file->name,
                      kind->name, wanted->name);
    return fill_in(file, kind, error);
}

pram_status result_read(struct result_file *file, const char *name,
                        const struct result_kind *wanted, pram_error *error)
{
    *file = (struct result_file){.name = name};
    const pram_status status = result_file_load(file, error);
    return status == PRAM_OK ? interpret(file, wanted, !wanted || wanted->has_report, error)
                             : status;
}

pram_status result_read_any(struct result_file *file, const char *name, pram_error *error)
{
    *file = (struct result_file){.name = name};
    const pram_status status = result_file_load(file, error);
    return status == PRAM_OK ? interpret(file, NULL, false, error) : status;
}

pram_status result_read_text(struct result_file *file, const char *name, const struct buffer *text,
                             pram_error *error)
{
    *file = (struct result_file){.name = name};
    buffer_add(&file->text, text->text, text->length);
    return interpret(file, NULL, true, error);
}

void result_close(struct result_file *file)
{
    if (file->result)
        result_free(file->kind, file->result);
    free(file->result);
    record_free_lists(&envelope_columns, &file->envelope);
    buffer_free(&file->text);
    json_decref(file->rest);
    json_decref(file->last_trial);
    free(file->trials.each);
}
