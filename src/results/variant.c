#include "results/variant.h"

#include <inttypes.h>
#include <string.h>

static bool is_users_algorithm(const void *variant)
{
    return ((const struct variant *)variant)->file.build_sha256;
}

const char *const arbiter_names[] = {"random", "race", "min", "max", NULL};

#define RECORD struct variant
DEFINE_COLUMNS(variant_columns, {COLUMN(algorithm), .is_required = true},
               {COLUMN(beta), .compared_as = "settings"}, {COLUMN(growth), .is_nullable = true},
               {COLUMN(start_k), .compared_as = "settings"},
               {COLUMN(cell_budget), .compared_as = "settings"}, FILE_COLUMNS(file),
               {COLUMN_AS("ignores_beta", file.ignores_beta), .is_optional = true});
#undef RECORD

struct variant variant_of(const struct naming_plan *plan)
{
    return (struct variant){plan->algorithm->name,  plan->parameters.beta,
                            plan_growth(plan),      plan->parameters.start_k,
                            plan->parameters.cells, plan_file_facts(plan)};
}

bool is_same_text(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "") == 0;
}

bool is_same_variant(const struct variant *a, const struct variant *b)
{
    return is_same_text(a->algorithm, b->algorithm) && is_same_text(a->growth, b->growth);
}

const char *variant_row_name(const struct variant *variant, uint64_t n)
{
    return keep_text("%s/n:%" PRIu64 "%s", variant->algorithm, n,
                     is_same_text(variant->growth, "double") ? "/growth:double" : "");
}

bool variant_has_beta(const void *variant)
{
    return !((const struct variant *)variant)->file.ignores_beta;
}

void add_variant_name(struct buffer *into, const void *variant)
{
    const struct variant *named = variant;
    add_printable(into, named->algorithm);
    if (named->growth) {
        buffer_print(into, " ");
        add_printable(into, named->growth);
    }
    if (named->cell_budget)
        buffer_print(into, " C=%" PRIu64, named->cell_budget);
}

const char *erred_in_words(bool has_judge)
{
    return has_judge ? "erred" : "gave duplicate names";
}
