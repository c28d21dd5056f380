/*
 * The thread that asks for a run executes this code. It sets the run up, supervises it while the
 * machine's threads work, and collects the result.
 */
#include "machine/heartbeat.h"
#include "machine/internal.h"
#include "machine/machine.h"
#include "machine/operations.h"
#include "machine/recorder.h"
#include "support/error.h"
#include "support/limits.h"
#include "support/sized.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum {
    TICK_NS = 100000000
};

static pram_status check_options(const pram_run_options *options, pram_error *error)
{
    if ((unsigned)options->model > PRAM_MODEL_SUM)
        return REFUSE(error, "%d is not a pram_model", (int)options->model);
    if ((unsigned)options->arbiter > PRAM_ARBITER_MAX)
        return REFUSE(error, "%d is not a pram_arbiter", (int)options->arbiter);
    if (options->max_rounds > LIMIT_ROUNDS)
        return REFUSE(error, "max_rounds is at most 2^60, not %" PRIu64, options->max_rounds);
    if ((options->initial_count && !options->initial_memory) ||
        (options->final_count && !options->final_memory))
        return REFUSE(error, "initial_count and final_count each need their array");
    if (options->registers &&
        max_u64(options->initial_count, options->final_count) > options->registers)
        return REFUSE(
            error, "the initial or final memory is larger than the budget of %" PRIu64 " registers",
            options->registers);
    if (options->max_events > LIMIT_EVENTS)
        return REFUSE(error, "max_events is at most %d, not %" PRIu64, LIMIT_EVENTS,
                      options->max_events);
    if (!(options->timeout_seconds >= 0 && options->timeout_seconds <= LIMIT_TIMEOUT_SECONDS))
        return REFUSE(error, "timeout_seconds is from 0 to %g, not %g", LIMIT_TIMEOUT_SECONDS,
                      options->timeout_seconds);
    return PRAM_OK;
}

static enum write_rule rule_of(const pram_run_options *options)
{
    static const enum write_rule by_model[] = {[PRAM_MODEL_COMMON] = RULE_COMMON,
                                               [PRAM_MODEL_EREW] = RULE_EXCLUSIVE,
                                               [PRAM_MODEL_CREW] = RULE_EXCLUSIVE,
                                               [PRAM_MODEL_SUM] = RULE_SUM};
    static const enum write_rule by_arbiter[] = {[PRAM_ARBITER_RANDOM] = RULE_RANDOM,
                                                 [PRAM_ARBITER_RACE] = RULE_RACE,
                                                 [PRAM_ARBITER_MIN] = RULE_MIN,
                                                 [PRAM_ARBITER_MAX] = RULE_MAX};
    return options->model == PRAM_MODEL_ARBITRARY ? by_arbiter[options->arbiter]
                                                  : by_model[options->model];
}

static pram_status set_up(struct pram_machine *machine, const pram_run_options *options,
                          pram_error *error)
{
    struct run *run = &machine->run;
    if (atomic_load(&run->spoils_threads) && !machine->is_inline) {
        pram_status status = machine_renew_threads(machine, error);
        if (status != PRAM_OK)
            return status;
        atomic_store(&run->spoils_threads, false);
    }
    run->start = processor_start;
    run->deliver = processor_deliver;
    run->operations = processor_operations(run->observer.see != NULL);
    run->seed = options->seed;
    run->model = options->model;
    /* Each writer whose bid is the least so far replaces the value. */
    run->rule = run_takes_bids(run) ? RULE_RACE : rule_of(options);
    run->argument_stride = options->argument_stride;
    run->initial_memory = options->initial_memory;
    run->initial_count = options->initial_count;
    run->needs_reservations = options->check;
    run->is_plain = options->model <= PRAM_MODEL_COMMON && !options->initial_count &&
                    !options->final_count && !run->adversary;
    run->highest_address = options->registers - 1; /* 0 wraps to the whole address space */
    run->max_rounds = options->max_rounds ? options->max_rounds : LIMIT_ROUNDS;
    run->timeout_seconds = options->timeout_seconds;
    run->watches_own_time = machine->is_inline && run->timeout_seconds > 0;
    run->posts = machine->posts && !run->observer.needs_order;
    if (!machine->engine->begin_run(run) || !run_begin_shadow(run))
        return OUT_OF_MEMORY(error, "the registers");
    if (run->outputs)
        memset(run->outputs, 0, run->processors * sizeof *run->outputs);
    atomic_store(&run->lined_up, 0);
    atomic_store(&run->start_ns, 0);
    run->order = (struct step_order){0};
    /* An observer asks for a label at every event, which is slow on an inherited list. */
    directory_begin_run(&run->directory, run->keeps_reservations && !run->observer.see);
    atomic_store(&run->failure.round, NO_ROUND);
    run->failure.status = PRAM_OK;
    spread_reset(&run->spread);
    round_barrier_reset(&run->barrier, run_step(run, run->max_rounds));
    return PRAM_OK;
}

struct pulse {
    uint64_t position;
    uint64_t next_ns;
};

