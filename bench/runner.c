#include "bench/runner.h"

#include "bench/record.h"
#include "bench/sampler.h"
#include "tool/allocate.h"
#include "tool/message.h"
#include "tool/stop.h"

#include <sys/mman.h>

struct runner {
    const struct plan *plan;
    unsigned repetitions;
    struct reading *reading;
    const struct bench_case *current;
    size_t readings_done;
    bool failed;
};

static void report_progress(void *context)
{
    const struct runner *runner = context;
    show_progress((double)runner->readings_done / (double)runner->plan->count / runner->repetitions,
                  "%s", runner->current->name);
}

/* False if the case is to be left alone from now on. */
static bool take_reading(struct runner *runner, struct record *record, unsigned repetition)
{
    report_progress(runner);
    pram_status status =
        sampler_take(runner->current, repetition, runner->reading, report_progress, runner);
    if (status == PRAM_OK)
        record_add(record, runner->current, runner->reading);
    else if (!stop_is_wanted())
        say_error("%s: %s", runner->current->name, runner->reading->error.message);
    runner->failed |= status != PRAM_OK;
    return status == PRAM_OK && !record_has_collapsed(record);
}

static void measure_group(struct runner *runner, const struct bench_case *cases, size_t count,
                          json_t *benchmarks, json_t *summaries)
{
    struct record *records = allocate(count, sizeof *records);
    bool *dropped = allocate(count, sizeof *dropped);
    for (unsigned repetition = 0; repetition < runner->repetitions; repetition++) {
        for (size_t turn = 0; turn < count && !stop_is_wanted(); turn++) {
            /* Back and forth, so that a drift in the machine's speed favours no case. */
            size_t i = repetition % 2 ? count - 1 - turn : turn;
            runner->current = &cases[i];
            dropped[i] = dropped[i] || !take_reading(runner, &records[i], repetition);
            runner->readings_done++;
        }
    }
    for (size_t i = 0; i < count; i++)
        record_finish(&records[i], &cases[i], benchmarks, summaries);
    free(records);
    free(dropped);
}

bool runner_measure(const struct plan *plan, unsigned repetitions, json_t *benchmarks,
                    json_t *summaries)
{
    struct runner runner = {.plan = plan, .repetitions = repetitions};
    runner.reading = mmap(NULL, sizeof *runner.reading, PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (runner.reading == MAP_FAILED) {
        stop_for_lack_of_memory();
        return false;
    }
    for (size_t first = 0, end = 0; first < plan->count && !stop_is_wanted(); first = end) {
        while (end < plan->count && plan->cases[end].group == plan->cases[first].group)
            end++;
        measure_group(&runner, plan->cases + first, end - first, benchmarks, summaries);
    }
    munmap(runner.reading, sizeof *runner.reading);
    return !runner.failed && !stop_is_wanted();
}
