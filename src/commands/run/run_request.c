#include "commands/run/run_request.h"

#include "cli/message.h"
#include "cli/progress_line.h"
#include "library/internal.h"
#include "measure/forecast.h"
#include "subprocess/watchdog.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    HOPELESS_ATTEMPTS = 1000
};

const struct option run_options[] = {
    {"-n", "N[,N...]", "processors, as 8,2^10 or 2..64; default: one for each CPU"},
    {"--trials", "T", "trials of each algorithm at each n; default 1"},
    {"--seed", "S", "trial i, from 0, has seed S+i; default: drawn, and printed"},
    PARAMETER_OPTIONS,
    {"--arbiter", "random|race|min|max", "who wins an Arbitrary write; default random"},
    {"--pin", PIN_CHOICES, "where threads sit; default none"},
    {"--barrier", "default|spin|pthread|central|tree|dissemination",
     "spin and pthread imply --lockstep; the last three are the default's shapes"},
    {"--lockstep", NULL, "every thread attends every round"},
    {"--posting", "auto|on|off",
     "whether writes go on without waiting; auto: on, except in lockstep"},
    {"--engine", "threads|fibers", "an OS thread for each processor (default), or a fiber"},
    {"--workers", "W", "the threads that carry the fibers; default: one for each CPU"},
    {"--shard", "I/N|auto", "run only this share of the trials; -o may contain {shard}"},
    {"--max-rounds", "R", "end a trial after this many rounds"},
    {"--timeout", "TIME", "end a trial after this long: 200ms, 30s, 5m"},
    {"--names", NULL, "include each processor's name, or other output"},
    {"--explain", NULL, "tell each trial round by round; best at small n"},
    {"--trace", "FILE", "write one trial as Trace Event JSON, which Perfetto opens"},
    {"--last", NULL, "explain or trace a trial's last rounds, and not its first"},
    NO_CHECK_OPTION,
    {"--max-events", "E", "the most that --explain and --trace show of a trial; default 100000"},
    SUMMARY_OPTION,
    OUTPUT_OPTIONS,
    {0}};

static void read_machine(struct run_request *request, const struct arguments *arguments)
{
    static const char *const choices[] = {"default", "spin",          "pthread", "central",
                                          "tree",    "dissemination", NULL};
    static const char *const postings[] = {"auto", "on", "off", NULL};
    static const char *const engines[] = {"threads", "fibers", NULL};
    pram_machine_options *machine = &request->machine;
    machine->size = sizeof *machine;
    unsigned choice = argument_choice(arguments, "--barrier", choices, 0);
    machine->barrier = choice ? PRAM_BARRIER_SPIN + choice - 1 : PRAM_BARRIER_DEFAULT;
    request->setting.barrier = choices[choice];
    if (argument_text(arguments, "--lockstep") && machine->barrier > PRAM_BARRIER_PTHREAD)
        refuse("--lockstep goes with --barrier default, spin or pthread, not %s", choices[choice]);
    if (argument_text(arguments, "--lockstep") && machine->barrier == PRAM_BARRIER_DEFAULT) {
        machine->barrier = PRAM_BARRIER_LOCKSTEP;
        request->setting.barrier = "lockstep";
    }
    machine->posting = argument_choice(arguments, "--posting", postings, PRAM_POSTING_AUTO);
    request->setting.posting = postings[machine->posting];
    if (argument_text(arguments, "--explain") || argument_text(arguments, "--trace")) {
        if (machine->posting == PRAM_POSTING_ON)
            say_note("a trial that is explained or traced posts no writes");
        machine->posting = PRAM_POSTING_OFF;
    }
    machine->engine = argument_choice(arguments, "--engine", engines, PRAM_ENGINE_THREADS);
    request->setting.engine = engines[machine->engine];
    bool fibers = machine->engine == PRAM_ENGINE_FIBERS;
    machine->workers = argument_whole(arguments, "--workers", 1, LIMIT_WORKERS, 0);
    if (machine->workers && !fibers)
        refuse("--workers needs --engine fibers");

    struct placement placement;
    request->setting.pin = machine->pin = argument_pin(arguments, "none", &placement);
    placement_destroy(&placement);

    argument_list(arguments, "-n", 1, LIMIT_FIBERS, &request->sizes);
    for (size_t i = 0; !fibers && i < request->sizes.count; i++)
        if (request->sizes.values[i] > LIMIT_THREADS)
            refuse("-n is at most %d on threads, not %" PRIu64 ": --engine fibers goes up to %d",
                   LIMIT_THREADS, request->sizes.values[i], LIMIT_FIBERS);
    if (request->sizes.count == 0)
        request->sizes = (struct number_list){{os_allowed_cpus(NULL)}, 1};
}

