#include "cli/arguments.h"

#include "cli/layout.h"
#include "cli/message.h"
#include "library/internal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>

enum {
    HELP_COLUMN = 26
};

static _Noreturn void show_help(const struct command *command)
{
    struct buffer text = {0};
    buffer_print(&text, "Usage: anonpram %s [OPTION...]%s%s\n\n%s.\n\nOptions:\n", command->name,
                 *command->operands ? " " : "", command->operands, command->purpose);
    for (const struct option *option = command->options; option->name; option++) {
        size_t start = text.length;
        buffer_print(&text, "  %s %s", option->name, option->value_name ? option->value_name : "");
        int used = (int)(text.length - start);
        bool wraps = used >= HELP_COLUMN - 1;
        buffer_print(&text, "%s%*s%s\n", wraps ? "\n" : "", HELP_COLUMN - (wraps ? 0 : used), "",
                     option->help);
    }
    buffer_print(&text, "\nExamples:\n%s", command->examples);
    struct output output;
    output_open(&output, NULL);
    output.is_for_people = true;
    exit(output_finish(&output, &text));
}

static int find_option(const struct command *command, const char *name)
{
    for (int i = 0; command->options[i].name; i++)
        if (strcmp(command->options[i].name, name) == 0)
            return i;
    return -1;
}

static _Noreturn void refuse_unknown(const struct command *command, const char *name)
{
    const char *names[MOST_OPTIONS + 1] = {NULL};
    for (size_t i = 0; command->options[i].name; i++)
        names[i] = command->options[i].name;
    const char *nearest = strlen(name) > 2 ? text_nearest_word(name, names) : NULL;
    if (nearest)
        refuse("%s has no option '%s': did you mean '%s'?", command->name, name, nearest);
    refuse("%s has no option '%s': see 'anonpram %s --help'", command->name, name, command->name);
}

/* Takes "--name value", "--name=value", "-n value" or "-nvalue". Returns the words used. */
static int take_option(struct arguments *arguments, char *const *words, size_t words_left)
{
    const char *word = words[0];
    const char *next = words_left > 1 ? words[1] : NULL;
    size_t length = word[1] == '-' ? strcspn(word, "=") : 2;
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, word);
    int index = find_option(arguments->command, name);
    if (index < 0)
        refuse_unknown(arguments->command, word[1] == '-' ? name : word);
    const struct option *option = &arguments->command->options[index];
    const char *attached = word[length] ? word + length + (word[length] == '=') : NULL;
    if (!option->value_name && attached)
        refuse("%s takes no value", name);
    if (option->value_name && !attached && !next)
        refuse("%s needs a value: %s", name, option->value_name);
    bool takes_next = option->value_name && !attached;
    struct given *given = &arguments->given[index];
    if (!given->values)
        given->values = allocate_for_good(words_left * sizeof *given->values);
    given->values[given->count++] = takes_next ? next : attached ? attached : "";
    return 1 + takes_next;
}

void arguments_parse(struct arguments *arguments, const struct command *command, int count,
                     char **words)
{
    *arguments = (struct arguments){.command = command, .operands = words};
    bool options_ended = false;
    for (int i = 0; i < count;) {
        char *word = words[i];
        if (options_ended || word[0] != '-' || !word[1]) {
            if (command->begins_program && command->begins_program(arguments)) {
                arguments->program = words + i;
                return;
            }
            if (arguments->operand_count == command->most_operands)
                refuse("%s did not expect '%s': see 'anonpram %s --help'", command->name, word,
                       command->name);
            words[arguments->operand_count++] = words[i++];
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
            i++;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            show_help(command);
        } else {
            i += take_option(arguments, words + i, (size_t)(count - i));
        }
    }
}

const char *argument_text(const struct arguments *arguments, const char *name)
{
    int index = find_option(arguments->command, name);
    size_t count = index < 0 ? 0 : arguments->given[index].count;
    return count ? arguments->given[index].values[count - 1] : NULL;
}

const struct given *argument_values(const struct arguments *arguments, const char *name)
{
    return &arguments->given[find_option(arguments->command, name)];
}

uint64_t argument_whole(const struct arguments *arguments, const char *name, uint64_t lowest,
                        uint64_t highest, uint64_t otherwise)
{
    const char *text = argument_text(arguments, name);
    pram_error error;
    if (text)
        insist(parse_whole(name, text, lowest, highest, &otherwise, &error), &error);
    return otherwise;
}

double argument_real(const struct arguments *arguments, const char *name, double lowest,
                     double highest, double otherwise)
{
    const char *text = argument_text(arguments, name);
    pram_error error;
    if (text)
        insist(parse_real(name, text, lowest, highest, &otherwise, &error), &error);
    return otherwise;
}

double argument_seconds(const struct arguments *arguments, const char *name, double lowest,
                        double highest, double otherwise)
{
    const char *text = argument_text(arguments, name);
    pram_error error;
    if (text)
        insist(parse_seconds(name, text, lowest, highest, &otherwise, &error), &error);
    return otherwise;
}

unsigned argument_choice(const struct arguments *arguments, const char *name,
                         const char *const *words, unsigned otherwise)
{
    const char *text = argument_text(arguments, name);
    pram_error error;
    if (text)
        insist(text_choose(name, text, words, &otherwise, &error), &error);
    return otherwise;
}

void argument_list(const struct arguments *arguments, const char *name, uint64_t lowest,
                   uint64_t highest, struct number_list *list)
{
    const char *text = argument_text(arguments, name);
    pram_error error;
    list->count = 0;
    if (text)
        insist(parse_list(name, text, lowest, highest, list, &error), &error);
}

void say_if_cpus_are_isolated(void)
{
    struct buffer note = {0};
    if (layout_note_isolated_cpus(&note, ""))
        say_note("%s", note.text);
    buffer_free(&note);
}

const char *argument_pin(const struct arguments *arguments, const char *otherwise,
                         struct placement *placement)
{
    const char *text = argument_text(arguments, "--pin");
    pram_error error;
    pram_status status = placement_plan_here(placement, text ? text : otherwise, &error);
    if (status == PRAM_ERROR_ARGUMENT)
        refuse("--pin: %s", error.message);
    insist(status, &error);
    say_if_cpus_are_isolated();
    return placement->policy == PIN_LIST ? text : pin_policy_names[placement->policy];
}

void refuse_to_overwrite(const struct arguments *arguments, const char *file)
{
    static const char *const options[] = {"-o", "--trace"};
    struct stat written;
    struct stat read;
    for (size_t i = 0; i < COUNT_OF(options) && stat(file, &read) == 0; i++) {
        const char *name = argument_text(arguments, options[i]);
        if (name && stat(name, &written) == 0 && read.st_dev == written.st_dev &&
            read.st_ino == written.st_ino)
            refuse("%s '%s' is one of the files to be read, and would be lost", options[i], name);
    }
}

void refuse_to_overwrite_operands(const struct arguments *arguments)
{
    for (size_t i = 0; i < arguments->operand_count; i++)
        refuse_to_overwrite(arguments, arguments->operands[i]);
}

/* Below 2^52, so that a reader which holds numbers as doubles keeps every trial's seed exact. */
static uint64_t draw_seed(void)
{
    uint64_t seed;
    if (getrandom(&seed, sizeof seed, GRND_NONBLOCK) != sizeof seed)
        seed = scramble(os_now_ns());
    return seed >> 12;
}

uint64_t argument_seed(const struct arguments *arguments, uint64_t trials)
{
    return argument_whole(arguments, "--seed", 0, LIMIT_SEED - (trials - 1), draw_seed());
}
