/* anonpram claims: measures algorithms, and says whether the counts fit their stated bounds. */
#include "base/stop.h"
#include "cli/algorithms.h"
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/claims/judge.h"
#include "commands/claims/shape.h"
#include "results/kind.h"

#define FORECAST_FROM_SECONDS 10

static void check_bounds(const pram_algorithm *algorithm, pram_growth growth)
{
    const pram_bounds *bounds = algorithm_bounds(algorithm, growth);
    const char *each[] = {bounds->registers, bounds->rounds, bounds->bits};
    for (size_t i = 0; i < COUNT_OF(each); i++)
        if (each[i] && !(shape_value(each[i], 64, 64) > 0))
            refuse("%s states the bound '%s', which cannot be read: write one like 'O(n log^2 n / "
                   "C + sqrt n)'",
                   algorithm->name, each[i]);
    if (!bounds->registers && !bounds->rounds && !bounds->bits)
        say_warning("%s states no bounds to test: add .bounds = {.rounds = \"O(n)\"} or the like "
                    "to its descriptor",
                    algorithm->name);
}

static void add_algorithm(struct variants *variants, const pram_algorithm *algorithm)
{
    pram_naming_options each[2];
    for (size_t i = 0, count = algorithm_variants(algorithm, each); i < count; i++) {
        check_bounds(algorithm, each[i].growth);
        add_variant(variants, each[i]);
    }
}

/* Users' files come first, and then the built-in ones in their usual order. */
static void choose_variants(struct variants *variants, const struct arguments *arguments)
{
    bool is_wanted[CATALOG_SIZE] = {false};
    for (size_t i = 0; i < arguments->operand_count; i++) {
        const char *operand = arguments->operands[i];
        const struct catalog_range range = range_named(operand, CATALOG_SIZE);
        const pram_algorithm *named =
            range.first == range.end ? argument_algorithm(arguments, operand) : NULL;
        if (named && !catalog_has(named))
            add_algorithm(variants, named);
        for (size_t at = 0; at < CATALOG_SIZE; at++)
            is_wanted[at] |= named == catalog[at] || (range.first <= at && at < range.end);
    }
    for (size_t at = 0; at < CATALOG_SIZE; at++)
        if (is_wanted[at] || arguments->operand_count == 0)
            add_algorithm(variants, catalog[at]);
}

static void probe_file(const struct study *study, const struct point *first)
{
    pram_run_options options = {.size = sizeof options, .seed = study->seed, .check = true};
    if (study->checks && user_file_of(first->plan.algorithm) &&
        !say_if_failed(series_probe(&first->plan, first->n, &options)))
        exit(EXIT_FAILED);
}

static bool is_repeated(const struct study *study, const struct sweep *sweep)
{
    return study->tries_hostile_arbiters &&
           sweep->points.each->plan.algorithm->model == PRAM_MODEL_ARBITRARY;
}

static void plan_study(struct study *study, const struct arguments *arguments)
{
    study->effort = argument_real(arguments, "--effort", 0.01, LIMIT_EFFORT, 1);
    study->seed = argument_seed(arguments, 1);
    study->shape = (pram_machine_options){
        .size = sizeof study->shape,
        .engine = PRAM_ENGINE_FIBERS,
        .workers = argument_whole(arguments, "--workers", 1, LIMIT_WORKERS, 0)};
    study->checks = !argument_text(arguments, "--no-check");
    study->arbiter = argument_choice(arguments, "--arbiter", arbiter_names, PRAM_ARBITER_RANDOM);
    study->tries_hostile_arbiters = !argument_text(arguments, "--arbiter");
    struct variants variants = {0};
    choose_variants(&variants, arguments);
    finish_variants(&variants);
    warn_if_no_arbiter(arguments, &variants);
    FOR_EACH (variant, variants) {
        const size_t first = study->sweeps.count;
        study_add_variant(study, variant);
        probe_file(study, study->sweeps.each[first].points.each);
    }
    study_add_control(study);

    double seconds = 0;
    FOR_EACH (sweep, study->sweeps)
        FOR_EACH (point, sweep->points)
            seconds += study_forecast(study, point, is_repeated(study, sweep));
    if (seconds > FORECAST_FROM_SECONDS)
        say_note("this study will take roughly %s; --effort scales it",
                 format_duration(seconds).text);
    progress_line_begin(&study->progress_line, seconds);
}

