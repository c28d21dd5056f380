#include "cli/output_options.h"

#include "cli/document.h"
#include "cli/message.h"

#include <string.h>

struct page_maker page_maker;

enum choice {
    TABLE,
    JSON,
    CSV,
    MARKDOWN,
    LATEX,
    HTML
};

static enum choice choose_by_name(const char *name)
{
    static const struct {
        const char *extension;
        enum choice choice;
    } known[] = {{".json", JSON}, {".csv", CSV},   {".md", MARKDOWN}, {".markdown", MARKDOWN},
                 {".tex", LATEX}, {".html", HTML}, {".htm", HTML}};
    const char *dot = name ? strrchr(name, '.') : NULL;
    for (size_t i = 0; dot && i < COUNT_OF(known); i++)
        if (text_same_word(dot, known[i].extension))
            return known[i].choice;
    return TABLE;
}

bool is_named_like_a_result(const char *name)
{
    return choose_by_name(name) == JSON || choose_by_name(name) == CSV;
}

static enum choice choose(const struct arguments *arguments, const char *name)
{
    static const char *const words[] = {"table", "json", "csv", "markdown", "latex", NULL};
    return argument_choice(arguments, "--format", words, choose_by_name(name));
}

enum format argument_output_named(const struct arguments *arguments, const char *name,
                                  struct output *output)
{
    const enum choice choice = choose(arguments, name);
    output_open(output, name);
    stop_if_reader_leaves(output->is_stream ? output->descriptor : -1);
    output->is_for_people = choice == TABLE;
    output->markup = choice == MARKDOWN ? &markdown_markup : choice == LATEX ? &latex_markup : NULL;
    output->convert = choice == HTML ? page_maker.from_result : NULL;
    /* Now, and not after a long measurement. */
    if (choice == HTML && !page_maker.can_draw())
        exit(EXIT_FAILED);
    return choice == CSV                      ? FORMAT_CSV
           : choice == JSON || choice == HTML ? FORMAT_JSON
                                              : FORMAT_TABLE;
}

enum format argument_output(const struct arguments *arguments, struct output *output)
{
    return argument_output_named(arguments, argument_text(arguments, "-o"), output);
}

enum format argument_plain_output(const struct arguments *arguments, struct output *output)
{
    const char *name = argument_text(arguments, "-o");
    if (choose(arguments, name) == HTML)
        refuse(
            "-o '%s': only the results of %s make a report. For a table to share, use -o FILE.md",
            name, page_maker.kinds);
    return argument_output(arguments, output);
}
