/*
 * Writes a whole result in any format, and returns the exit status for that. The subcommands that
 * make results and `show` both end here, so a saved result is printed as it was at first.
 */
#ifndef SHOW_PRESENT_H
#define SHOW_PRESENT_H

#include "cli/output.h"
#include "results/result.h"

/* For bench, claims and topo. `lists_all` is the --all of claims. */
int present_result(const struct result *result, bool lists_all, struct output *output,
                   enum format format);

struct listing {
    const char *algorithm;
    const char *growth;
    const char *model;
    const char *kind;
    const char *memory;
    const char *registers;
    const char *rounds;
    double default_beta;
};

/* What `list` writes. */
struct listings {
    uint64_t schema;
    LIST_OF(struct listing) algorithms;
};

extern const struct columns listings_columns;

int present_listings(const struct listings *listings, struct output *output, enum format format);

/* What `bench --dry-run` writes. */
struct dry_run {
    uint64_t schema;
    text_list rows;
    double seconds;
    struct layout topology;
    bool adaptive;
    LIST_OF(double) row_seconds;
};

extern const struct columns dry_run_columns;

int present_dry_run(const struct dry_run *dry_run, struct output *output, enum format format);

#endif
