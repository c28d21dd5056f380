#include "checking/checker.h"

#include "checking/trails.h"
#include "engine/thread_state.h"
#include "support/error.h"
#include "support/sized.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    BYTES_COMPARED_PER_EVENT = 512,
    BYTES_PER_VARIABLE = 64 /* that it costs to turn to one */
};

struct examination {
    struct checker *checker;
    const struct job *job;
    struct watched_run *watch;
    struct trails *trails;
    uint64_t events_per_look;
    const struct variable *changed;
    const char *changed_before;
};

void checker_open(struct checker *checker, uintptr_t code, struct heartbeat *heartbeat)
{
    *checker = (struct checker){.heartbeat = heartbeat};
    variables_find(&checker->variables, code);
}

void checker_close(struct checker *checker)
{
    variables_destroy(&checker->variables);
}

enum fault fault_of(pram_status status)
{
    if (status == PRAM_ERROR_ILLEGAL_WRITE || status == PRAM_ERROR_ILLEGAL_READ)
        return FAULT_ILLEGAL_ACCESS;
    if (status == PRAM_ERROR_ROUND_LIMIT || status == PRAM_ERROR_TIMEOUT)
        return FAULT_NO_END;
    if (status == PRAM_ERROR_REGISTER_LIMIT)
        return FAULT_ADDRESS;
    return status == PRAM_ERROR_PROGRAM ? FAULT_OTHER : FAULT_NONE;
}

double checker_round_limit(uint64_t n)
{
    return 1e6 + 100 * (double)n * pow(ceil(log2((double)n)), 2);
}

static void describe_sharing(const struct variable *changed, pram_error *error)
{
    error_describe(error, "processors may share only registers, but %s%s%s changed during the run",
                   *changed->name ? "the static or global variable '"
                                  : "a static or global variable",
                   changed->name, *changed->name ? "'" : "");
}

bool checker_finds_sharing(const struct checker *checker, pram_error *error)
{
    const struct variable *changed = variables_find_change(&checker->variables);
    if (changed)
        describe_sharing(changed, error);
    return changed;
}

bool checker_wants_trial_again(const struct checker *checker)
{
    return variables_take_changes(&checker->variables);
}

/* A variable may be changed and then put back, so it is not enough to look at the end. */
static void see(void *context, pram_processor *by, const struct event *event)
{
    struct examination *exam = context;
    struct watched_run *watch = exam->watch;
    atomic_store_explicit(&exam->checker->line, by->line, memory_order_relaxed);
    watch->events++;
    watch->digest =
        scramble(scramble(watch->digest + event->address) ^ (event->value + event->round));
    trails_see(exam->trails, by, event);
    if (watch->also.see)
        watch->also.see(watch->also.context, by, event);
    if ((watch->most_events && watch->events > watch->most_events) ||
        (watch->most_cells && by->thread->counts.cells > watch->most_cells))
        thread_fail(by->thread, by->thread->round, PRAM_ERROR_CANCELLED, "the run grew too large");
    if (exam->changed || watch->events % exam->events_per_look != 0)
        return;
    exam->changed = variables_find_change(&exam->checker->variables);
    watch->shared_in = exam->changed ? by->thread->round : 0;
    exam->changed_before =
        exam->events_per_look == 1 && event->kind != EVENT_RETURN ? by->line : NULL;
}

static uint64_t run_watched(pram_processor *self, const void *argument)
{
    const struct examination *exam = argument;
    const struct job *job = exam->job;
    size_t index = self->random.processor;
    size_t stride = job->options.argument_stride;
    exam->trails->each[index].processor = self;
    return job->program(self,
                        stride ? (const char *)job->argument + index * stride : job->argument);
}

static enum fault describe(struct examination *exam, pram_status status, pram_error *error)
{
    if (exam->changed || (exam->changed = variables_find_change(&exam->checker->variables))) {
        describe_sharing(exam->changed, error);
        if (exam->changed_before)
            error_append(error, ", near %s", source_line(exam->changed_before));
        return FAULT_SHARING;
    }
    enum fault fault = fault_of(status);
    if (fault == FAULT_NO_END) {
        error_append(error, " with no end");
        trails_describe_standing(exam->trails, error);
    }
    trails_describe_offence(exam->trails, error);
    if (fault != FAULT_NONE && fault != FAULT_ADDRESS)
        trails_describe_step(exam->trails, error);
    return fault;
}

static enum fault run_on(struct examination *exam, pram_error *error)
{
    const struct job *job = exam->job;
    struct checker *checker = exam->checker;
    struct watched_run *watch = exam->watch;
    struct job watched = {run_watched, exam, NULL, job->options, .adversary = job->adversary};
    watched.options.explain = watched.options.trace = NULL;
    watched.options.final_count = watched.options.argument_stride = 0;
    watched.options.check = true;
    machine_observe(watch->machine, (struct observer){see, exam, .needs_order = true});
    variables_remember(&checker->variables);
    machine_set_heartbeat(watch->machine, checker->heartbeat);
    checker->line = NULL;
    checker->n = exam->trails->n;
    pram_status status = watch->status =
        machine_run(watch->machine, &watched, watch->outputs, &watch->result, error);
    checker->n = 0;
    machine_observe(watch->machine, (struct observer){0});
    if (status == PRAM_OK && job->verify)
        status = job->verify(job, watch->outputs, exam->trails->n, error);
    watch->lost_step_in = trails_lost_step_in(exam->trails);
    return describe(exam, status, error);
}

