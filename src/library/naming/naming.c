/* The public naming calls. */
#include "naming/naming.h"

#include "naming/check.h"
#include "support/error.h"
#include "support/sized.h"

#include <inttypes.h>
#include <math.h>

enum {
    LARGEST_PROBE = 32,
    EVERY_N_UP_TO = 16, /* in the search for a smaller trial; from there n doubles */
    SEEDS_FOR_SMALL_N = 32,
    SEEDS_FOR_LARGER_N = 2,
    LARGEST_N_SEARCHED = 1024
};

static uint64_t run_plan(pram_processor *self, const void *argument)
{
    const struct naming_plan *plan = argument;
    return plan->algorithm->run(self, &plan->parameters);
}

uint64_t pram_acquire_name(pram_processor *self, const pram_naming_options *naming, uint64_t n)
{
    struct naming_plan plan;
    pram_error error;
    if (naming_plan(naming, n, &plan, &error) != PRAM_OK)
        pram_fail(self, error.message);
    return run_plan(self, &plan);
}

static pram_status verify_outputs(const struct job *job, const uint64_t *outputs, uint64_t n,
                                  pram_error *error)
{
    const struct naming_plan *plan = job->argument;
    pram_judgement judgement;
    const pram_status status = outputs_check(plan->algorithm, outputs, n, &judgement, error);
    if (job->judgement)
        *job->judgement = judgement;
    return status;
}

uint64_t naming_round_limit(const struct naming_plan *plan, uint64_t n)
{
    double usual = checker_round_limit(n) * fmax(1, plan->parameters.beta / 4);
    double forecast = plan->algorithm->estimate ? naming_cost(plan, n).operations : 0;
    return (uint64_t)fmin(0x1p60, fmax(usual, 50 * forecast));
}

struct job naming_job(const struct naming_plan *plan, uint64_t n, const pram_run_options *options)
{
    struct job job = {run_plan, plan, verify_outputs, .options = *options};
    pram_run_options *own = &job.options;
    own->model = plan->algorithm->model;
    own->registers =
        plan->algorithm->fewest_cells ? plan->parameters.cells : plan->algorithm->registers;
    own->initial_count = own->final_count = own->argument_stride = 0;
    if (own->check && !own->max_rounds && own->timeout_seconds == 0)
        own->max_rounds = naming_round_limit(plan, n);
    return job;
}

/* With `options->check` it makes the checks that cost next to nothing. */
static pram_status naming_run(pram_machine *machine, const struct naming_plan *plan,
                              const pram_run_options *options, uint64_t *names, pram_result *result,
                              pram_error *error)
{
    struct job job = naming_job(plan, pram_machine_processors(machine), options);
    return machine_run(machine, &job, names, result, error);
}

/* A limit on time is no use for running something again, so the usual one on rounds stands in. */
static struct job make_repeatable_job(const struct naming_plan *plan, uint64_t n,
                                      const pram_run_options *options)
{
    struct job job = naming_job(plan, n, options);
    if (!job.options.max_rounds)
        job.options.max_rounds = naming_round_limit(plan, n);
    job.options.timeout_seconds = 0;
    return job;
}

static void describe_finding(pram_error *error, uint64_t n, uint64_t seed, const pram_error *found)
{
    error_describe(
        error, "at n = %" PRIu64 " with seed %" PRIu64 ", the smallest n found to show it: %.430s",
        n, seed, found->message);
}

static bool find_smaller(struct checker *checker, const struct naming_plan *plan, uint64_t n,
                         const pram_run_options *options, enum fault wanted, pram_error *error)
{
    for (uint64_t size = 1; size < n && size <= LARGEST_N_SEARCHED;
         size += size < EVERY_N_UP_TO ? 1 : size) {
        struct naming_plan smaller = *plan;
        if (naming_plan_resize(&smaller, size, NULL) != PRAM_OK)
            continue;
        struct job job = make_repeatable_job(&smaller, size, options);
        for (int i = 0; i < (size <= EVERY_N_UP_TO ? SEEDS_FOR_SMALL_N : SEEDS_FOR_LARGER_N); i++) {
            pram_error found;
            job.options.seed = i == 0 ? options->seed : (uint64_t)i;
            enum fault fault = checker_examine(checker, &job, size, &found);
            if (fault == wanted) {
                describe_finding(error, size, job.options.seed, &found);
                return true;
            }
            /* Each further seed would run to the limit too. */
            if (fault == FAULT_NO_END)
                break;
        }
    }
    return false;
}

