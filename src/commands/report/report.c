/* anonpram report: draws saved results, or a trace, as an HTML page or as separate figures. */
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/report/plot_data.h"
#include "commands/report/plotter.h"
#include "library/internal.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LEAST_INCHES 1
#define MOST_INCHES 50

/* NULL, having said what is wrong with each file, unless all can be read. */
static json_t *plot_data_all(const struct arguments *arguments)
{
    json_t *all_plot_data = json_array();
    for (size_t i = 0; i < arguments->operand_count; i++) {
        json_t *plot_data;
        pram_error error;
        if (plot_data_file(arguments->operands[i], &plot_data, &error) == PRAM_OK)
            json_array_append_new(all_plot_data, plot_data);
        else
            say_error("%s", error.message);
    }
    if (json_array_size(all_plot_data) == arguments->operand_count)
        return all_plot_data;
    json_decref(all_plot_data);
    return NULL;
}

struct delivery {
    const char *folder;
    struct buffer page;
};

static bool make_folders_above(char *path)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        bool exists = mkdir(path, 0777) == 0 || errno == EEXIST;
        *slash = '/';
        if (!exists)
            return false;
    }
    return true;
}

static bool take_file(const char *name, const char *contents, size_t length, void *context)
{
    struct delivery *delivery = context;
    if (!*name) {
        buffer_add(&delivery->page, contents, length);
        return true;
    }
    struct buffer path = {0};
    buffer_print(&path, "%s/%s", delivery->folder, name);
    bool saved = make_folders_above(path.text);
    if (saved) {
        struct output output;
        struct buffer figure = {0};
        output_open(&output, path.text);
        buffer_add(&figure, contents, length);
        saved = output_finish(&output, &figure) == EXIT_RAN;
    } else {
        say_error("cannot write figures in '%s': %s", delivery->folder, strerror(errno));
    }
    buffer_free(&path);
    return saved;
}

/* Null if the option was not given. */
static json_t *read_figure_size(const struct arguments *arguments)
{
    const char *text = argument_text(arguments, "--figure-size");
    if (!text)
        return json_null();
    const int width_length = (int)strcspn(text, "xX");
    if (!text[width_length])
        refuse("--figure-size takes a width and a height in inches, such as 3.3x2.8, not '%s'",
               text);
    double inches[2];
    pram_error error;
    insist(parse_real("--figure-size's width", keep_text("%.*s", width_length, text), LEAST_INCHES,
                      MOST_INCHES, &inches[0], &error),
           &error);
    insist(parse_real("--figure-size's height", text + width_length + 1, LEAST_INCHES, MOST_INCHES,
                      &inches[1], &error),
           &error);
    return json_pack("[ff]", inches[0], inches[1]);
}

static json_t *read_pattern(const struct arguments *arguments, const char *option)
{
    const char *pattern = argument_text(arguments, option);
    return pattern ? json_text(pattern) : json_null();
}

static int report(const struct arguments *arguments)
{
    static const char *const formats[] = {"svg", "pdf", NULL};
    const char *name = argument_text(arguments, "-o");
    const char *folder = argument_text(arguments, "--figures");
    const char *format = formats[argument_choice(arguments, "--figure-format", formats, 0)];
    bool wants_page = name || !folder;
    if (arguments->operand_count == 0)
        refuse("report needs JSON files from run, bench, claims, profile or topo, or a trace");
    if (!folder && argument_text(arguments, "--figure-format"))
        refuse("--figure-format needs --figures FOLDER");
    if (folder && !*folder)
        refuse("--figures needs the name of a folder");
    if (!name && wants_page && isatty(STDOUT_FILENO))
        refuse("report writes HTML, which is no use on a terminal: add -o report.html");
    /* With -o first and a shell pattern after it, a result would be taken for the page's name. */
    if (is_named_like_a_result(name))
        refuse("-o '%s' is named like a result file, and report writes HTML", name);
    const char *dot = name ? strrchr(name, '.') : NULL;
    if (dot && (text_same_word(dot, ".md") || text_same_word(dot, ".tex") ||
                text_same_word(dot, ".pdf") || text_same_word(dot, ".svg")))
        refuse("-o '%s' would hold HTML: for SVG or PDF use --figures FOLDER, and for a table "
               "'anonpram show'",
               name);
    refuse_to_overwrite_operands(arguments);
    json_t *request = json_pack(
        "{sb sb ss so so so sb}", "wants_page", wants_page, "wants_figures", folder != NULL,
        "figure_format", format, "figure_size", read_figure_size(arguments), "filter",
        read_pattern(arguments, "--filter"), "only", read_pattern(arguments, "--only"),
        "hides_titles", argument_text(arguments, "--no-titles") != NULL);
    struct output output;
    output_open(&output, name);

    json_t *all_plot_data = plot_data_all(arguments);
    struct delivery delivery = {.folder = folder};
    int status = EXIT_USAGE;
    if (all_plot_data) {
        json_object_set_new(request, "plot_data", all_plot_data);
        status = plotter_draw(request, take_file, &delivery);
    }
    json_decref(request);
    if (status != EXIT_RAN)
        delivery.page.length = 0;
    int written = output_finish(&output, &delivery.page);
    return status == EXIT_RAN ? written : status;
}

const struct command report_command = {
    .name = "report",
    .operands = "FILE...",
    .purpose = "Draw saved results, or a trace, on one HTML page",
    .options =
        (const struct option[]){
            {"-o", "FILE", "write the page there, not to standard output"},
            {"--figures", "FOLDER", "save each figure there; without -o, write no page"},
            {"--figure-format", "svg|pdf", "default svg"},
            {"--figure-size", "WxH", "in inches, such as 3.3x3 for a paper's column"},
            {"--no-titles", NULL, "leave the titles out, since a paper has captions"},
            {"--filter", "REGEX", "draw only the algorithms or rows whose names match"},
            {"--only", "REGEX", "draw only the figures whose files' names match"},
            {0}},
    .examples = "  anonpram run all -n 4,8,16 --trials 5 -o naming.json\n"
                "  anonpram report naming.json -o naming.html\n"
                "  anonpram report naming.json --figures figures --figure-format pdf\n",
    .most_operands = LIMIT_LIST_LENGTH,
    .run = report,
};
