/*
 * The program suite times a user's own program under each setting that could speed it up: pinned,
 * on our barrier, or under another OpenMP wait policy. With -n it first sweeps the number of
 * threads, and then tries those settings only at the number that it advises.
 */
#include "base/stop.h"
#include "bench/suites/program_answer.h"
#include "bench/suites/program_caveats.h"
#include "bench/suites/program_settings.h"
#include "cli/message.h"
#include "commands/bench/questions.h"
#include "commands/bench/suite.h"
#include "measure/forecast.h"
#include "measure/row_turns.h"

#include <math.h>

static first_runs firsts;
static text_list caveats;
static uint64_t
    chosen_threads; /* at which the settings are tried; 0 without a sweep, or before its end */

static int compare_sizes(const void *a, const void *b)
{
    return compare_keys(a, b, 1);
}

static void plan_rows(struct plan *plan)
{
    struct number_list *sizes = &plan->sizes;
    qsort(sizes->values, sizes->count, sizeof *sizes->values, compare_sizes);
    stop_catch_signals();
    say_note("running the program once%s, to see what can take effect",
             sizes->count > 1 ? " at each number of threads" : "");
    for (size_t i = 0; i < max_u64(1, sizes->count); i++) {
        LIST_ADD(firsts, job_run_first(sizes->count ? sizes->values[i] : 0, plan->budget));
        settings_add_as_is(plan, &firsts.each[i]);
    }
    caveats = caveats_before_timing(firsts);
    plan->is_first_stage = firsts.count > 1;
    if (!plan->is_first_stage) {
        chosen_threads = firsts.each->threads;
        settings_add_others(plan, firsts.each, &caveats);
    }
    FOR_EACH (caveat, caveats)
        LIST_ADD(plan->warnings, *caveat);
}

/* A number at which a run has failed or hung has no timings left, so it is never chosen. */
static void plan_second_stage(struct plan *plan, const struct measured_rows *measured)
{
    struct question sound = {0};
    for (size_t i = 0; i < measured->count; i++)
        if (measured->contenders[i].timings.count > 1)
            LIST_ADD(sound.contenders, i);
    const size_t count = sound.contenders.count;
    struct standing *standings = allocate(count, sizeof *standings);
    question_decide(&sound, measured->contenders, TURNS_FIXED, standings);
    const size_t chosen = decide_fewest_threads(standings, count, &(bool){false});
    chosen_threads = chosen < count ? plan->rows.each[sound.contenders.each[chosen]].threads : 0;
    free(standings);
    free(sound.contenders.each);
    FOR_EACH (first, firsts)
        if (first->threads == chosen_threads && caveats.count == 0)
            settings_add_others(plan, first, &caveats);
}

static bool is_as_is(const struct labels *labels)
{
    return is_same_text(labels->kind, AS_IS);
}

static bool is_at_chosen_threads(const struct labels *labels)
{
    return !firsts.each->threads || labels->threads == chosen_threads;
}

static void ask(const struct row_group *group)
{
    ask_of_threads(group, is_as_is);
    ask_fastest(group, is_at_chosen_threads);
}

static double needed_seconds(const struct plan *plan)
{
    const unsigned turns = 2 * turns_for_a_verdict(plan->rows.count, TURNS_ADAPTIVE);
    return forecast_rows(plan->rows.each, plan->rows.count, turns) /
           (plan->is_first_stage ? FIRST_STAGE_SHARE : 1);
}

/* A user's program may be slow, or leave something behind, so its runs are counted beforehand. */
static void announce(const struct plan *plan, double seconds)
{
    const size_t rows = plan->rows.count;
    const bool is_sweep = plan->is_first_stage;
    const double turn = forecast_rows(plan->rows.each, rows, 1);
    const double most_turns = plan->repetitions ? plan->repetitions
                              : is_sweep        ? MOST_FIRST_STAGE_TURNS
                              : rows > 1        ? LIMIT_REPETITIONS
                                                : FEWEST_TURNS;
    const double room = is_sweep && !plan->repetitions ? FIRST_STAGE_SHARE * seconds : seconds;
    const double turns = fmin(most_turns, fmax(1, floor(room / turn + 1e-6)));
    say_note("a run takes %s. At that speed the program will run %s%s more times, %.0f %s each of "
             "%zu %s%s, in about %s%s",
             format_seconds(plan->rows.each->seconds).text, plan->repetitions ? "" : "up to ",
             format_count(turns * (double)rows).text, turns, is_sweep ? "at" : "under", rows,
             is_sweep ? "number" : "setting", rows > 1 ? "s" : "",
             format_duration(turns * turn).text,
             is_sweep ? ". The other settings follow, at the best number" : "");
    const unsigned needed =
        turns_for_a_verdict(rows, plan->repetitions || is_sweep ? TURNS_FIXED : TURNS_ADAPTIVE);
    if (rows > 1 && turns < needed)
        say_warning(
            "a verdict takes %u runs under each: raise %s, or give the program a smaller input",
            needed, plan->repetitions && turns == plan->repetitions ? "--repetitions" : "--budget");
}