static void read_trials(struct run_request *request, const struct arguments *arguments)
{
    request->trials = argument_whole(arguments, "--trials", 1, LIMIT_TRIALS, 1);
    request->setting.names = argument_text(arguments, "--names");
    request->run = (pram_run_options){
        .size = sizeof request->run,
        .seed = argument_seed(arguments, request->trials),
        .max_rounds = argument_whole(arguments, "--max-rounds", 1, LIMIT_ROUNDS, 0),
        .timeout_seconds = stall_policy.timeout_seconds,
        .arbiter = argument_choice(arguments, "--arbiter", arbiter_names, PRAM_ARBITER_RANDOM),
        .shows_last = argument_text(arguments, "--last") != NULL};
    request->setting.arbiter = arbiter_names[request->run.arbiter];
    request->setting.trials = request->trials;
    request->setting.seed = request->run.seed;
    request->setting.max_rounds = request->run.max_rounds;
    request->setting.timeout = request->run.timeout_seconds;
}

static void read_shard(struct run_request *request, const struct arguments *arguments)
{
    const char *text = argument_text(arguments, "--shard");
    request->is_sharded = text;
    if (text && !argument_text(arguments, "--seed"))
        refuse("--shard needs --seed, so that all shards belong to one run");
    request->shard = shard_choose(text);
    const char *name = argument_text(arguments, "-o");
    request->claim = (struct shard_claim){request->shard, request->run.seed, request->trials};
    if (name && text && strcmp(text, "auto") == 0) {
        /* A name with a digit may have been made from the rank by the user's own script. */
        if (request->shard.count > 1 && !strstr(name, "{shard}") && !strpbrk(name, "0123456789"))
            refuse("every shard would write '%s': put {shard} in the name", name);
        shard_refuse_if_resubmitted(name, &request->claim);
    }
    if (name && text)
        shard_name_file(&request->output_name, name, request->shard);
    else if (name)
        buffer_print(&request->output_name, "%s", name);
}

/* Returns roughly how long the variant's trials will take at that n. */
static double plan_series(struct run_request *request, const pram_naming_options *variant,
                          uint64_t n)
{
    struct naming_plan plan;
    struct forecast needed;
    pram_error error;
    insist(naming_plan(variant, n, &plan, &error), &error);
    double attempts = naming_expected_attempts(&plan, n);
    if (attempts > HOPELESS_ATTEMPTS)
        say_warning("%s at n = %" PRIu64 " needs %.2g attempts on average: raise --beta",
                    plan.algorithm->name, n, attempts);
    insist(forecast_trial(&plan, request->machine, n, &needed, &error), &error);
    forecast_rehearse(&plan, request->machine, n, request->run, &needed);
    double seconds = needed.seconds;
    if (request->run.timeout_seconds > 0)
        seconds = fmin(seconds, request->run.timeout_seconds);
    if (request->run.max_rounds > 0 && needed.rounds == 0)
        seconds = fmin(seconds, needed.seconds * (double)request->run.max_rounds * (double)n /
                                    needed.operations);
    LIST_ADD(request->series, (struct planned_series){plan, n, seconds, needed.rounds});
    return seconds * (double)shard_share(request->shard, request->trials);
}

static void plan_all_series(struct run_request *request)
{
    for (size_t i = 0; i < request->sizes.count; i++) {
        LIST_ADD(request->setting.n, request->sizes.values[i]);
        FOR_EACH (variant, request->variants)
            request->seconds += plan_series(request, variant, request->sizes.values[i]);
    }
    for (size_t i = 0; i < request->variants.count; i++)
        LIST_ADD(request->setting.variants, variant_of(&request->series.each[i].plan));
    warn_if_long(request->seconds);
}

void run_request_read(struct run_request *request, const struct arguments *arguments)
{
    *request = (struct run_request){0};
    /* This comes first, since loading a file runs its constructors. */
    stall_policy.is_patient = true;
    stall_policy.timeout_seconds =
        argument_seconds(arguments, "--timeout", 1e-6, LIMIT_TIMEOUT_SECONDS, 0);
    argument_variants(arguments, false, &request->variants);
    warn_if_no_arbiter(arguments, &request->variants);
    request->checks = !argument_text(arguments, "--no-check");
    read_machine(request, arguments);
    read_trials(request, arguments);
    read_shard(request, arguments);
    plan_all_series(request);
}
