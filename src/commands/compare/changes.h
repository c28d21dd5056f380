/* The result of `compare`: how each row changed, and which rows only one of the files has. */
#ifndef COMPARE_CHANGES_H
#define COMPARE_CHANGES_H

#include "cli/output.h"
#include "commands/compare/change.h"
#include "results/context.h"

struct changes {
    uint64_t schema;
    LIST_OF(struct change) rows;
    text_list only_old;
    text_list only_new;
    text_list warnings;
    double threshold; /* in percent, or NaN */
    uint64_t controls;
    /* Only files that were timed in turns have these. */
    const char *old_file;
    const char *new_file;
    struct context context;
    bool complete;      /* false after a signal or a failure */
    text_list failures; /* of a file that was wrong, crashed or hung */
    bool is_gate;       /* the call has --fail-if-slower; this is not saved */
};

size_t changes_count(const struct changes *changes, enum change_verdict verdict);

/* Says it, and keeps it for the result. */
void changes_warn(struct changes *changes, const char *warning);

#endif