static const struct comparison_row *find_in(const struct comparison *sweep,
                                            const struct bench_row *summary)
{
    FOR_EACH (row, sweep->rows)
        if (is_same_text(row->name, summary->run_name))
            return row;
    return NULL;
}

static void add_scaling(struct bench_row *row, const struct bench_row *fewest, size_t pairs)
{
    const struct standing speedup = row == fewest
                                        ? (struct standing){.ratio = 1, .low = 1, .high = 1}
                                        : stand_against(&fewest->readings, &row->readings, pairs);
    const double factor = (double)row->labels.threads / (double)fewest->labels.threads;
    row->scaling = row->saved->scaling =
        (struct scaling){speedup.ratio,          speedup.low,          speedup.high,
                         speedup.ratio / factor, speedup.low / factor, speedup.high / factor};
}

/* The sweep's pick is not its leader, but the fewest threads that come close. */
static void conclude_sweep(struct bench_result *result, struct comparison *sweep)
{
    struct standing *standings = allocate(sweep->rows.count, sizeof *standings);
    const char **names = allocate(sweep->rows.count, sizeof *names);
    const struct bench_row *fewest = NULL;
    size_t count = 0;
    FOR_EACH (row, result->summaries) {
        const struct comparison_row *ranked = find_in(sweep, row);
        if (!ranked)
            continue;
        fewest = fewest ? fewest : row;
        add_scaling(row, fewest, sweep->rows.count - 1);
        standings[count] = ranked->standing;
        names[count++] = row->run_name;
    }
    const size_t chosen = decide_fewest_threads(standings, count, &sweep->decided);
    sweep->pick = chosen < count ? names[chosen] : NULL;
    sweep->reason = sweep->decided ? NULL : "another number is too close to tell";
    sweep->answer =
        sweep->pick ? keep_text("%s has the fewest threads that come within 5%% of the best time.",
                                sweep->pick)
                    : sweep->answer;
    sweep->most_gain = NAN;
    free(standings);
    free(names);
}

static void conclude(struct bench_result *result)
{
    struct context *context = &result->context;
    const struct program_setting job = job_setting(0);
    for (char *const *word = job.words; *word; word++)
        LIST_ADD(context->program, *word);
    context->input = job.input;
    context->prepare = job.prepare;
    FOR_EACH (comparison, result->comparisons)
        if (comparison->topic == TOPIC_THREADS)
            conclude_sweep(result, comparison);
    caveats_add_from_times(&caveats, firsts, result->summaries);
    context->caveats = caveats;
    FOR_EACH (comparison, result->comparisons) {
        if (caveats.count == 0)
            break;
        comparison->decided = false;
        comparison->pick = NULL;
        comparison->reason = caveats.each[0];
        comparison->answer = "There is no verdict.";
    }
}

static const struct command_rules rules = {
    .options = (const char *const[]){"--input", "--prepare", "--timeout", NULL},
    .refused = (const char *const[]){"--min-time", "--with", "--no-check", "--all-pairs",
                                     "--topology", NULL},
    .usual_pinnings = (const char *const[]){"cores", "compact", "scatter", NULL},
    .example_row = "program/pin:cores",
    .read_options = job_read_options,
    .needed_seconds = needed_seconds,
    .announce = announce,
    .plan_second_stage = plan_second_stage,
    .conclude = conclude};

const struct suite program_suite = {
    "program",
    "Your program: the time of one run, and the CPU time of all its threads",
    plan_rows,
    &program_key_columns,
    &program_last_columns,
    ask,
    .draw = program_draw,
    .add_answer = program_add_answer,
    .command = &rules};
