/* anonpram run: runs trials of naming algorithms, checks the names, and reports the costs. */
#include "base/stop.h"
#include "cli/message.h"
#include "cli/output_options.h"
#include "cli/progress_line.h"
#include "commands/run/conclusion.h"
#include "commands/run/run_request.h"
#include "commands/run/showing.h"
#include "commands/run/timings.h"
#include "measure/trial_turns.h"

#include <inttypes.h>
#include <string.h>

/* Of the rows that wait in memory while variants take turns. */
enum {
    MOST_NAMES_HELD = 1 << 25
};

#define SHORT_RUN_SECONDS 0.2

struct runner {
    const struct run_request *request;
    struct writer writer;
    struct showing showing;
    struct progress_line progress_line;
    struct trial_turns turns;
    const struct planned_series *planned; /* the first variant's, at the n under way */
    size_t variant;                       /* whose trials are coming */
    bool holds_rows;                      /* of that variant, since earlier rows are yet to come */
    struct trial_tally done[MOST_VARIANTS]; /* at that n */
    uint64_t limited;
    bool posted; /* in the last trial */
};

static void report_progress(const pram_progress *progress, void *runner)
{
    if (!((struct runner *)runner)->showing.explanation)
        progress_line_show(&((struct runner *)runner)->progress_line, progress);
}

static pram_run_options options_for(const struct runner *runner, const struct naming_plan *plan)
{
    const struct run_request *request = runner->request;
    pram_run_options options = request->run;
    options.seed += request->shard.index - 1;
    options.explain = runner->showing.explanation;
    options.trace = runner->showing.trace;
    options.max_events = runner->showing.max_events;
    options.check = request->checks && user_file_of(plan->algorithm);
    return options;
}

/* Checks each user's file at the smallest n. */
static bool probe_files(const struct runner *runner)
{
    uint64_t n = UINT64_MAX;
    FOR_EACH (planned, runner->request->series)
        n = min_u64(n, planned->n);
    bool all_pass = true;
    FOR_EACH (planned, runner->request->series) {
        pram_run_options options = options_for(runner, &planned->plan);
        if (planned->n == n && options.check)
            all_pass &= say_if_failed(series_probe(&planned->plan, n, &options));
    }
    return all_pass;
}

static struct sighting sight_threads(const struct runner *runner, uint64_t n)
{
    const struct run_request *request = runner->request;
    const size_t threads = series_threads(runner->turns.series);
    struct sighting seen = {n, request->machine.engine == PRAM_ENGINE_FIBERS ? threads : 0,
                            strcmp(request->setting.pin, "none") != 0, .posted = runner->posted,
                            .disturbance = runner->turns.disturbance};
    if (seen.disturbance)
        say_warning("at n = %" PRIu64 ", %s", n, seen.disturbance);
    bool is_used[LIMIT_CPU_NUMBER + 1] = {false};
    for (size_t i = 0; i < threads; i++) {
        int cpu = series_cpu(runner->turns.series, i);
        LIST_ADD(seen.placement, cpu);
        if (cpu >= 0 && cpu <= LIMIT_CPU_NUMBER)
            is_used[cpu] = true;
    }
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    size_t count = 0;
    for (unsigned cpu = 0; cpu <= LIMIT_CPU_NUMBER; cpu++)
        if (is_used[cpu])
            cpus[count++] = cpu;
    char listed[1024];
    cpu_list_format(cpus, count, listed, sizeof listed);
    seen.cpus = keep_text("%s", listed);
    return seen;
}

static void announce_trial(void *runner, const struct trial *trial)
{
    showing_before_trial(&((struct runner *)runner)->showing, trial);
}

static void report_limit(const struct runner *runner, const struct trial *trial)
{
    say_error("%s, n = %" PRIu64 ", seed %" PRIu64 ": %s ended the trial in round %" PRIu64,
              trial->plan->algorithm->name, trial->n, trial->seed,
              trial->status == PRAM_ERROR_TIMEOUT ? "--timeout" : "--max-rounds",
              trial->result.rounds);
    pram_run_options options = options_for(runner, trial->plan);
    if (options.check)
        say_if_failed(series_diagnose(runner->turns.series, trial, &options));
}

