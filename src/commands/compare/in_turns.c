#include "commands/compare/in_turns.h"

#include "base/stop.h"
#include "cli/algorithms.h"
#include "cli/message.h"
#include "commands/compare/soundness.h"
#include "measure/forecast.h"
#include "measure/row_turns.h"
#include "measure/user_barrier.h"

#include <math.h>
#include <string.h>

enum {
    USUAL_BUDGET_SECONDS = 10,
    USUAL_PROCESSORS = 16
};

/* Each process has a speed of its own, so many short readings tell more than a few long ones. */
#define SHORTEST_READING_SECONDS 0.001
#define SEARCH_SHARE 0.1 /* of the budget, for trying to break a new algorithm */
#define LEAST_SEARCH_SECONDS 0.25

/* The rows come in pairs, the old file first, with a pair for each size. */
typedef LIST_OF(struct timed_row) row_pairs;

static bool is_a_barrier(const struct user_file *file)
{
    if (file->has_descriptor)
        return !algorithm_of_file(file);
    if (file->missing_function)
        refuse("'%s' is no algorithm, since it lacks the descriptor 'anonpram_algorithm', and no "
               "barrier, since it lacks %s",
               file->object.name, file->missing_function);
    return true;
}

/* An algorithm may have two ways to raise its guess of n, and one call times only one of them. */
static size_t choose_growth(struct changes *changes, const struct arguments *arguments,
                            bool has_growth)
{
    static const char *const growths[] = {"add", "double", NULL};
    const size_t chosen = argument_choice(arguments, "--growth", growths, 0);
    if (!has_growth && argument_text(arguments, "--growth"))
        refuse("neither file has --growth: only an algorithm with bounds_if_k_doubles does");
    if (has_growth)
        changes_warn(changes, keep_text("only growth '%s' is timed: --growth %s times the other",
                                        growths[chosen], growths[!chosen]));
    return chosen;
}

static void examine_judges(struct changes *changes, const struct user_file *const files[2])
{
    const bool is_judged = algorithm_has_judge(&files[0]->algorithm);
    if (algorithm_has_judge(&files[1]->algorithm) != is_judged)
        refuse("'%s' has a judge, and '%s' has none, so they solve different problems",
               files[!is_judged]->object.name, files[is_judged]->object.name);
    if (is_judged && strcmp(files[0]->sha256, files[1]->sha256) != 0)
        changes_warn(changes,
                     "each file has its own judge, so this assumes that they solve one problem");
}

static row_pairs plan_rows(struct changes *changes, const struct arguments *arguments,
                           struct timed_row common, double budget)
{
    const struct user_file *files[] = {argument_user_file(arguments, arguments->operands[0]),
                                       argument_user_file(arguments, arguments->operands[1])};
    const bool are_barriers = is_a_barrier(files[0]);
    if (is_a_barrier(files[1]) != are_barriers)
        refuse("'%s' is a barrier, and '%s' an algorithm: compare takes two of a kind",
               files[!are_barriers]->object.name, files[are_barriers]->object.name);
    if (!are_barriers)
        examine_judges(changes, files);
    const size_t growth =
        choose_growth(changes, arguments,
                      !are_barriers && (algorithm_has_growth(&files[0]->algorithm) ||
                                        algorithm_has_growth(&files[1]->algorithm)));
    struct number_list sizes;
    argument_list(arguments, "-n", 1, LIMIT_THREADS, &sizes);
    if (sizes.count == 0)
        sizes.values[sizes.count++] =
            max_u64(are_barriers ? 2 : USUAL_PROCESSORS, common.placement->cpu_count);
    /* A long budget would outlast the most turns, so its readings get longer. */
    common.seconds =
        fmax(SHORTEST_READING_SECONDS, budget / (double)(6 * sizes.count * LIMIT_REPETITIONS));
    row_pairs rows = {0};
    for (size_t i = 0; i < 2 * sizes.count; i++) {
        struct timed_row row = common;
        row.group = i / 2;
        row.threads = sizes.values[i / 2];
        row.file = files[i % 2];
        snprintf(row.name, sizeof row.name, "%.200s at n = %zu", row.file->object.name,
                 row.threads);
        if (are_barriers) {
            row.workload = &user_barrier_workload;
        } else {
            pram_naming_options variants[2];
            const size_t variant_count = algorithm_variants(&row.file->algorithm, variants);
            row.naming = variants[min_u64(growth, variant_count - 1)];
            row.is_checked = !argument_text(arguments, "--no-check");
            pram_error error;
            insist(naming_plan(&row.naming, row.threads, &(struct naming_plan){0}, &error), &error);
        }
        forecast_reading(&row);
        LIST_ADD(rows, row);
    }
    return rows;
}

