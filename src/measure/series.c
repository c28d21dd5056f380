#include "measure/series.h"

#include "base/stop.h"
#include "measure/trial_runner.h"
#include "subprocess/hosting.h"
#include "subprocess/transcripts.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#define BLOCK_SECONDS 0.05

enum step {
    RUN_BLOCK,
    PROBE,
    DIAGNOSE
};

/* One step of a series and its result. The block follows it, and then the text of --pin. */
struct order {
    _Alignas(CACHE_LINE) enum step step;
    pram_machine_options shape;
    pram_parameters parameters;
    pram_status trial_status; /* to diagnose */
    uint64_t trial_rounds;

    /* The status of making the trial runner; or of the checks, whose finding is in `error`. */
    pram_status status;
    pram_error error;
    _Atomic uint64_t round; /* that the trial under way has reached, or 0 */
    struct transcripts transcripts;
};

struct series {
    pram_machine_options shape;
    const struct user_file *file;
    struct block planned; /* a copy of the block's header that no user's code can overwrite */
    size_t bytes;
    struct order *order;
    struct trial_runner *runner;
    struct subprocess subprocess;
    const char *algorithm; /* the latest one's name */
    double trial_seconds;  /* of the latest trial */
};

static struct block *block_of(struct order *order)
{
    return (struct block *)(order + 1);
}

static char *pin_of(struct order *order)
{
    return (char *)block_of(order) + block_bytes(block_of(order));
}

/* Runs in the process that holds the algorithm's code. */
static void carry_out(struct order *order, struct trial_runner **runner,
                      const struct naming_plan *plan, struct observer observer)
{
    struct block *block = block_of(order);
    order->status = PRAM_OK;
    if (order->step == PROBE)
        order->status =
            naming_probe(hosted_checker(), plan, block->n, &block->options, &order->error);
    else if (order->step == DIAGNOSE &&
             naming_diagnose(hosted_checker(), plan, block->n, &block->options, order->trial_status,
                             order->trial_rounds, &order->error))
        order->status = order->trial_status;
    else if (order->step == RUN_BLOCK && !*runner)
        order->status = trial_runner_create(runner, &order->shape, block, &order->error);
    if (order->step == RUN_BLOCK && *runner)
        trial_runner_run(*runner, plan, block, observer);
}

static void note_round(const pram_progress *progress, void *subprocess)
{
    const struct subprocess *self = subprocess;
    ((struct order *)self->board->shared)->round = progress ? progress->round : 0;
    if (getppid() != self->board->parent)
        _exit(EXIT_FAILURE);
}

static void serve(struct subprocess *self)
{
    struct order *order = (void *)self->board->shared;
    pram_run_options *options = &block_of(order)->options;
    struct trial_runner *runner = NULL;
    order->shape.pin = order->shape.pin ? pin_of(order) : NULL;
    order->shape.on_progress = note_round;
    order->shape.progress_context = self;
    do {
        struct transcriber transcriber;
        transcriber_begin(&transcriber, &order->transcripts);
        options->explain = transcriber.streams[TRANSCRIPT_EXPLANATION];
        options->trace = transcriber.streams[TRANSCRIPT_TRACE];
        carry_out(order, &runner, &(struct naming_plan){hosted_algorithm(), order->parameters},
                  (struct observer){0});
        transcriber_answer(&transcriber, self);
    } while (subprocess_await_request(self));
    trial_runner_destroy(runner);
}

const struct subprocess_task series_task = {"series", serve};

struct series *series_create(const pram_machine_options *shape, const struct user_file *file,
                             uint64_t trials, bool side_by_side)
{
    /* The block's header is aligned to a cache line, as pages are. */
    struct series *series = os_pages_map(sizeof *series);
    if (!series) {
        stop_for_failure(&(pram_error){"out of memory for the trials"});
        return NULL;
    }
    series->shape = *shape;
    series->file = file;
    series->planned = block_plan(shape, trials, side_by_side);
    return series;
}

const char *series_destroy(struct series *series)
{
    if (!series)
        return NULL;
    pram_error error;
    const char *failure = NULL;
    if (!stop_is_wanted() && subprocess_dismiss(&series->subprocess, &error) != PRAM_OK &&
        !stop_is_wanted())
        failure = keep_text("%s, n = %" PRIu64 ", after its last trial: %s", series->algorithm,
                            series->planned.n, error.message);
    subprocess_close(&series->subprocess);
    trial_runner_destroy(series->runner);
    if (!series->file)
        os_pages_unmap(series->order, series->bytes);
    os_pages_unmap(series, sizeof *series);
    return failure;
}

