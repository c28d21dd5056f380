/* A variant is an algorithm with its parameters chosen, such as its growth. */
#ifndef MEASURE_VARIANTS_H
#define MEASURE_VARIANTS_H

#include "base/allocate.h"
#include "library/internal.h"

struct variants {
    pram_naming_options each[MOST_VARIANTS]; /* by descriptor */
    size_t count;
};

/* Adds it unless it is there. */
pram_status variants_add(struct variants *variants, pram_naming_options added, pram_error *error);

/*
 * Where algorithms have one name, as two versions of a file do, it calls each user's one NAME@PATH.
 * It returns a sentence for each that it renamed.
 */
text_list variants_name_apart(const struct variants *variants);

/* The prefix and the end of the path, made fit for a row's name, and unlike all that are taken. */
const char *name_apart(const char *prefix, const char *path, text_list taken);

/* "add", "double", or NULL for an algorithm without growth. */
const char *plan_growth(const struct naming_plan *plan);

/* "Arbitrary", "Common" or "other". */
const char *model_in_words(pram_model model);

/* What a result says of a user's file, since its reader cannot look that up. */
struct file_facts {
    const char *sha256;
    const char *build_sha256;
    bool las_vegas;
    const char *bound_on_rounds;
    bool ignores_beta;
    bool has_judge;
    const char *model; /* NULL in the files of releases before 0.5 */
};

/* A sentence if some of these are checked by a judge and others are not by the same; else NULL. */
const char *variants_describe_judges(const struct file_facts *facts, size_t count);

/* Zeroed for a built-in algorithm. */
struct file_facts plan_file_facts(const struct naming_plan *plan);

#endif
