#include "claims/judge.h"
#include "claims/shape.h"
#include "measure/base/stop.h"
#include "measure/forecast.h"
#include "options/algorithms.h"
#include "options/output_options.h"
#include "presenting/present.h"
#include "tool/message.h"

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
        const pram_algorithm *named =
            text_same_word(operand, "all") ? NULL : argument_algorithm(arguments, operand);
        if (named && !catalog_has(named))
            add_algorithm(variants, named);
        for (size_t at = 0; at < CATALOG_SIZE; at++)
            is_wanted[at] |= !named || named == catalog[at];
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

static void plan_study(struct study *study, const struct arguments *arguments)
{
    study->effort = argument_real(arguments, "--effort", 0.01, LIMIT_EFFORT, 1);
    study->seed = argument_seed(arguments, 1);
    study->shape = (pram_machine_options){
        .size = sizeof study->shape,
        .engine = PRAM_ENGINE_FIBERS,
        .workers = argument_whole(arguments, "--workers", 1, LIMIT_WORKERS, 0)};
    study->checks = !argument_text(arguments, "--no-check");
    struct variants variants = {0};
    choose_variants(&variants, arguments);
    finish_variants(&variants);
    FOR_EACH (variant, variants) {
        const size_t first = study->sweeps.count;
        study_add_variant(study, variant);
        probe_file(study, study->sweeps.each[first].points.each);
    }
    study_add_control(study);

    double seconds = 0;
    FOR_EACH (sweep, study->sweeps) {
        FOR_EACH (point, sweep->points) {
            struct forecast needed;
            pram_error error;
            insist(forecast_trial(&point->plan, study->shape, point->n, &needed, &error), &error);
            point->trial_seconds = needed.seconds;
            seconds += needed.seconds * (double)point->trials;
        }
    }
    warn_if_long(seconds);
    meter_begin(&study->meter, seconds);
}

static int claims(const struct arguments *arguments)
{
    static struct study study;
    plan_study(&study, arguments);
    struct output output;
    enum format format = argument_output(arguments, &output);
    stop_catch_signals();
    struct result result = result_begin(RESULT_CLAIMS);
    context_describe(&result.context);
    result.context.seed = study.seed;
    result.context.effort = study.effort;
    result.context.engine = "fibers";

    size_t done = 0;
    for (; done < study.sweeps.count && study_measure(&study, &study.sweeps.each[done]); done++)
        judge_sweep(&study.sweeps.each[done], &result.claims);
    result.sweeps = (sweep_list){study.sweeps.each, done};
    result.complete = done == study.sweeps.count;

    int status = present_result(&result, argument_text(arguments, "--all"), &output, format);
    result.sweeps = study.sweeps;
    result_free(&result);
    return result.complete ? status : EXIT_FAILED;
}

const struct command claims_command = {
    .name = "claims",
    .operands = "[ALGORITHM|FILE.c|FILE.so...]",
    .purpose = "Measure algorithms' bounds, and say for each whether it held",
    .options =
        (const struct option[]){
            {"--effort", "E", "E times the trials and the largest n; 1, the default, is a minute"},
            {"--seed", "S", "default: drawn, and printed"},
            {"--workers", "W", "the threads that carry the fibers; default: one for each CPU"},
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
