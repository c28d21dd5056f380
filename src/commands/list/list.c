/* anonpram list: the built-in algorithms, with their models and bounds. */
#include "cli/output_options.h"
#include "results/kind.h"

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
                      {LIST_COLUMN(algorithms), .record = &listing_columns, .is_required = true});
#undef RECORD

static void add_csv(struct buffer *into, const void *result)
{
    const struct listings *all = result;
    records_add_csv(into, &listing_columns, all->algorithms.each, all->algorithms.count);
}

static void add_text(struct buffer *into, const void *result, struct style style)
{
    const struct listings *all = result;
    records_add_table(into, &listing_columns, all->algorithms.each, all->algorithms.count, NULL,
                      style);
    buffer_print(
        into, "\nLas Vegas algorithms are told n and always give 1..n. Monte Carlo ones are not, "
              "and may give duplicates.\nThe knockout, duel, tradeoff and optimal algorithms are "
              "not in the paper: 'run ours' runs them, and 'run all' the others.\nKnockout and "
              "duel read least. "
              "\"Optimal\" means in rounds, for that many registers.\n");
}

const struct result_kind list_kind = {"list", "algorithms", &listings_columns, .add_text = add_text,
                                      .add_csv = add_csv};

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
    int status = result_write(&list_kind, &all, &output, format);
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
