#include "measure/program_reading.h"

#include "base/stop.h"
#include "base/suspension.h"
#include "program/program.h"
#include "program/program_text.h"

#include <string.h>

/* A run that takes this many times as long as the program did untouched has lost already. */
#define MOST_SLOWDOWN 10
#define SPARE_SECONDS 2

pram_status program_prepare(const struct program_setting *setting, void (*on_tick)(void *),
                            void *context, pram_error *error)
{
    if (!setting->prepare)
        return PRAM_OK;
    const struct program_setting shell = {
        (char *[]){"/bin/sh", "-c", (char *)setting->prepare, NULL}, .threads = setting->threads};
    struct program_outcome outcome;
    pram_status status = program_run(
        &shell, &(struct timing_rules){0, on_tick, context, STRAYS_ARE_LEFT}, &outcome, error);
    const char *failure = program_describe_failure(&shell, &outcome);
    if (stop_is_wanted())
        status = FAIL(error, PRAM_ERROR_CANCELLED, "it was stopped");
    else if (status == PRAM_OK && failure)
        status = FAIL(error, PRAM_ERROR_PROGRAM, "--prepare failed: %s", failure);
    program_outcome_free(&outcome);
    return status;
}

bool program_measure(const struct timed_row *measured, struct reading *reading,
                     void (*on_tick)(void *), void *context)
{
    memset(reading, 0, sizeof *reading);
    reading->status = program_prepare(measured->program, on_tick, context, &reading->error);
    /* That is no fault of this row's setting, and no other row could do better. */
    if (reading->status != PRAM_OK && !stop_is_wanted())
        stop_for_failure(&reading->error);
    if (reading->status != PRAM_OK)
        return true;
    const uint64_t suspensions = suspension_look();
    const double timeout = measured->program->timeout;
    const struct timing_rules rules = {
        timeout > 0 ? timeout : MOST_SLOWDOWN * measured->seconds + SPARE_SECONDS, on_tick, context,
        STRAYS_ARE_KILLED};
    struct program_outcome outcome;
    reading->status = program_run(measured->program, &rules, &outcome, &reading->error);
    const char *failure =
        outcome.was_cut_off ? NULL : program_describe_failure(measured->program, &outcome);
    if (stop_is_wanted())
        reading->status = FAIL(&reading->error, PRAM_ERROR_CANCELLED, "it was stopped");
    else if (reading->status == PRAM_OK && failure)
        reading->status = FAIL(&reading->error, PRAM_ERROR_PROGRAM, "%s", failure);
    if (measured->program->pin && outcome.pinning.refusal)
        error_describe(&reading->disturbance, "some threads could not be pinned: %s",
                       strerror(outcome.pinning.refusal));
    reading->iterations = 1;
    reading->cut_off = outcome.was_cut_off;
    reading->seconds = outcome.seconds;
    reading->cpu_seconds = outcome.cpu_seconds;
    program_outcome_free(&outcome);
    return suspension_look() == suspensions;
}
