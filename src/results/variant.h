/* An algorithm and its parameters, as results name them. */
#ifndef RESULTS_VARIANT_H
#define RESULTS_VARIANT_H

#include "cli/columns.h"
#include "measure/variants.h"

struct variant {
    const char *algorithm;
    double beta;
    const char *growth; /* NULL, or 0 for the next two, where the algorithm has none */
    uint64_t start_k;
    uint64_t cell_budget;
    struct file_facts file;
};

/* For a record whose member `facts` is a struct file_facts. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot have them */
#define FILE_COLUMNS(facts)                                                                        \
    {COLUMN_AS("sha256", facts.sha256), .is_optional = true, .is_json_only = true},                \
        {COLUMN_AS("build_sha256", facts.build_sha256), .is_optional = true,                       \
         .is_json_only = true},                                                                    \
        {COLUMN_AS("has_judge", facts.has_judge), .is_optional = true, .is_json_only = true},      \
        {COLUMN_AS("model", facts.model), .is_optional = true, .is_json_only = true},              \
        {COLUMN_AS("las_vegas", facts.las_vegas), .applies = is_users_algorithm,                   \
         .is_json_only = true},                                                                    \
    {                                                                                              \
        COLUMN_AS("bound_on_rounds", facts.bound_on_rounds),                                       \
            .applies = is_users_algorithm, .is_optional = true, .is_json_only = true               \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

extern const struct columns variant_columns;

/* By pram_arbiter, and then NULL. */
extern const char *const arbiter_names[];

struct variant variant_of(const struct naming_plan *plan);

/* Whether the two have one algorithm and growth. */
bool is_same_variant(const struct variant *a, const struct variant *b);

/* Whether two texts are equal. Either may be NULL. */
bool is_same_text(const char *a, const char *b);

/* "common-unbounded-mc/n:64/growth:double" */
const char *variant_row_name(const struct variant *variant, uint64_t n);

/* Adds the algorithm with its growth or its C. It takes any record that begins with a variant. */
void add_variant_name(struct buffer *into, const void *variant);

/* What its erring trials did: "gave duplicate names", or with a judge "erred". */
const char *erred_in_words(bool has_judge);

/* Whether a table should show its beta. It takes such records too. */
bool variant_has_beta(const void *variant);

#endif
