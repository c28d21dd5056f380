/*
 * Turns the command line's operands into algorithms, which are built in or come from users' files.
 * These functions exit on failure.
 */
#ifndef CLI_ALGORITHMS_H
#define CLI_ALGORITHMS_H

#include "cli/arguments.h"
#include "measure/variants.h"
#include "subprocess/user_file.h"

/* clang-format off */
#define PARAMETER_OPTIONS \
    {"--beta", "B", "the safety margin: larger costs more and errs less; defaults: 'anonpram list'"}, \
    {"--growth", "add|double", "how the unbounded Monte Carlo algorithms raise their guess k of lg n"}, \
    {"--start-k", "K", "the first such guess, in the paper's Monte Carlo algorithms; higher errs less"}, \
    {"--cells", "C", "the registers that a tradeoff algorithm may use; default 64"}
/* clang-format on */

/* Compiles the file, and shows what the compiler said. From then on, signals ask for a stop. */
const struct user_file *argument_user_file(const struct arguments *arguments, const char *name);

const pram_algorithm *algorithm_of_file(const struct user_file *file);

/* By a built-in one's name, or a file's. */
const pram_algorithm *argument_algorithm(const struct arguments *arguments, const char *operand);

struct catalog_range {
    size_t first;
    size_t end;
};

/*
 * The built-in algorithms that 'all' or 'ours' stands for, and none for any other operand. 'ours'
 * is every one that is not the paper's.
 */
struct catalog_range range_named(const char *operand, size_t all_end);

void add_variant(struct variants *variants, pram_naming_options added);

/* After the last is added: tells apart those of one name, and says so. */
void finish_variants(const struct variants *variants);

/*
 * The operands, with the PARAMETER_OPTIONS that each has. 'all' is the paper's algorithms, and with
 * --cells the Las Vegas tradeoffs too, unless it is to be every one.
 */
void argument_variants(const struct arguments *arguments, bool all_is_every_one,
                       struct variants *chosen);

void warn_if_no_arbiter(const struct arguments *arguments, const struct variants *variants);

#endif
