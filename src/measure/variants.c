#include "measure/variants.h"

#include "measure/workers/user_file.h"

#include <string.h>

pram_status variants_add(struct variants *variants, pram_naming_options added, pram_error *error)
{
    FOR_EACH (each, *variants) {
        if (each->descriptor == added.descriptor && each->growth == added.growth)
            return PRAM_OK;
        if (each->descriptor != added.descriptor &&
            strcmp(each->descriptor->name, added.descriptor->name) == 0)
            return REFUSE(error,
                          "two algorithms are called '%s': give a file's descriptor another .name",
                          added.descriptor->name);
    }
    if (variants->count == MOST_VARIANTS)
        return REFUSE(error, "one call takes at most %d algorithms", MOST_VARIANTS);
    variants->each[variants->count++] = added;
    return PRAM_OK;
}

const char *plan_growth(const struct naming_plan *plan)
{
    if (!algorithm_has_growth(plan->algorithm))
        return NULL;
    return plan->parameters.growth == PRAM_GROWTH_DOUBLE ? "double" : "add";
}

struct file_facts plan_file_facts(const struct naming_plan *plan)
{
    const struct user_file *file = user_file_of(plan->algorithm);
    if (!file)
        return (struct file_facts){0};
    return (struct file_facts){file->sha256, file->build_sha256, plan->algorithm->las_vegas,
                               algorithm_bounds(plan->algorithm, plan->parameters.growth)->rounds};
}
