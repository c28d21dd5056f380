#include "measure/variants.h"

#include "subprocess/user_file.h"

#include <string.h>

pram_status variants_add(struct variants *variants, pram_naming_options added, pram_error *error)
{
    FOR_EACH (each, *variants)
        if (each->descriptor == added.descriptor && each->growth == added.growth)
            return PRAM_OK;
    if (variants->count == MOST_VARIANTS)
        return REFUSE(error, "one call takes at most %d algorithms", MOST_VARIANTS);
    variants->each[variants->count++] = added;
    return PRAM_OK;
}

const char *name_apart(const char *prefix, const char *path, text_list taken)
{
    enum {
        LONGEST_PREFIX = 40,
        ROOM_FOR_A_NUMBER = 4
    };
    char name[LONGEST_ALGORITHM_NAME + 1];
    const size_t room =
        LONGEST_ALGORITHM_NAME - ROOM_FOR_A_NUMBER - min_u64(strlen(prefix), LONGEST_PREFIX);
    snprintf(name, sizeof name, "%.*s%s", LONGEST_PREFIX, prefix,
             path + strlen(path) - min_u64(strlen(path), room));
    text_make_printable(name);
    /* A slash divides the parts of a row's name. */
    for (char *slash; (slash = strchr(name, '/'));)
        *slash = '-';
    const size_t length = strlen(name);
    /* Those that are taken were numbered in this same order. */
    unsigned char copy = 1;
    FOR_EACH (other, taken)
        if (strcmp(*other, name) == 0)
            snprintf(name + length, sizeof name - length, "#%d", ++copy);
    return keep_text("%s", name);
}

text_list variants_name_apart(const struct variants *variants)
{
    bool has_namesake[MOST_VARIANTS] = {false};
    text_list taken = {0};
    for (size_t i = 0; i < variants->count; i++) {
        const pram_algorithm *own = variants->each[i].descriptor;
        LIST_ADD(taken, own->name);
        FOR_EACH (other, *variants)
            has_namesake[i] |=
                other->descriptor != own && strcmp(other->descriptor->name, own->name) == 0;
    }
    text_list notes = {0};
    for (size_t i = 0; i < variants->count; i++) {
        struct user_file *file = (struct user_file *)user_file_of(variants->each[i].descriptor);
        /* Its other growth has had it renamed already. */
        if (!file || !has_namesake[i] || file->algorithm.name != taken.each[i])
            continue;
        file->algorithm.name =
            name_apart(keep_text("%s@", file->algorithm.name), file->object.name, taken);
        LIST_ADD(taken, file->algorithm.name);
        LIST_ADD(notes, keep_text("'%s' is called %s here, since another algorithm has its name",
                                  file->object.name, file->algorithm.name));
    }
    free(taken.each);
    return notes;
}

const char *plan_growth(const struct naming_plan *plan)
{
    if (!algorithm_has_growth(plan->algorithm))
        return NULL;
    return plan->parameters.growth == PRAM_GROWTH_DOUBLE ? "double" : "add";
}

const char *model_in_words(pram_model model)
{
    return model == PRAM_MODEL_ARBITRARY ? "Arbitrary"
           : model == PRAM_MODEL_COMMON  ? "Common"
                                         : "other";
}

struct file_facts plan_file_facts(const struct naming_plan *plan)
{
    const struct user_file *file = user_file_of(plan->algorithm);
    if (!file)
        return (struct file_facts){0};
    return (struct file_facts){file->sha256,
                               file->build_sha256,
                               plan->algorithm->las_vegas,
                               algorithm_bounds(plan->algorithm, plan->parameters.growth)->rounds,
                               file->ignores_beta,
                               algorithm_has_judge(plan->algorithm),
                               model_in_words(plan->algorithm->model)};
}

const char *variants_describe_judges(const struct file_facts *facts, size_t count)
{
    const struct file_facts *judged = NULL;
    bool has_naming = false;
    bool has_several = false;
    for (const struct file_facts *each = facts; each < facts + count; each++) {
        has_naming |= !each->has_judge;
        has_several |= judged && each->has_judge && each->sha256 && judged->sha256 &&
                       strcmp(judged->sha256, each->sha256) != 0;
        judged = each->has_judge ? each : judged;
    }
    if (!has_several)
        return judged && has_naming ? "An algorithm with its own judge solves another problem, so "
                                      "it is not ranked against the others"
                                    : NULL;
    return has_naming ? "Algorithms with their own judges are ranked only against each other, and "
                        "may solve different problems"
                      : "Each of these algorithms has its own judge, so ranking them assumes that "
                        "they solve one problem";
}
