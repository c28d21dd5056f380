/* What the Criterion suites share. */
#ifndef TESTS_FIXTURES_H
#define TESTS_FIXTURES_H

#include "support/basics.h"

#include <anonpram/anonpram.h>
#include <criterion/criterion.h>
#include <inttypes.h>
#include <string.h>

enum {
    MOST = 128
};

/* Every way in which a machine can take its processors through the rounds. */
static const pram_machine_options shapes[] = {
    {.barrier = PRAM_BARRIER_DEFAULT},
    {.barrier = PRAM_BARRIER_DEFAULT, .pin = "cores"},
    {.barrier = PRAM_BARRIER_LOCKSTEP, .pin = "scatter"},
    {.barrier = PRAM_BARRIER_SPIN, .pin = "compact"},
    {.barrier = PRAM_BARRIER_PTHREAD},
};

#define FOR_EACH_SHAPE(shape) for (size_t shape = 0; (shape) < COUNT_OF(shapes); (shape)++)

static inline pram_machine *make_machine(size_t shape, uint64_t processors)
{
    pram_machine_options options = shapes[shape];
    options.size = sizeof options;
    options.processors = processors;
    pram_machine *machine;
    pram_error error;
    cr_assert_eq(pram_machine_create(&options, &machine, &error), PRAM_OK, "%s", error.message);
    return machine;
}

struct outcome {
    pram_status status;
    pram_result result;
    pram_error error;
    uint64_t outputs[MOST];
};

static inline struct outcome run_on(pram_machine *machine, pram_program program,
                                    const void *argument, pram_run_options options)
{
    struct outcome outcome = {.result.size = sizeof outcome.result};
    options.size = sizeof options;
    outcome.status = pram_machine_run(machine, program, argument, &options, outcome.outputs,
                                      &outcome.result, &outcome.error);
    return outcome;
}

static inline struct outcome run_once(size_t shape, uint64_t processors, pram_program program,
                                      pram_run_options options)
{
    pram_machine *machine = make_machine(shape, processors);
    struct outcome outcome = run_on(machine, program, NULL, options);
    pram_machine_destroy(machine);
    return outcome;
}

static inline struct outcome name_on(pram_machine *machine, pram_naming_options naming,
                                     pram_run_options options)
{
    struct outcome outcome = {.result.size = sizeof outcome.result};
    naming.size = sizeof naming;
    options.size = sizeof options;
    outcome.status = pram_machine_name(machine, &naming, &options, outcome.outputs, &outcome.result,
                                       &outcome.error);
    return outcome;
}

#define assert_says(error, text)                                                                   \
    cr_assert_not_null(strstr((error).message, text), "no '%s' in: %s", text, (error).message)

#endif