/* The result takes the sweep's points. */
static void conclude(struct sweep *sweep, struct claims_result *result)
{
    judge_sweep(sweep, &result->claims);
    LIST_ADD(result->sweeps, *sweep);
    sweep->points.each = NULL;
}

/* False if it was stopped, or failed and has said why. */
static bool carry_out(struct study *study, struct sweep *sweep, struct claims_result *result)
{
    if (!study_measure(study, sweep, study->arbiter))
        return false;
    sweep->tried_hostile = is_repeated(study, sweep);
    const struct sweep measured = *sweep;
    conclude(sweep, result);
    bool going = true;
    for (pram_arbiter arbiter = PRAM_ARBITER_MIN;
         going && measured.tried_hostile && arbiter <= PRAM_ARBITER_MAX; arbiter++) {
        struct sweep repeated;
        going = study_repeat(study, &measured, arbiter, &repeated);
        if (going && repeated.points.count > 0)
            conclude(&repeated, result);
        free(repeated.points.each);
    }
    return going;
}

/*
 * Why --fail-if-false must fail, or NULL. A gate that could not have seen a failure does not pass.
 */
static const char *close_gate(const struct claims_result *result)
{
    size_t tested = 0;
    FOR_EACH (claim, result->claims) {
        if (claim_counts(claim) && claim->verdict == VERDICT_FAILS)
            return "a bound failed";
        if (claim->control && claim->verdict != VERDICT_FAILS)
            return "the planted false bound went unnoticed, so a real one could too: raise "
                   "--effort";
        tested += claim_counts(claim);
    }
    return tested ? NULL : "no bound was tested";
}

static int claims(const struct arguments *arguments)
{
    static struct study study;
    plan_study(&study, arguments);
    struct output output;
    enum format format = argument_output(arguments, &output);
    stop_catch_signals();
    struct claims_result result = {RESULT_SCHEMA, .context.command = claims_kind.name};
    context_describe(&result.context);
    result.context.seed = study.seed;
    result.context.effort = study.effort;
    result.context.engine = "fibers";

    result.complete = true;
    FOR_EACH (sweep, study.sweeps) {
        result.complete = result.complete && carry_out(&study, sweep, &result);
        free(sweep->points.each);
    }
    free(study.sweeps.each);

    output.lists_all = argument_text(arguments, "--all");
    const int status = result_write(&claims_kind, &result, &output, format);
    const char *refusal =
        result.complete && argument_text(arguments, "--fail-if-false") ? close_gate(&result) : NULL;
    if (refusal)
        say_error("--fail-if-false: %s", refusal);
    const bool has_failed = !result.complete || refusal;
    result_free(&claims_kind, &result);
    return has_failed ? EXIT_FAILED : status;
}

const struct command claims_command = {
    .name = "claims",
    .operands = "[ALGORITHM|FILE.c|FILE.so...]",
    .purpose = "Measure algorithms' bounds, and say for each whether the counts fit it",
    .options =
        (const struct option[]){
            {"--effort", "E", "E times the trials and the largest n; default 1"},
            {"--seed", "S", "default: drawn, and printed"},
            {"--workers", "W", "the threads that carry the fibers; default: one for each CPU"},
            {"--arbiter", "random|race|min|max",
             "who wins an Arbitrary write; default: random, and then min and max"},
            {"--fail-if-false", NULL,
             "exit with status 1 if a bound fails, or a false one could have gone unseen"},
            {"--all", NULL, "list every verdict, with its constant and evidence"},
            NO_CHECK_OPTION,
            OUTPUT_OPTIONS,
            {0}},
    .examples = "  anonpram claims\n"
                "  anonpram claims common-tradeoff-lv --effort 0.1 -o claims.json\n"
                "  anonpram claims common-unbounded-lv --effort 64\n",
    .most_operands = MOST_VARIANTS,
    .run = claims,
};
