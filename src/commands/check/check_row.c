#include "commands/check/check_row.h"

#include "base/shell.h"
#include "subprocess/user_file.h"
#include "subprocess/watchdog.h"

#include <inttypes.h>

enum {
    RUNS_FOR_A_RATE = 20 /* with fewer, the highest of many rates is mostly chance */
};

static bool ever_ended(const struct ground *ground)
{
    return ground->runs > ground->cut_off;
}

static bool never_ended(const struct ground *ground)
{
    return ground->runs > 0 && ground->cut_off == ground->runs;
}

/* "1 to 33, 47, 63 to 65", or NULL for none. */
static const char *list_sizes(const struct search *search, bool (*counts)(const struct ground *))
{
    struct buffer list = {0};
    const struct ground *const end = search->grounds + search->ground_count;
    for (const struct ground *first = search->grounds, *last; first < end; first = last + 1) {
        last = first;
        if (!counts(first))
            continue;
        while (last + 1 < end && counts(last + 1) && last[1].n == last->n + 1)
            last++;
        buffer_print(&list, "%s%" PRIu64, list.length ? ", " : "", first->n);
        if (last > first)
            buffer_print(&list, "%s%" PRIu64, last == first + 1 ? ", " : " to ", last->n);
    }
    return list.length ? buffer_keep(&list) : NULL;
}

/* The n at which the rate is most surely high. With no duplicate at all, the least above 1. */
static void find_worst_rate(struct check_row *row, const struct search *search)
{
    for (size_t i = 0; i < search->ground_count; i++) {
        const struct ground *ground = &search->grounds[i];
        uint64_t runs = 0;
        uint64_t duplicates = 0;
        for (size_t winners = 0; winners < WINNERS_COUNT; winners++) {
            runs += ground->fair[winners].runs;
            duplicates += ground->fair[winners].duplicates;
        }
        if (runs == 0 || ground->n == 1 || (runs < RUNS_FOR_A_RATE && row->duplicates > 0))
            continue;
        const struct rate rate = rate_of(duplicates, runs);
        if (row->fair_runs == 0 ||
            (duplicates > 0 && (row->duplicates == 0 || rate.low > row->duplicate_rate.low))) {
            row->duplicates_n = ground->n;
            row->fair_runs = runs;
            row->duplicates = duplicates;
            row->duplicate_rate = rate;
        }
    }
}

/* Adds the variables that decide how a user's file is compiled, and when it counts as stuck. */
static void add_environment(struct buffer *into, const struct user_file *file)
{
    if (file->build.variables)
        buffer_print(into, "%s ", file->build.variables);
    shell_add_variable(into, STALL_VARIABLE);
}

static const char *replay_command(const struct naming_plan *plan, const struct adversarial_run *run)
{
    const struct user_file *file = user_file_of(plan->algorithm);
    const pram_parameters *given = &plan->parameters;
    struct naming_plan usual;
    naming_plan(&(pram_naming_options){sizeof(pram_naming_options), .descriptor = plan->algorithm},
                run->n, &usual, NULL);
    struct buffer command = {0};
    if (file)
        add_environment(&command, file);
    const char *operand = file ? file->object.name : plan->algorithm->name;
    buffer_print(&command, "anonpram check ");
    shell_add_word(&command, *operand == '-' ? keep_text("./%s", operand) : operand);
    if (given->beta != usual.parameters.beta)
        buffer_print(&command, " --beta %.17g", given->beta);
    if (given->growth != usual.parameters.growth)
        buffer_print(&command, " --growth %s", plan_growth(plan));
    if (given->start_k != usual.parameters.start_k)
        buffer_print(&command, " --start-k %" PRIu64, given->start_k);
    if (given->cells != usual.parameters.cells)
        buffer_print(&command, " --cells %" PRIu64, given->cells);
    buffer_print(&command, " -n %" PRIu64 " --seed %" PRIu64 " --replay", run->n, run->seed);
    return buffer_keep(&command);
}

struct check_row check_row_of(const struct naming_plan *plan, const struct search *search)
{
    const struct adversarial_run *found = &search->found;
    struct check_row row = {variant_of(plan),
                            found->flaw != FLAW_NONE,
                            found->flaw,
                            .sizes = list_sizes(search, ever_ended),
                            .unfinished_sizes = list_sizes(search, never_ended),
                            .anonymity_untested = !found->flaw && search->anonymity_tests == 0};
    for (size_t i = 0; i < search->ground_count; i++) {
        row.runs += search->grounds[i].runs;
        row.cut_off += search->grounds[i].cut_off;
    }
    if (!plan->algorithm->las_vegas)
        find_worst_rate(&row, search);
    if (!row.broken && !search->replays)
        return row;
    struct adversary adversary;
    pram_error words;
    adversary_begin(&adversary, found->seed, 0, NULL);
    adversary_describe(&adversary, plan->algorithm->model == PRAM_MODEL_ARBITRARY, &words);
    row.n = found->n;
    row.seed = found->seed;
    row.what = row.broken ? keep_text("%s", found->what) : NULL;
    row.adversary = keep_text("%s", words.message);
    row.replay = replay_command(plan, found);
    return row;
}
