/* The result of `compare`: how each row changed, and which rows only one of the files has. */
#ifndef COMPARE_CHANGES_H
#define COMPARE_CHANGES_H

#include "cli/output.h"
#include "commands/compare/change.h"

struct changes {
    uint64_t schema;
    LIST_OF(struct change) rows;
    text_list only_old;
    text_list only_new;
    text_list warnings;
};

size_t changes_count(const struct changes *changes, enum change_verdict verdict);

#endif
