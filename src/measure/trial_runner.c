#include "measure/trial_runner.h"

#include "base/stop.h"
#include "base/suspension.h"
#include "subprocess/hosting.h"

enum {
    LARGEST_N_SIDE_BY_SIDE = 4096,
    THREAD_STACK = 256 << 10,
    TICK_NS = 50000000,
    TRIALS_PER_THREAD = 2048,
    NAMES_PER_THREAD = 1 << 17
};

/* A shorter trial cannot have been suspended for long enough to matter. */
#define SUSPECT_SECONDS 0.005

struct trial_runner {
    pram_machine_options shape;
    pram_machine *machine;
    pram_machine **inline_machines; /* or else one of these for each thread of the pool */
    struct placement placement;
    struct spread spread;
    struct thread_pool pool;
    const struct naming_plan *plan;
    struct block *block;
    uint64_t deadline_ns;
    _Atomic bool kept_suspended_trial;
};

struct block block_plan(const pram_machine_options *shape, uint64_t trials, bool side_by_side)
{
    const uint64_t n = shape->processors;
    side_by_side &=
        shape->engine == PRAM_ENGINE_FIBERS && trials > 1 && n <= LARGEST_N_SIDE_BY_SIDE;
    uint64_t threads = !side_by_side ? 1 : shape->workers ? shape->workers : os_allowed_cpus(NULL);
    uint64_t each = min_u64(TRIALS_PER_THREAD, max_u64(1, NAMES_PER_THREAD / n));
    return (struct block){
        .n = n, .capacity = min_u64(trials, threads * each), .is_side_by_side = side_by_side};
}

size_t block_bytes(const struct block *block)
{
    return sizeof *block + block->capacity * (sizeof(struct slot) + block->n * sizeof(uint64_t)) +
           LIMIT_THREADS * sizeof(int);
}

uint64_t *block_names(struct block *block, size_t index)
{
    return (uint64_t *)(block_slots(block) + block->capacity) + index * block->n;
}

int *block_cpus(struct block *block)
{
    return (int *)block_names(block, block->capacity);
}

static pram_status start_pool(struct trial_runner *runner, size_t most_threads, pram_error *error)
{
    const pram_machine_options *shape = &runner->shape;
    pram_status status = placement_plan_here(&runner->placement, shape->pin, error);
    if (status != PRAM_OK)
        return status;
    size_t count = min_u64(
        most_threads, shape->workers ? shape->workers : placement_usable_cpus(&runner->placement));
    runner->inline_machines = allocate(count, sizeof(pram_machine *));
    if (!thread_pool_init(&runner->pool, count) ||
        !spread_init(&runner->spread, &runner->placement, count))
        return OUT_OF_MEMORY(error, "the workers");
    for (size_t i = 0; status == PRAM_OK && i < count; i++)
        status = inline_machine_create(shape, &runner->inline_machines[i], error);
    return status == PRAM_OK
               ? thread_pool_start(&runner->pool, THREAD_STACK, &runner->placement, error)
               : status;
}

pram_status trial_runner_create(struct trial_runner **made, const pram_machine_options *shape,
                                const struct block *block, pram_error *error)
{
    struct trial_runner *runner = *made = os_pages_map(sizeof *runner);
    pram_status status = runner ? PRAM_OK : OUT_OF_MEMORY(error, "the trials");
    if (runner) {
        runner->shape = *shape;
        status = block->is_side_by_side ? start_pool(runner, block->capacity, error)
                                        : pram_machine_create(shape, &runner->machine, error);
    }
    if (status == PRAM_OK && runner->machine)
        machine_set_heartbeat(runner->machine, board_heartbeat());
    if (status != PRAM_OK) {
        os_explain_shortage(error);
        trial_runner_destroy(runner);
        *made = NULL;
    }
    return status;
}

void trial_runner_destroy(struct trial_runner *runner)
{
    if (!runner)
        return;
    pram_machine_destroy(runner->machine);
    thread_pool_stop(&runner->pool);
    for (size_t i = 0; i < runner->pool.size; i++)
        pram_machine_destroy(runner->inline_machines[i]);
    spread_destroy(&runner->spread);
    placement_destroy(&runner->placement);
    free(runner->inline_machines);
    os_pages_unmap(runner, sizeof *runner);
}

/* Reaching a limit that the user set is a result. Reaching the checker's own is a failure. */
static bool has_finished(pram_status status, const pram_run_options *options)
{
    return status == PRAM_OK || status == PRAM_ERROR_TIMEOUT ||
           (status == PRAM_ERROR_ROUND_LIMIT && (options->max_rounds || !options->check));
}

