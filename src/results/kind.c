#include "results/kind.h"

int result_write(const struct result_kind *kind, const void *result, struct output *output,
                 enum format format)
{
    struct buffer text = {0};
    if (kind->warn)
        kind->warn(result, output, format);
    if (output->path && kind->is_empty && kind->is_empty(result))
        return output_finish(output, &text);
    if (format == FORMAT_JSON)
        buffer_add_document(&text, record_json(kind->columns, result));
    else if (format == FORMAT_CSV)
        kind->add_csv(&text, result);
    else
        kind->add_text(&text, result, output_style(output));
    struct buffer copy = {0};
    buffer_add(&copy, text.text ? text.text : "", text.length);
    const int status = output_finish(output, &text);
    output_print_instead(output, &copy);
    buffer_free(&copy);
    if (kind->add_answer && output_hides_answer(output)) {
        kind->add_answer(&text, result, terminal_style(fileno(stderr)));
        say_answer(&text);
    }
    return status;
}

void result_free(const struct result_kind *kind, void *result)
{
    if (kind->free_unsaved)
        kind->free_unsaved(result);
    record_free_lists(kind->columns, result);
}
