#include "options/arguments.h"
#include "results/context.h"

struct listing {
    const char *algorithm;
    const char *growth;
    const char *model;
    const char *kind;
    const char *memory;
    const char *registers;
    const char *rounds;
    double default_beta;
};

struct listings {
    uint64_t schema;
    LIST_OF(struct listing) algorithms;
};

#define RECORD struct listing
static DEFINE_COLUMNS(listing_columns, {COLUMN(algorithm), .heading = "!algorithm"},
                      {COLUMN(growth), .is_nullable = true, .heading = "!growth"},
                      {COLUMN(model), .heading = "model"}, {COLUMN(kind), .heading = "kind"},
                      {COLUMN(memory), .heading = "memory"},
                      {COLUMN(registers), .heading = "registers"},
                      {COLUMN(rounds), .heading = "+rounds"},
                      {COLUMN(default_beta), .heading = ">beta"});
#undef RECORD

#define RECORD struct listings
static DEFINE_COLUMNS(listings_columns, {COLUMN(schema)},
                      {LIST_COLUMN(algorithms), .record = &listing_columns});
#undef RECORD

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
    enum format format = argument_output(arguments, &output);
    struct listings all = {.schema = RESULT_SCHEMA};
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        const pram_algorithm *each = catalog[i];
        bool grows = algorithm_has_growth(each);
        LIST_ADD(all.algorithms, describe(each, grows ? "add" : NULL, &each->bounds));
        if (grows)
            LIST_ADD(all.algorithms, describe(each, "double", &each->bounds_if_k_doubles));
    }
    struct buffer text = {0};
    if (format == FORMAT_JSON) {
        buffer_add_document(&text, record_json(&listings_columns, &all));
    } else if (format == FORMAT_CSV) {
        records_add_csv(&text, &listing_columns, all.algorithms.each, all.algorithms.count);
    } else {
        records_add_table(&text, &listing_columns, all.algorithms.each, all.algorithms.count, NULL,
                          output_style(&output));
        buffer_print(&text,
                     "\nLas Vegas algorithms are told n and always give 1..n. Monte Carlo ones "
                     "are not, and may give duplicates.\nThe tradeoff and optimal algorithms are "
                     "not in the paper, and 'run all' leaves them out.\n");
    }
    free(all.algorithms.each);
    return output_finish(&output, &text);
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
