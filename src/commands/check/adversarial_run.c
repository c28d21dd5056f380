#include "commands/check/adversarial_run.h"

#include "base/allocate.h"

#include <stdarg.h>

enum {
    EVENTS_WITH_NO_END = 10000000, /* of each processor, which may only draw and so take no round */
    ROUNDS_PER_EVENT_IF_STUCK = 100,
    MOST_CELLS = 1 << 18 /* each takes a cache line and a table's entry, and may have a shadow */
};

bool stage_open(struct stage *stage, struct checker *checker, const struct naming_plan *plan,
                uint64_t n, pram_error *error)
{
    *stage = (struct stage){checker, *plan, n, .names = allocate(n, sizeof *stage->names),
                            .roles = allocate(n, sizeof *stage->roles)};
    return naming_plan_resize(&stage->plan, n, error) == PRAM_OK &&
           checker_make_machine(n, &stage->machine, error) == PRAM_OK;
}

void stage_close(struct stage *stage)
{
    pram_machine_destroy(stage->machine);
    free(stage->names);
    free(stage->roles);
}

struct job stage_job(struct stage *stage, uint64_t seed)
{
    struct job job =
        naming_job(&stage->plan, stage->n,
                   &(pram_run_options){.size = sizeof job.options, .seed = seed, .check = true});
    adversary_begin(&stage->adversary, seed, stage->n, stage->roles);
    job.adversary = &stage->adversary;
    job.judgement = &stage->judgement;
    return job;
}

static enum flaw flaw_of(enum fault fault, pram_status status)
{
    static const enum flaw flaws[] = {[FAULT_SHARING] = FLAW_SHARING,
                                      [FAULT_ADDRESS] = FLAW_ADDRESS,
                                      [FAULT_ILLEGAL_ACCESS] = FLAW_ILLEGAL_ACCESS,
                                      [FAULT_NO_END] = FLAW_NO_END,
                                      [FAULT_OTHER] = FLAW_OTHER};
    return fault == FAULT_OTHER && status == PRAM_OK ? FLAW_NAMES : flaws[fault];
}

struct adversarial_run run_and_judge(struct stage *stage, uint64_t seed, uint64_t most_events,
                                     struct observer also)
{
    const struct job job = stage_job(stage, seed);
    struct watched_run watch = {stage->machine, stage->names, also,
                                most_events ? most_events : stage->n * EVENTS_WITH_NO_END,
                                .most_cells = max_u64(MOST_CELLS, 64 * stage->n)};
    pram_error error = {""};
    const enum fault fault = checker_watch(stage->checker, &job, &watch, &error);
    struct adversarial_run run = {stage->n,
                                  seed,
                                  flaw_of(fault, watch.status),
                                  watch.status,
                                  adversary_draws_fairly(&stage->adversary),
                                  .events = watch.events,
                                  .rounds = watch.result.rounds};
    /*
     * Hostile draws may rightly make a run pause for very long, or need more addresses than there
     * are.
     */
    const bool only_paused = !run.is_fair && run.events < run.rounds / ROUNDS_PER_EVENT_IF_STUCK;
    if ((run.flaw == FLAW_NO_END && (most_events || only_paused)) ||
        (run.flaw == FLAW_ADDRESS && stage->adversary.ran_out_of_addresses && !run.is_fair))
        run.flaw = FLAW_NONE;
    if (!most_events && watch.events > watch.most_events) {
        run.flaw = FLAW_NO_END;
        error_describe(&error, "it made %.0f draws, reads and writes, with no end",
                       (double)watch.most_events);
    }
    run.was_cut_off = !run.flaw && watch.status != PRAM_OK;
    run.is_unlucky =
        !run.flaw && watch.status == PRAM_OK && stage->judgement == PRAM_OUTPUTS_UNLUCKY;
    if (run.flaw == FLAW_SHARING)
        run.cause_round = watch.shared_in ? watch.shared_in : run.rounds;
    else if (run.flaw != FLAW_ADDRESS && watch.lost_step_in != UINT64_MAX)
        run.cause_round = watch.lost_step_in;
    else if (run.flaw != FLAW_NO_END)
        run.cause_round = run.rounds;
    if (run.flaw || run.status == PRAM_ERROR_RESOURCES)
        adversarial_run_add_words(&run, "%s.", error.message);
    return run;
}

void adversarial_run_add_words(struct adversarial_run *run, const char *format, ...)
{
    const size_t length = strlen(run->what);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(run->what + length, sizeof run->what - length, format, arguments);
    va_end(arguments);
}
