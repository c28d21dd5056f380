/*
 * A subcommand's options, from one table that also gives its help. Unlike getopt_long, it takes no
 * abbreviations: a script that used one would break when a later release added an option.
 */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "cli/output.h"
#include "cli/values.h"
#include "library/internal.h"

struct option {
    const char *name;
    const char *value_name; /* NULL for a flag */
    const char *help;
};

#define NO_CHECK_OPTION                                                                            \
    {                                                                                              \
        "--no-check", NULL, "switch off the checks that an algorithm's file gets"                  \
    }
#define SUMMARY_OPTION                                                                             \
    {                                                                                              \
        "--summary", NULL, "one row for each algorithm and n, and not one for each trial"          \
    }
#define OUTPUT_OPTIONS                                                                             \
    {"--format", "table|markdown|latex|json|csv",                                                  \
     "default: table, or what the extension of -o says"},                                          \
    {                                                                                              \
        "-o", "FILE", "write the results there, and only the answer to the terminal"               \
    }

#define PIN_CHOICES "none|cores|compact|scatter|LIST"

struct arguments;

struct command {
    const char *name;
    const char *operands; /* as the usage line shows them */
    const char *purpose;
    const struct option *options; /* ends with a zeroed one */
    const char *examples;
    size_t most_operands;
    /* NULL, or true once the operands so far mean that the next begins a user's command line. */
    bool (*begins_program)(const struct arguments *arguments);
    int (*run)(const struct arguments *arguments);
};

/* Each is defined in its folder of src/commands, whose meson.build lists them. */
#define COMMAND(name) extern const struct command name##_command;
COMMANDS
#undef COMMAND

enum {
    MOST_OPTIONS = 32
};

struct arguments {
    const struct command *command;
    struct given {
        const char **values; /* in order */
        size_t count;
    } given[MOST_OPTIONS];
    char **operands;
    size_t operand_count;
    char **program; /* that command line, NULL-ended; or NULL */
};

/* Takes the words after the subcommand, and reorders them. Exits on --help or a wrong call. */
void arguments_parse(struct arguments *arguments, const struct command *command, int count,
                     char **words);

/* NULL if the option was not given; "" for a flag that was. */
const char *argument_text(const struct arguments *arguments, const char *name);

/* Every value of an option that may be repeated. */
const struct given *argument_values(const struct arguments *arguments, const char *name);

/* These return `otherwise` if the option was not given, and refuse a wrong value. */
uint64_t argument_whole(const struct arguments *arguments, const char *name, uint64_t lowest,
                        uint64_t highest, uint64_t otherwise);
double argument_real(const struct arguments *arguments, const char *name, double lowest,
                     double highest, double otherwise);
double argument_seconds(const struct arguments *arguments, const char *name, double lowest,
                        double highest, double otherwise);
unsigned argument_choice(const struct arguments *arguments, const char *name,
                         const char *const *words, unsigned otherwise);

/* The list is empty if the option was not given. */
void argument_list(const struct arguments *arguments, const char *name, uint64_t lowest,
                   uint64_t highest, struct number_list *list);

void say_if_cpus_are_isolated(void);

/* Plans --pin on this machine, and returns the policy's proper name, or the list. */
const char *argument_pin(const struct arguments *arguments, const char *otherwise,
                         struct placement *placement);

/* These refuse an -o or --trace that is a file to be read. */
void refuse_to_overwrite(const struct arguments *arguments, const char *file);
void refuse_to_overwrite_operands(const struct arguments *arguments);

/* --seed, with room for that many trials, or else a drawn one. */
uint64_t argument_seed(const struct arguments *arguments, uint64_t trials);

#endif