static double median_seconds(const struct row_readings *readings)
{
    const bool has_time = 2 * readings->cut_off < readings->repetitions.count;
    return has_time ? 1e-9 * row_readings_aggregate(readings, sample_median).real_time : NAN;
}

static bool add_changes(struct changes *changes, row_pairs rows,
                        const struct measured_rows *measured)
{
    bool is_sound = !measured->has_failed;
    for (size_t i = 0; i < rows.count; i += 2) {
        const struct timed_row *pair = &rows.each[i];
        const struct standing standing =
            stand_against(&measured->contenders[i + 1], &measured->contenders[i], rows.count / 2);
        if (standing.turns == 0)
            continue;
        struct change change = change_in_turns(keep_text("threads:%zu", pair->threads), standing,
                                               changes->threshold / 100);
        change.threads = pair->threads;
        change.old_seconds = median_seconds(&measured->readings[i]);
        change.new_seconds = median_seconds(&measured->readings[i + 1]);
        if (!pair->workload && is_sound && !stop_is_wanted())
            is_sound = soundness_count(changes, &change, pair);
        LIST_ADD(changes->rows, change);
    }
    return is_sound;
}

static void report_progress(double share, const char *name)
{
    show_progress(share, "%s", name);
}

static void report_failure(const char *sentence)
{
    say_error("%s", sentence);
}

bool in_turns_compare(struct changes *changes, const struct arguments *arguments)
{
    static struct placement placement;
    topology_reuse();
    const char *pin =
        argument_pin(arguments, pin_policy_names[os_can_bind() ? PIN_CORES : PIN_NONE], &placement);
    const double budget =
        argument_seconds(arguments, "--budget", 1e-3, LIMIT_TIMEOUT_SECONDS, USUAL_BUDGET_SECONDS);
    const row_pairs rows = plan_rows(
        changes, arguments,
        (struct timed_row){.pin = pin, .placement = &placement, .skips_tail = true}, budget);
    changes->old_file = arguments->operands[0];
    changes->new_file = arguments->operands[1];
    changes->context = (struct context){.command = "compare", .pin = pin};
    context_describe(&changes->context);
    struct cpu_use use = {&placement, .threads = 1};
    FOR_EACH (row, rows)
        use.threads = max_u64(use.threads, row->threads);
    context_examine_conditions(&changes->context, use);
    FOR_EACH (warning, changes->context.conditions.warnings)
        LIST_ADD(changes->warnings, *warning);

    const bool is_checked = rows.count > 0 && rows.each->is_checked;
    const double search_seconds = is_checked ? SEARCH_SHARE * budget : 0;
    /* The clock alone ends the turns, and no verdict does, which allows the narrower interval. */
    struct measured_rows measured =
        rows_measure(&(struct row_turns_request){rows.each,
                                                 {.count = rows.count,
                                                  .first_turns = LIMIT_REPETITIONS,
                                                  .most_seconds = budget - search_seconds},
                                                 TURNS_FIXED,
                                                 report_progress,
                                                 report_failure,
                                                 .first_joint_turn = 0});
    FOR_EACH (warning, measured.warnings)
        changes_warn(changes, *warning);
    FOR_EACH (failure, measured.failures)
        LIST_ADD(changes->failures, *failure);
    bool is_sound = add_changes(changes, rows, &measured) && !stop_is_wanted();
    if (is_sound && search_seconds > 0)
        is_sound =
            soundness_search(changes, &rows.each[1], fmax(LEAST_SEARCH_SECONDS, search_seconds));
    changes->complete = is_sound;
    measured_rows_free(&measured);
    free(rows.each);
    placement_destroy(&placement);
    return is_sound;
}
