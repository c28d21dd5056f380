#include "results/trial.h"

#include "naming/check.h"

#define COLUMNS                                                                                    \
    "algorithm", "n", "beta", "growth", "engine", "seed", "outcome", "attempts", "rounds",         \
        "reads", "writes", "cells", "random_bits", "seconds", "distinct_names", "start_k",         \
        "arbiter", "barrier", "pin"

const char *const *trial_columns(bool with_names)
{
    static const char *const plain[] = {COLUMNS, NULL};
    static const char *const named[] = {COLUMNS, "names", NULL};
    return with_names ? named : plain;
}

const char *plan_growth(const struct naming_plan *plan)
{
    if (!algorithm_has_growth(plan->algorithm))
        return NULL;
    return plan->parameters.k_doubles ? "double" : "add";
}

static json_t *whole(uint64_t value)
{
    return json_integer((json_int_t)value);
}

static json_t *whole_or_null(uint64_t value)
{
    return value ? whole(value) : json_null();
}

static json_t *text_or_null(const char *text)
{
    return text ? json_string(text) : json_null();
}

static json_t *names_of(const struct trial *trial)
{
    json_t *names = json_array();
    for (uint64_t i = 0; trial->status == PRAM_OK && i < trial->n; i++)
        json_array_append_new(names, whole(trial->names[i]));
    return names;
}

json_t *trial_row(const struct trial *trial, bool with_names)
{
    const struct naming_plan *plan = trial->plan;
    const pram_result *result = &trial->result;
    uint64_t distinct = trial->status == PRAM_OK ? names_highest(trial->names, trial->n) : 0;
    const char *outcome = distinct == trial->n ? "named" : "duplicates";
    if (trial->status != PRAM_OK)
        outcome = trial->status == PRAM_ERROR_TIMEOUT ? "timeout" : "max-rounds";
    bool arbitrary = plan->algorithm->model == PRAM_MODEL_ARBITRARY;

    /* In the order of the columns. */
    json_t *values[] = {json_string(plan->algorithm->name),
                        whole(trial->n),
                        json_real(plan->parameters.beta),
                        text_or_null(plan_growth(plan)),
                        json_string(trial->setting->engine),
                        whole(trial->seed),
                        json_string(outcome),
                        whole(result->attempts),
                        whole(result->rounds),
                        whole(result->reads),
                        whole(result->writes),
                        whole(result->cells),
                        whole(result->random_bits),
                        json_real(result->seconds),
                        whole_or_null(distinct),
                        whole_or_null(plan->parameters.first_k),
                        text_or_null(arbitrary ? trial->setting->arbiter : NULL),
                        json_string(trial->setting->barrier),
                        json_string(trial->setting->pin),
                        with_names ? names_of(trial) : NULL};
    json_t *row = json_object();
    const char *const *columns = trial_columns(with_names);
    for (size_t i = 0; columns[i]; i++)
        json_object_set_new_nocheck(row, columns[i], values[i]);
    return row;
}