/* Returns a failure, or NULL. */
static const char *prepare(struct series *series, enum step step, const struct naming_plan *plan,
                           const pram_run_options *options)
{
    if (!series->order) {
        const char *pin = series->shape.pin ? series->shape.pin : "";
        pram_error error = {"out of memory for the trials"};
        series->bytes = sizeof(struct order) + block_bytes(&series->planned) + strlen(pin) + 1;
        series->order = series->file ? subprocess_open(&series->subprocess, &series->file->object,
                                                       series->bytes, &error)
                                     : os_pages_map(series->bytes);
        if (!series->order)
            return keep_text("n = %" PRIu64 ": %s", series->planned.n, error.message);
        series->order->shape = series->shape;
        *block_of(series->order) = series->planned;
        memcpy(pin_of(series->order), pin, strlen(pin) + 1);
    }
    series->algorithm = plan->algorithm->name;
    series->order->step = step;
    series->order->parameters = plan->parameters;
    series->order->round = 0;
    block_of(series->order)->options = *options;
    return NULL;
}

static bool report_progress(void *context)
{
    const struct series *series = context;
    pram_progress progress = {.size = sizeof progress, .round = series->order->round};
    if (series->shape.on_progress)
        series->shape.on_progress(progress.round ? &progress : NULL,
                                  series->shape.progress_context);
    return true;
}

/* Has the order carried out, here or in the subprocess. It fails only as subprocess_await does. */
static pram_status place_order(struct series *series, const struct naming_plan *plan,
                               struct observer observer, pram_error *error)
{
    struct order *order = series->order;
    if (!series->file) {
        carry_out(order, &series->runner, plan, observer);
        return PRAM_OK;
    }
    FILE *const streams[] = {block_of(order)->options.explain, block_of(order)->options.trace};
    order->transcripts = transcripts_for(streams);
    pram_status status = subprocess_ask(&series->subprocess, &series_task, error);
    if (status == PRAM_OK)
        status = subprocess_await(&series->subprocess, report_progress, series, error);
    if (status == PRAM_OK)
        transcripts_receive(&order->transcripts, &series->subprocess, streams);
    struct block *block = block_of(order);
    block->n = series->planned.n;
    block->capacity = series->planned.capacity;
    return status;
}

/* Names the trial in which the subprocess ended, or else each that was under way. */
static const char *blame(struct series *series, uint64_t first_seed, uint64_t stride,
                         const pram_error *cause)
{
    struct block *block = block_of(series->order);
    const struct subprocess_board *board = series->subprocess.board;
    struct buffer text = {0};
    const uint64_t n = board->heartbeat.n;
    buffer_print(&text, "%s, n = %" PRIu64, series->algorithm, n ? n : block->n);
    if (n)
        buffer_print(&text, ", seed %" PRIu64, (uint64_t)board->heartbeat.seed);
    bool is_known = board->tag > 0 && board->tag <= block->capacity &&
                    block_slots(block)[board->tag - 1].state == SLOT_BEGUN;
    for (size_t i = 0, named = 0; !n && i < block->capacity; i++)
        if (is_known ? i + 1 == board->tag : block_slots(block)[i].state == SLOT_BEGUN)
            buffer_print(&text, "%s %" PRIu64, named++ ? " or" : ", seed", first_seed + i * stride);
    buffer_print(&text, ": %s", cause->message);
    return buffer_keep(&text);
}

/* Hands over the block's finished trials. Returns how many were begun, or 0 to go no further. */
static size_t hand_over(struct series *series, const struct series_request *request,
                        struct trial first, size_t size)
{
    struct block *block = block_of(series->order);
    const size_t begun = min_u64(block->taken, size);
    bool all_finished = true;
    for (size_t i = 0; i < begun; i++) {
        struct slot *slot = &block_slots(block)[i];
        struct trial trial = {first.plan,     first.n,      first.seed + i * request->stride,
                              slot->status,   slot->result, block_names(block, i),
                              slot->judgement};
        if (atomic_exchange(&slot->state, SLOT_EMPTY) != SLOT_FINISHED)
            all_finished = false;
        else if (request->take && !request->take(request->context, &trial))
            return 0;
        series->trial_seconds = trial.result.seconds;
    }
    return all_finished ? begun : 0;
}