pram_status checker_make_machine(uint64_t n, pram_machine **machine, pram_error *error)
{
    pram_machine_options shape = {.size = sizeof shape,
                                  .processors = n,
                                  .stack_size = CHECKER_STACK_BYTES,
                                  .engine = PRAM_ENGINE_FIBERS,
                                  .workers = 1};
    const pram_status status = pram_machine_create(&shape, machine, error);
    if (status == PRAM_OK)
        machine_settle(*machine);
    return status;
}

enum fault checker_watch(struct checker *checker, const struct job *job, struct watched_run *watch,
                         pram_error *error)
{
    const struct variables *variables = &checker->variables;
    watch->result = (pram_result){.size = sizeof watch->result};
    watch->events = watch->digest = watch->shared_in = 0;
    struct examination exam = {
        checker, job, watch, trails_create(pram_machine_processors(watch->machine)),
        .events_per_look = 1 + (variables->total_size + BYTES_PER_VARIABLE * variables->count) /
                                   BYTES_COMPARED_PER_EVENT};
    if (!exam.trails) {
        watch->status = OUT_OF_MEMORY(error, "the checker");
        return FAULT_NONE;
    }
    const enum fault fault = run_on(&exam, error);
    trails_destroy(exam.trails);
    return fault;
}

/* It examines the job once for each digest, on one thread, so that its variables last too. */
static enum fault examine(struct checker *checker, const struct job *job, uint64_t n,
                          uint64_t *digests, size_t times, pram_error *error)
{
    struct watched_run watch = {.outputs = calloc(n, sizeof *watch.outputs)};
    enum fault fault = FAULT_NONE;
    bool is_ready = watch.outputs && checker_make_machine(n, &watch.machine, NULL) == PRAM_OK;
    for (size_t i = 0; is_ready && i < times && fault != FAULT_SHARING && fault != FAULT_NO_END;
         i++) {
        fault = checker_watch(checker, job, &watch, error);
        is_ready = watch.status != PRAM_ERROR_RESOURCES;
        for (size_t later = i; is_ready && later < times; later++)
            digests[later] = watch.digest;
    }
    pram_machine_destroy(watch.machine);
    free(watch.outputs);
    return fault;
}

enum fault checker_examine(struct checker *checker, const struct job *job, uint64_t n,
                           pram_error *error)
{
    return examine(checker, job, n, &(uint64_t){0}, 1, error);
}

enum fault checker_probe(struct checker *checker, const struct job *job, uint64_t n,
                         pram_error *error)
{
    uint64_t digests[2] = {0};
    enum fault fault = examine(checker, job, n, digests, COUNT_OF(digests), error);
    if (fault == FAULT_SHARING || fault == FAULT_NO_END || digests[0] == digests[1])
        return fault;
    error_describe(error, "two runs with one seed differed, so processors use a static or global "
                          "state outside the registers, such as that of rand(), a clock or a "
                          "thread-local variable: draw with pram_random");
    return FAULT_SHARING;
}

static pram_status run_with_checks(pram_machine *machine, struct job *job, uint64_t *outputs,
                                   pram_result *result, pram_error *error)
{
    const uint64_t n = pram_machine_processors(machine);
    pram_run_options *options = &job->options;
    if (!options->max_rounds && options->timeout_seconds == 0)
        options->max_rounds = (uint64_t)checker_round_limit(n);
    struct checker checker;
    machine_settle(machine);
    checker_open(&checker, (uintptr_t)job->program, NULL);
    pram_error found;
    enum fault fault = checker_probe(&checker, job, n, &found);
    checker_close(&checker);
    pram_status status = PRAM_ERROR_PROGRAM;
    if (fault != FAULT_SHARING)
        status = machine_run(machine, job, outputs, result, error);
    if (fault == FAULT_SHARING || (fault != FAULT_NONE && fault == fault_of(status)))
        error_describe(error, "at n = %" PRIu64 " with seed %" PRIu64 ": %.450s", n, options->seed,
                       found.message);
    return status;
}

pram_status pram_machine_run(pram_machine *machine, pram_program program, const void *argument,
                             const pram_run_options *options, uint64_t *outputs,
                             pram_result *result, pram_error *error)
{
    if (!machine || !program)
        return REFUSE(error, "pram_machine_run needs a machine and a program");
    struct job job = {.program = program, .argument = argument};
    pram_status status =
        sized_import(&job.options, sizeof job.options, options, "pram_run_options", error);
    if (status == PRAM_OK)
        status = sized_check(result, "pram_result", error);
    if (status != PRAM_OK)
        return status;
    if (job.options.check)
        return run_with_checks(machine, &job, outputs, result, error);
    return machine_run(machine, &job, outputs, result, error);
}
