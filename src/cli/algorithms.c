#include "cli/algorithms.h"

#include "base/stop.h"
#include "cli/message.h"
#include "cli/streams.h"

#include <unistd.h>

const struct user_file *argument_user_file(const struct arguments *arguments, const char *name)
{
    refuse_to_overwrite(arguments, name);
    /* A signal that killed us at once would leave the compiler and its folder behind. */
    stop_catch_signals();
    struct user_file *file;
    struct buffer messages = {0};
    pram_error error;
    pram_status status = user_file_open(name, &file, &messages, &error);
    write_fully(STDERR_FILENO, messages.text, messages.length, -1);
    buffer_free(&messages);
    insist(status, &error);
    return file;
}

const pram_algorithm *algorithm_of_file(const struct user_file *file)
{
    if (!file->has_descriptor)
        refuse("'%s' has no descriptor: it must define 'const pram_algorithm anonpram_algorithm = "
               "{...}', and not as static or with hidden visibility",
               file->object.name);
    if (file->descriptor_fault)
        refuse("'%s': %s", file->object.name, file->descriptor_fault);
    return &file->algorithm;
}

const pram_algorithm *argument_algorithm(const struct arguments *arguments, const char *operand)
{
    if (is_user_file(operand))
        return algorithm_of_file(argument_user_file(arguments, operand));
    const pram_algorithm *algorithm;
    pram_error error;
    insist(catalog_find(operand, &algorithm, &error), &error);
    return algorithm;
}

struct catalog_range range_named(const char *operand, size_t all_end)
{
    if (text_same_word(operand, "all"))
        return (struct catalog_range){0, all_end};
    if (text_same_word(operand, "ours"))
        return (struct catalog_range){CATALOG_FROM_PAPER, CATALOG_SIZE};
    return (struct catalog_range){0, 0};
}

void add_variant(struct variants *variants, pram_naming_options added)
{
    pram_error error;
    insist(variants_add(variants, added, &error), &error);
}

void finish_variants(const struct variants *variants)
{
    text_list notes = variants_name_apart(variants);
    FOR_EACH (note, notes)
        say_note("%s", *note);
    free(notes.each);
}

/* An option goes to the algorithms that have it. Without --growth, one that is named takes add. */
static void add_algorithm(struct variants *chosen, const pram_algorithm *algorithm,
                          pram_naming_options given, bool takes_both_growths)
{
    pram_naming_options variants[2];
    for (size_t i = 0, count = algorithm_variants(algorithm, variants); i < count; i++) {
        pram_naming_options variant = variants[i];
        variant.beta = given.beta;
        variant.start_k = algorithm->start_k ? given.start_k : 0;
        variant.cells = algorithm->fewest_cells ? given.cells : 0;
        if (count == 1 ||
            (given.growth ? given.growth == variant.growth : takes_both_growths || i == 0))
            add_variant(chosen, variant);
    }
}

static void check_options_are_used(const struct variants *variants,
                                   const struct arguments *arguments)
{
    bool has_growth = false;
    bool has_k = false;
    bool has_cells = false;
    for (size_t i = 0; i < variants->count; i++) {
        const pram_algorithm *algorithm = variants->each[i].descriptor;
        has_growth |= algorithm_has_growth(algorithm);
        has_k |= algorithm->start_k != 0;
        has_cells |= algorithm->fewest_cells != 0;
    }
    const char *name = variants->each[0].descriptor->name;
    if (!has_growth && argument_text(arguments, "--growth"))
        refuse("%s has no --growth: only the unbounded Monte Carlo algorithms do", name);
    if (!has_k && argument_text(arguments, "--start-k"))
        refuse("%s has no --start-k: only the paper's Monte Carlo algorithms do", name);
    if (!has_cells && argument_text(arguments, "--cells"))
        refuse("%s has no --cells: only the tradeoff algorithms do", name);
}

void argument_variants(const struct arguments *arguments, bool all_is_every_one,
                       struct variants *chosen)
{
    static const char *const growths[] = {"add", "double", NULL};
    if (arguments->operand_count == 0)
        refuse("%s needs an algorithm, a file, 'all' or 'ours': see 'anonpram list'",
               arguments->command->name);
    pram_naming_options given = {
        .beta = argument_real(arguments, "--beta", LIMIT_BETA_MIN, LIMIT_BETA_MAX, 0),
        .cells = argument_whole(arguments, "--cells", 1, LIMIT_CELLS, 0),
        .start_k = (uint32_t)argument_whole(arguments, "--start-k", 1, LIMIT_START_K, 0)};
    if (argument_text(arguments, "--growth"))
        given.growth = PRAM_GROWTH_ADD + argument_choice(arguments, "--growth", growths, 0);
    size_t all_end = given.cells ? CATALOG_RUN_WITH_CELLS : CATALOG_FROM_PAPER;
    if (all_is_every_one)
        all_end = CATALOG_SIZE;
    for (size_t i = 0; i < arguments->operand_count; i++) {
        const char *operand = arguments->operands[i];
        const struct catalog_range range = range_named(operand, all_end);
        for (size_t at = range.first; at < range.end; at++)
            add_algorithm(chosen, catalog[at], given, true);
        if (range.first == range.end)
            add_algorithm(chosen, argument_algorithm(arguments, operand), given, false);
    }
    finish_variants(chosen);
    check_options_are_used(chosen, arguments);
}

void warn_if_no_arbiter(const struct arguments *arguments, const struct variants *variants)
{
    FOR_EACH (variant, *variants)
        if (variant->descriptor->model == PRAM_MODEL_ARBITRARY)
            return;
    if (argument_text(arguments, "--arbiter"))
        say_warning("--arbiter changes nothing for %s: only Arbitrary has one",
                    variants->each->descriptor->name);
}
