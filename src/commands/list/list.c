#include "cli/output_options.h"
#include "commands/show/present.h"

static struct listing describe(const pram_algorithm *algorithm, const char *growth,
                               const pram_bounds *bounds)
{
    return (struct listing){algorithm->name,
                            growth,
                            algorithm->model == PRAM_MODEL_COMMON ? "Common" : "Arbitrary",
                            algorithm->las_vegas ? "Las Vegas" : "Monte Carlo",
                            algorithm->registers      ? "bounded"
                            : algorithm->fewest_cells ? "--cells"
                                                      : "unbounded",
                            bounds->registers,
                            bounds->rounds,
                            algorithm->default_beta};
}

static int list(const struct arguments *arguments)
{
    struct output output;
    enum format format = argument_plain_output(arguments, &output);
    struct listings all = {.schema = RESULT_SCHEMA};
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        const pram_algorithm *each = catalog[i];
        bool grows = algorithm_has_growth(each);
        LIST_ADD(all.algorithms, describe(each, grows ? "add" : NULL, &each->bounds));
        if (grows)
            LIST_ADD(all.algorithms, describe(each, "double", &each->bounds_if_k_doubles));
    }
    int status = present_listings(&all, &output, format);
    free(all.algorithms.each);
    return status;
}

const struct command list_command = {
    .name = "list",
    .operands = "",
    .purpose = "Show the algorithms, with their model, bounds and default beta",
    .options = (const struct option[]){OUTPUT_OPTIONS, {0}},
    .examples = "  anonpram list\n"
                "  anonpram list --format json\n",
    .run = list,
};