static bool take_trial(void *context, const struct trial *trial)
{
    struct runner *runner = context;
    showing_after_trial(&runner->showing, trial);
    struct trial_row row = trial_row_of(trial, &runner->request->setting);
    if (runner->holds_rows)
        writer_hold(&runner->writer, runner->variant, &row);
    bool written = runner->holds_rows || writer_add(&runner->writer, &row);
    runner->done[runner->variant].trials++;
    runner->done[runner->variant].duplicates += outcome_is_error(row.outcome);
    runner->posted = trial->result.posted;
    if (outcome_is_limit(row.outcome) && !runner->limited++)
        report_limit(runner, trial);
    progress_line_end_trial(&runner->progress_line, trial->result.seconds);
    report_progress(NULL, runner);
    return written;
}

static bool prepare_for_variant(void *context, size_t variant, bool is_last)
{
    struct runner *runner = context;
    const struct planned_series *planned = runner->planned + variant;
    const struct run_request *request = runner->request;
    runner->variant = variant;
    runner->holds_rows = variant > 0 && !is_last;
    progress_line_begin_series(&runner->progress_line, planned->plan.algorithm->name, planned->n,
                               runner->done[variant].trials,
                               shard_share(request->shard, request->trials),
                               planned->trial_seconds);
    progress_line_expect(&runner->progress_line, planned->trial_rounds,
                         request->run.timeout_seconds);
    return !is_last || writer_release(&runner->writer, variant);
}

/* Shards run at different times or places, and recording slows a run. */
static bool takes_turns(const struct runner *runner)
{
    const struct run_request *request = runner->request;
    return request->variants.count > 1 && request->trials > 1 && request->shard.count == 1 &&
           !runner->showing.explanation;
}

static void report_failure(const char *sentence)
{
    say_error("%s", sentence);
}

/*
 * Runs each variant at one n. False when the run must stop, having said why unless that was asked.
 */
static bool run_size(struct runner *runner, const struct planned_series *first)
{
    const struct run_request *request = runner->request;
    const bool explains = runner->showing.explanation;
    struct series_request each[MOST_VARIANTS];
    for (size_t i = 0; i < request->variants.count; i++)
        each[i] = (struct series_request){.plan = &first[i].plan,
                                          .options = options_for(runner, &first[i].plan),
                                          .count = shard_share(request->shard, request->trials),
                                          .stride = request->shard.count,
                                          .announce = explains ? announce_trial : NULL,
                                          .take = take_trial,
                                          .context = runner};
    /* Explanations must come one at a time, so their trials do not run side by side. */
    struct trial_turns_request asked = {each,
                                        request->variants.count,
                                        request->machine,
                                        !explains,
                                        .prepare = prepare_for_variant,
                                        .on_failure = report_failure,
                                        .context = runner};
    asked.shape.processors = first->n;
    asked.shape.on_progress = report_progress;
    asked.shape.progress_context = runner;
    if (takes_turns(runner))
        asked.trials_in_turns =
            min_u64(min_u64(request->trials, MOST_TRIALS_IN_TURNS),
                    request->setting.names ? MOST_NAMES_HELD / first->n / asked.count : UINT64_MAX);
    runner->planned = first;
    memset(runner->done, 0, sizeof runner->done);
    bool going = trial_turns_run(&runner->turns, &asked);
    if (runner->turns.contenders->timings.count > 0)
        timings_compare(&(struct timings){request, first, &runner->turns, runner->done, going},
                        &runner->writer);
    if (runner->done[runner->variant].trials > 0 && series_threads(runner->turns.series) > 0)
        writer_add_placement(&runner->writer, sight_threads(runner, first->n));
    return say_if_failed(trial_turns_end(&runner->turns)) && going;
}