/* Returns as hand_over does. */
static size_t run_block(struct series *series, const struct series_request *request, uint64_t done,
                        double seconds_left, struct series_outcome *outcome)
{
    pram_run_options options = request->options;
    options.seed += done * request->stride;
    const struct trial first = {request->plan, series->planned.n, .seed = options.seed};
    if ((outcome->failure = prepare(series, RUN_BLOCK, request->plan, &options)))
        return 0;
    struct order *order = series->order;
    struct block *block = block_of(order);
    const size_t size = min_u64(request->announce ? 1 : block->capacity, request->count - done);
    /* Side by side, threads idle until a block's slowest trial ends, so it lasts several trials. */
    double seconds = fmax(BLOCK_SECONDS, block->is_side_by_side ? 8 * series->trial_seconds : 0);
    block->most_ns = (uint64_t)(1e9 * fmin(seconds, seconds_left));
    block->stride = request->stride;
    block->size = size;
    block->taken = 0;
    if (request->announce)
        request->announce(request->context, &first);
    pram_error error;
    pram_status status = place_order(series, request->plan, request->observer, &error);
    if (status != PRAM_OK && status != PRAM_ERROR_CANCELLED) {
        outcome->failure = blame(series, first.seed, request->stride, &error);
    } else if (status == PRAM_OK && order->status != PRAM_OK) {
        outcome->failure = keep_text("n = %" PRIu64 ": %.511s", first.n, order->error.message);
    } else if (block->has_failed && block->failed_index < size) {
        outcome->failed = first;
        outcome->failed.seed += block->failed_index * request->stride;
        outcome->failed.status = block_slots(block)[block->failed_index].status;
        outcome->failed.result = block_slots(block)[block->failed_index].result;
        outcome->can_diagnose = block->can_diagnose;
        outcome->failure =
            keep_text("%s, n = %" PRIu64 ", seed %" PRIu64 ": %.511s", series->algorithm, first.n,
                      outcome->failed.seed, block->error.message);
    }
    size_t begun = hand_over(series, request, first, size);
    return status == PRAM_OK && !outcome->failure ? begun : 0;
}

struct series_outcome series_run(struct series *series, const struct series_request *request)
{
    struct series_outcome outcome = {0};
    double seconds_left = request->most_seconds > 0 ? request->most_seconds : INFINITY;
    for (uint64_t done = 0; done < request->count && seconds_left > 0;) {
        uint64_t start_ns = os_now_ns();
        size_t begun =
            stop_is_wanted() ? 0 : run_block(series, request, done, seconds_left, &outcome);
        if (begun == 0)
            return outcome;
        done += begun;
        seconds_left -= (double)(os_now_ns() - start_ns) * 1e-9;
    }
    outcome.is_complete = true;
    return outcome;
}

size_t series_threads(const struct series *series)
{
    return series && series->order ? min_u64(block_of(series->order)->threads, LIMIT_THREADS) : 0;
}

int series_cpu(const struct series *series, size_t thread)
{
    return block_cpus(block_of(series->order))[thread];
}

const char *series_disturbance(const struct series *series)
{
    const char *how = series && series->order ? block_of(series->order)->disturbance.message : "";
    return *how ? keep_text("%.511s", how) : NULL;
}

/* For an order that has been prepared. */
static const char *run_checks(struct series *series, const struct naming_plan *plan,
                              const pram_run_options *options)
{
    pram_error error;
    pram_status status = place_order(series, plan, (struct observer){0}, &error);
    if (status != PRAM_OK)
        return status == PRAM_ERROR_CANCELLED ? NULL : blame(series, 0, 0, &error);
    const struct order *order = series->order;
    bool is_our_limit = order->status == PRAM_ERROR_ROUND_LIMIT && !options->max_rounds;
    return order->status == PRAM_OK
               ? NULL
               : keep_text("%s failed a check %.511s%s", series->algorithm, order->error.message,
                           is_our_limit ? ". If it is only slow, give --no-check" : "");
}

const char *series_probe(const struct naming_plan *plan, uint64_t n,
                         const pram_run_options *options)
{
    struct series *series = series_create(&(pram_machine_options){.processors = n},
                                          user_file_of(plan->algorithm), 0, false);
    if (!series)
        return NULL;
    const char *failure = prepare(series, PROBE, plan, options);
    failure = failure ? failure : run_checks(series, plan, options);
    /* The trials' own subprocess will run the file's destructors. */
    subprocess_close(&series->subprocess);
    series_destroy(series);
    return failure;
}

const char *series_diagnose(struct series *series, const struct trial *trial,
                            const pram_run_options *options)
{
    pram_run_options own = *options;
    own.seed = trial->seed;
    own.explain = own.trace = NULL;
    if (stop_is_wanted() || (series->file && !series->subprocess.is_running) ||
        prepare(series, DIAGNOSE, trial->plan, &own))
        return NULL;
    series->order->trial_status = trial->status;
    series->order->trial_rounds = trial->result.rounds;
    return run_checks(series, trial->plan, &own);
}