static void feed_heartbeat(struct pram_machine *machine, struct pulse *pulse, uint64_t now)
{
    if (!machine->heartbeat || now < pulse->next_ns)
        return;
    machine->heartbeat->has_lost_thread = machine->pool.has_lost_thread;
    if (machine->pool.has_lost_thread)
        return;
    pulse->next_ns = now + heartbeat_period_ns(machine->run.threads);
    const uint64_t position = machine_position(machine);
    if (position != pulse->position)
        heartbeat_beat(machine->heartbeat);
    else
        heartbeat_describe_stall(machine->heartbeat, machine);
    pulse->position = position;
}

/* Does, while the threads run, all that would hold up a round: timing, and RCU grace periods. */
static void supervise(struct pram_machine *machine)
{
    struct run *run = &machine->run;
    progress_set_running(&run->progress, true);
    thread_pool_give(&machine->pool, machine->engine->carry, run);
    uint64_t now = os_now_ns();
    uint64_t next_tick = now + TICK_NS;
    struct pulse pulse = {0};
    while (
        !thread_pool_await(&machine->pool, min_u64(next_tick - now, run_watch_timeout(run, now)))) {
        now = os_now_ns();
        if (now < next_tick)
            continue;
        next_tick = now + TICK_NS;
        feed_heartbeat(machine, &pulse, now);
        sparse_reclaim(&run->padded.sparse);
        sparse_reclaim(&run->shadow.sparse);
        if (progress_prepare(&run->progress))
            atomic_fetch_or(&run->requests, REQUEST_SNAPSHOT);
    }
    progress_set_running(&run->progress, false);
}

static pram_result collect(const struct run *run)
{
    pram_result total = {.posted = run->posts};
    uint64_t end_ns = 0;
    for (size_t i = 0; i < run->threads; i++) {
        const pram_result *counts = &run->reports[i].counts;
        total.attempts = max_u64(total.attempts, counts->attempts);
        total.rounds = max_u64(total.rounds, counts->rounds);
        total.reads += counts->reads;
        total.writes += counts->writes;
        total.cells += counts->cells;
        total.random_bits += counts->random_bits;
        end_ns = max_u64(end_ns, run->reports[i].end_ns);
    }
    total.seconds = (double)(end_ns - atomic_load(&run->start_ns)) / 1e9;
    return total;
}

static void deliver(struct run *run, const struct job *job, uint64_t last_round)
{
    if (job->verify)
        run->failure.status = job->verify(job, run->outputs, run->processors, &run->failure.error);
    if (job->options.final_count == 0)
        return;
    struct padded_view view = run->padded.view;
    for (uint64_t address = 0; address < job->options.final_count; address++)
        job->options.final_memory[address] =
            padded_read_or(&view, last_round + 1, address, run_initial_value(run, address));
}

static pram_status run_to_the_end(struct pram_machine *machine, const struct job *job,
                                  pram_result *result, pram_error *error)
{
    struct run *run = &machine->run;
    if (machine->heartbeat) {
        machine->heartbeat->seed = run->seed;
        machine->heartbeat->n = run->processors;
    }
    if (machine->is_inline)
        machine->engine->carry(run, 0);
    else
        supervise(machine);
    if (machine->heartbeat) {
        machine->heartbeat->n = 0;
        heartbeat_beat(machine->heartbeat);
    }

    if (run->failure.status == PRAM_ERROR_RESOURCES)
        os_explain_shortage(&run->failure.error);
    pram_result total = collect(run);
    if (run->failure.status == PRAM_OK)
        deliver(run, job, total.rounds);
    machine->engine->end_run(run, total.rounds);
    run_end_shadow(run, total.rounds);
    total.rounds = min_u64(total.rounds, run_last_round(run));
    recorder_finish(machine, &job->options, &total);
    sized_export(result, &total, sizeof total);
    pram_status status = run->failure.status;
    if (status != PRAM_OK && error)
        *error = run->failure.error;
    /* A cancellation that came too late for this run is kept for the next. */
    atomic_fetch_and(&run->requests, status == PRAM_ERROR_CANCELLED ? 0 : REQUEST_CANCEL);
    machine->has_run = true;
    return status;
}

pram_status machine_run(pram_machine *machine, const struct job *job, uint64_t *outputs,
                        pram_result *result, pram_error *error)
{
    pram_status status = check_options(&job->options, error);
    if (status != PRAM_OK)
        return status;
    if (machine->process != getpid())
        return REFUSE(error,
                      "the machine was made before a fork, and its threads are the parent's: "
                      "make a new one in this process");
    if (atomic_exchange(&machine->busy, true))
        return REFUSE(error, "the machine is already running a program");
    machine->run.program = job->program;
    machine->run.argument = job->argument;
    machine->run.outputs = outputs;
    machine->run.adversary = job->adversary;
    status = recorder_begin(machine, &job->options, job->window, error);
    if (status == PRAM_OK)
        status = set_up(machine, &job->options, error);
    if (status == PRAM_OK)
        status = run_to_the_end(machine, job, result, error);
    recorder_end(machine);
    atomic_store(&machine->busy, false);
    return status;
}

static void do_nothing(void *context, size_t member)
{
    (void)context, (void)member;
}

void machine_settle(pram_machine *machine)
{
    if (machine->process != getpid() || atomic_exchange(&machine->busy, true))
        return;
    thread_pool_run(&machine->pool, do_nothing, NULL);
    atomic_store(&machine->busy, false);
}

void pram_machine_cancel(pram_machine *machine)
{
    if (machine)
        atomic_fetch_or(&machine->run.requests, REQUEST_CANCEL);
}
