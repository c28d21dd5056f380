#include "naming/check.h"

#include "naming/plan.h"
#include "support/error.h"

#include <inttypes.h>
#include <stdlib.h>

uint64_t names_highest(const uint64_t *names, uint64_t n)
{
    uint64_t highest = 0;
    for (uint64_t i = 0; i < n; i++)
        highest = max_u64(highest, names[i]);
    return highest;
}

pram_status names_check(const uint64_t *names, uint64_t n, bool exact, pram_error *error)
{
    for (uint64_t i = 0; i < n; i++)
        if (names[i] < 1 || names[i] > n)
            return FAIL(error, PRAM_ERROR_PROGRAM,
                        "wrong names: %" PRIu64 " is outside 1..%" PRIu64, names[i], n);
    bool *taken = calloc(n + 1, sizeof *taken);
    if (!taken)
        return OUT_OF_MEMORY(error, "checking the names");
    uint64_t shared = 0;
    for (uint64_t i = 0; i < n; i++) {
        shared = taken[names[i]] ? names[i] : shared;
        taken[names[i]] = true;
    }
    uint64_t last = exact ? n : names_highest(names, n);
    uint64_t missing = 1;
    while (missing <= last && taken[missing])
        missing++;
    free(taken);
    if (missing <= last)
        return FAIL(error, PRAM_ERROR_PROGRAM,
                    "wrong names: several processors have %" PRIu64 ", and nobody has %" PRIu64
                    " of 1..%" PRIu64,
                    shared, missing, last);
    return PRAM_OK;
}

void outputs_list(pram_error *into, const uint64_t *outputs, uint64_t n)
{
    enum {
        MOST_LISTED = 8
    };
    for (uint64_t i = 0; i < min_u64(n, MOST_LISTED); i++)
        error_append(into, "%s%" PRIu64, i > 0 ? ", " : "", outputs[i]);
    if (n > MOST_LISTED)
        error_append(into, " and %" PRIu64 " more", n - MOST_LISTED);
}

static pram_status ask_judge(const pram_algorithm *algorithm, const uint64_t *outputs, uint64_t n,
                             pram_judgement *judgement, pram_error *error)
{
    const pram_judgement found = algorithm->judge(outputs, n);
    const bool is_allowed =
        found == PRAM_OUTPUTS_RIGHT || (found == PRAM_OUTPUTS_UNLUCKY && !algorithm->las_vegas);
    *judgement = is_allowed ? found : PRAM_OUTPUTS_WRONG;
    if (is_allowed)
        return PRAM_OK;
    if (found == PRAM_OUTPUTS_WRONG)
        error_describe(error, "wrong outputs: its judge refused ");
    else if (found == PRAM_OUTPUTS_UNLUCKY)
        error_describe(error,
                       "wrong outputs: a Las Vegas algorithm may not be unlucky, as it was with ");
    else
        error_describe(error, "its judge returned %d, which is no pram_judgement, for ",
                       (int)found);
    outputs_list(error, outputs, n);
    return PRAM_ERROR_PROGRAM;
}

pram_status outputs_check(const pram_algorithm *algorithm, const uint64_t *outputs, uint64_t n,
                          pram_judgement *judgement, pram_error *error)
{
    if (algorithm_has_judge(algorithm))
        return ask_judge(algorithm, outputs, n, judgement, error);
    const pram_status status = names_check(outputs, n, algorithm->las_vegas, error);
    *judgement = status != PRAM_OK               ? PRAM_OUTPUTS_WRONG
                 : names_highest(outputs, n) < n ? PRAM_OUTPUTS_UNLUCKY
                                                 : PRAM_OUTPUTS_RIGHT;
    return status;
}
