/* The algorithms that a call names: built-in ones, and users' files. All of these exit on failure.
 */
#ifndef OPTIONS_ALGORITHMS_H
#define OPTIONS_ALGORITHMS_H

#include "measure/variants.h"
#include "measure/workers/user_file.h"
#include "options/arguments.h"

/* Compiles the file, and shows what the compiler said. From then on, signals ask for a stop. */
const struct user_file *argument_user_file(const struct arguments *arguments, const char *name);

const pram_algorithm *algorithm_of_file(const struct user_file *file);

/* By a built-in one's name, or a file's. */
const pram_algorithm *argument_algorithm(const struct arguments *arguments, const char *operand);

void add_variant(struct variants *variants, pram_naming_options added);

/* After the last is added: tells apart those of one name, and says so. */
void finish_variants(const struct variants *variants);

#endif
