/*
 * Looks up a place in an executable or a library, with libdw. That library is opened only when it
 * is needed, which keeps it out of the processes that run users' files.
 */
#ifndef PROFILE_SOURCE_LINES_H
#define PROFILE_SOURCE_LINES_H

#include "profiler/ledger.h"

/* False if libdw is not installed, so that all names will be offsets. */
bool source_lines_are_available(void);

struct source_line {
    const char *file; /* NULL if there is no such line */
    int number;
};

/* Its text lasts until the process ends. */
struct code_place {
    struct source_line line; /* the innermost that is the user's, and not a system header's */
    struct source_line
        nearest;          /* for code with only a header's lines, the user's latest before it */
    const char *function; /* or NULL */
    uint64_t function_offset;
    bool has_lines;
    bool is_from_changed_file; /* the file is gone, or is not the one that ran */
};

struct code_place source_lines_look_up(const char *path, uint64_t fingerprint,
                                       struct ledger_frame frame);

void source_lines_close(void);

#endif