pram_status naming_probe(struct checker *checker, const struct naming_plan *plan, uint64_t n,
                         const pram_run_options *options, pram_error *error)
{
    const uint64_t size = min_u64(n, LARGEST_PROBE);
    struct naming_plan small = *plan;
    if (naming_plan_resize(&small, size, NULL) != PRAM_OK)
        return PRAM_OK;
    struct job job = make_repeatable_job(&small, size, options);
    job.options.max_rounds = min_u64(job.options.max_rounds, naming_round_limit(&small, size));
    pram_error found;
    enum fault fault = checker_probe(checker, &job, size, &found);
    /* The trials report a limit of the caller's own, and only they can be explained. */
    bool is_left_to_trials =
        options->max_rounds || options->timeout_seconds > 0 || options->explain || options->trace;
    if (fault != FAULT_SHARING && (fault != FAULT_NO_END || is_left_to_trials))
        return PRAM_OK;
    if (!find_smaller(checker, plan, size, options, fault, error))
        describe_finding(error, size, options->seed, &found);
    return fault == FAULT_SHARING ? PRAM_ERROR_PROGRAM : PRAM_ERROR_ROUND_LIMIT;
}

bool naming_diagnose(struct checker *checker, const struct naming_plan *plan, uint64_t n,
                     const pram_run_options *options, pram_status status, uint64_t round,
                     pram_error *error)
{
    const enum fault fault = fault_of(status);
    if (fault == FAULT_NONE)
        return false;
    if (find_smaller(checker, plan, n, options, fault, error))
        return true;
    struct job job = make_repeatable_job(plan, n, options);
    if (status == PRAM_ERROR_TIMEOUT)
        job.options.max_rounds = max_u64(round, 2) - 1;
    pram_error found;
    if (checker_examine(checker, &job, n, &found) != fault)
        return false;
    describe_finding(error, n, options->seed, &found);
    return true;
}

static pram_status name_with_checks(pram_machine *machine, const struct naming_plan *plan,
                                    const pram_run_options *options, uint64_t *names,
                                    pram_result *result, pram_error *error)
{
    const uint64_t n = pram_machine_processors(machine);
    struct checker checker;
    machine_settle(machine);
    checker_open(&checker, catalog_has(plan->algorithm) ? 0 : (uintptr_t)plan->algorithm->run,
                 NULL);
    pram_status status = naming_probe(&checker, plan, n, options, error);
    pram_result own = {.size = sizeof own};
    if (status == PRAM_OK) {
        status = naming_run(machine, plan, options, names, &own, error);
        naming_diagnose(&checker, plan, n, options, status, own.rounds, error);
    }
    sized_export(result, &own, sizeof own);
    checker_close(&checker);
    return status;
}

pram_status pram_machine_name(pram_machine *machine, const pram_naming_options *naming,
                              const pram_run_options *options, uint64_t *names, pram_result *result,
                              pram_error *error)
{
    if (!machine || !names)
        return REFUSE(error, "pram_machine_name needs a machine, and room for the names");
    struct naming_plan plan;
    pram_run_options own;
    pram_status status = naming_plan(naming, pram_machine_processors(machine), &plan, error);
    if (status == PRAM_OK)
        status = sized_import(&own, sizeof own, options, "pram_run_options", error);
    if (status == PRAM_OK)
        status = sized_check(result, "pram_result", error);
    if (status != PRAM_OK)
        return status;
    return (own.check ? name_with_checks : naming_run)(machine, &plan, &own, names, result, error);
}

pram_status pram_name(uint64_t n, const pram_naming_options *naming, uint64_t seed, uint64_t *names,
                      pram_error *error)
{
    if (!names)
        return REFUSE(error, "pram_name needs room for the names");
    struct naming_plan plan;
    pram_machine *machine = NULL;
    pram_machine_options shape = {.size = sizeof shape, .processors = n};
    pram_run_options options = {.size = sizeof options, .seed = seed};
    pram_status status = naming_plan(naming, n, &plan, error);
    if (status == PRAM_OK)
        status = pram_machine_create(&shape, &machine, error);
    if (status == PRAM_OK)
        status = pram_machine_name(machine, naming, &options, names, NULL, error);
    pram_machine_destroy(machine);
    return status;
}