static void run_trial(struct trial_runner *runner, pram_machine *machine, size_t index)
{
    struct block *block = runner->block;
    struct slot *slot = &block_slots(block)[index];
    pram_run_options options = block->options;
    options.seed += index * block->stride;
    slot->result = (pram_result){.size = sizeof slot->result};
    slot->state = SLOT_BEGUN;
    board_tag_thread(index + 1);
    pram_error error;
    bool has_shared;
    bool was_suspended;
    unsigned retakes = 0;
    do {
        const uint64_t suspensions = suspension_count();
        struct job job = naming_job(runner->plan, block->n, &options);
        slot->judgement = PRAM_OUTPUTS_RIGHT;
        job.judgement = &slot->judgement;
        slot->status = machine_run(machine, &job, block_names(block, index), &slot->result, &error);
        has_shared = options.check && checker_finds_sharing(hosted_checker(), &error);
        was_suspended = slot->result.seconds > SUSPECT_SECONDS && !stop_is_wanted() &&
                        has_finished(slot->status, &options) && suspension_look() != suspensions;
        /* A trial that is recorded runs only once, or its explanation would come twice. */
    } while (!has_shared && !options.explain && !options.trace &&
             ((was_suspended && retakes++ < MOST_RETAKES) ||
              (options.check && checker_wants_trial_again(hosted_checker()))));
    if (was_suspended)
        runner->kept_suspended_trial = true;
    const bool is_sound = !has_shared && has_finished(slot->status, &options);
    /* A trial that a judge has refused fails the run too, but it is kept as a result first. */
    const bool was_refused =
        slot->judgement == PRAM_OUTPUTS_WRONG && algorithm_has_judge(runner->plan->algorithm);
    slot->state = is_sound || (was_refused && !has_shared) ? SLOT_FINISHED : SLOT_EMPTY;
    if (!is_sound && slot->status != PRAM_ERROR_CANCELLED &&
        !atomic_exchange(&block->has_failed, true)) {
        block->error = error;
        block->failed_index = index;
        block->can_diagnose = options.check && !has_shared;
    }
}

static void take_trials(struct trial_runner *runner, pram_machine *machine)
{
    struct block *block = runner->block;
    do {
        size_t index = block->taken++;
        if (index >= block->size)
            return;
        run_trial(runner, machine, index);
    } while (!block->has_failed && !stop_is_wanted() && os_now_ns() < runner->deadline_ns);
}

static void take_trials_in_pool(void *context, size_t member)
{
    struct trial_runner *runner = context;
    spread_join(&runner->spread);
    take_trials(runner, runner->inline_machines[member]);
}

/* Machines that run side by side have no supervisor, so this thread reports for them all. */
static void feed_heartbeat(const struct trial_runner *runner, uint64_t *last_position)
{
    struct heartbeat *heartbeat = board_heartbeat();
    if (!heartbeat)
        return;
    heartbeat->has_lost_thread = runner->pool.has_lost_thread;
    if (runner->pool.has_lost_thread)
        return;
    uint64_t position = runner->block->taken;
    for (size_t i = 0; i < runner->pool.size; i++)
        position += machine_position(runner->inline_machines[i]);
    if (position != *last_position) {
        heartbeat->n = 0;
        heartbeat_beat(heartbeat);
    }
    for (size_t i = 0; position == *last_position && i < runner->pool.size; i++)
        if (heartbeat_describe_stall(heartbeat, runner->inline_machines[i]))
            break;
    *last_position = position;
}

static void run_side_by_side(struct trial_runner *runner)
{
    spread_reset(&runner->spread);
    thread_pool_give(&runner->pool, take_trials_in_pool, runner);
    uint64_t position = 0;
    while (!thread_pool_await(&runner->pool, TICK_NS)) {
        feed_heartbeat(runner, &position);
        for (size_t i = 0; stop_is_wanted() && i < runner->pool.size; i++)
            pram_machine_cancel(runner->inline_machines[i]);
        if (runner->shape.on_progress)
            runner->shape.on_progress(NULL, runner->shape.progress_context);
    }
    if (board_heartbeat())
        board_heartbeat()->n = 0;
}

void trial_runner_run(struct trial_runner *runner, const struct naming_plan *plan,
                      struct block *block, struct observer observer)
{
    runner->plan = plan;
    runner->block = block;
    runner->deadline_ns = os_now_ns() + block->most_ns;
    if (runner->machine) {
        machine_observe(runner->machine, observer);
        stop_watch_machine(runner->machine);
        take_trials(runner, runner->machine);
        stop_watch_machine(NULL);
    } else {
        run_side_by_side(runner);
    }
    const size_t threads = runner->machine ? machine_threads(runner->machine) : runner->pool.size;
    for (size_t i = 0; i < threads; i++)
        block_cpus(block)[i] =
            runner->machine
                ? pram_machine_cpu(runner->machine, (i * block->n + threads - 1) / threads)
                : pram_machine_cpu(runner->inline_machines[i], 0);
    block->threads = threads;
    if (runner->kept_suspended_trial)
        error_describe(&block->disturbance, SUSPENDED_AGAIN);
    if (runner->machine)
        machine_is_placed(runner->machine, &block->disturbance);
    else
        thread_pool_is_placed(&runner->pool, &runner->placement, &block->disturbance);
}