static void examine_conditions(struct context *context, const struct runner *runner)
{
    const struct run_request *request = runner->request;
    struct placement placement;
    pram_error error;
    insist(placement_plan_here(&placement, request->machine.pin, &error), &error);
    const bool has_intervals = request->trials >= FEWEST_TURNS;
    struct cpu_use use = {&placement, .watch = WATCH_IF_OTHERS_RUN};
    if (has_intervals && takes_turns(runner))
        use.watch = WATCH_ALWAYS;
    else if (!has_intervals && request->seconds < SHORT_RUN_SECONDS)
        use.watch = WATCH_NEVER;
    FOR_EACH (planned, request->series)
        use.threads = max_u64(use.threads, planned->n);
    if (request->machine.engine == PRAM_ENGINE_FIBERS)
        use.threads =
            request->machine.workers ? request->machine.workers : placement_usable_cpus(&placement);
    context_examine_conditions(context, use);
    placement_destroy(&placement);
}

static int run(const struct arguments *arguments)
{
    /* Static, since the thread that winds up after a signal may outlast this call. */
    static struct run_request request;
    static struct output output;
    static struct runner runner = {.request = &request};
    topology_reuse();
    run_request_read(&request, arguments);
    enum format format = argument_output_named(arguments, request.output_name.text, &output);
    output.wants_summary = argument_text(arguments, "--summary");
    if (output.wants_summary && request.setting.names)
        refuse("--names lists each trial, and --summary leaves the trials out: give only one");
    if (output.wants_summary && request.is_sharded)
        refuse("merge needs every trial of a shard, so give --summary to merge instead");
    if (request.is_sharded && output.path) {
        output.may_replace = shard_may_replace;
        output.context = &request.claim;
        if (!shard_may_replace(output.path, &request.claim))
            exit(EXIT_USAGE);
    }
    showing_begin(&runner.showing, arguments, &request, &output, format);
    if (!probe_files(&runner))
        return EXIT_FAILED;
    progress_line_begin(&runner.progress_line, request.seconds);
    stop_catch_signals();

    static struct context context = {.command = "run"};
    if (format == FORMAT_JSON || output.markup)
        context_describe(&context);
    context.run = request.setting;
    context.recorded = runner.showing.explanation || runner.showing.trace;
    if (!context.recorded)
        examine_conditions(&context, &runner);
    context.shard = request.is_sharded ? request.shard : (struct shard){0};
    writer_begin(&runner.writer, &output, format, &context, NULL);
    writer_finish_promptly_on_signal(&runner.writer);
    bool complete = true;
    for (size_t i = 0; complete && i < request.series.count; i += request.variants.count)
        complete = !stop_is_wanted() && run_size(&runner, &request.series.each[i]);
    bool written = showing_finish(&runner.showing);
    written &= writer_finish(&runner.writer, complete);
    if (runner.limited > 1)
        say_error("%" PRIu64 " trials reached a limit", runner.limited);
    return complete && written && !runner.limited ? EXIT_RAN : EXIT_FAILED;
}

const struct command run_command = {
    .name = "run",
    .operands = "ALGORITHM|FILE.c|FILE.so|all|ours...",
    .purpose = "Name n processors, check the names, and count what it took",
    .options = run_options,
    .examples = "  anonpram run all -n 64\n"
                "  anonpram run ours -n 64\n"
                "  anonpram run common-unbounded-lv -n 8 --seed 1 --names\n"
                "  anonpram run arbitrary-bounded-lv -n 3 --explain\n"
                "  anonpram run arbitrary-bounded-mc -n 2,3,8 --trials 1000\n"
                "  anonpram run common-bounded-lv common-unbounded-lv -n 2..32 --trials 20\n"
                "  anonpram run common-bounded-lv -n 32 --pin cores --trials 20 -o trials.csv\n"
                "  anonpram run common-tradeoff-lv -n 4096 --cells 100 --engine fibers\n",
    .most_operands = MOST_VARIANTS,
    .run = run,
};
