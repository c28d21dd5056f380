/* A shared object that holds a user's code, as a subprocess is told to load it. */
#ifndef SUBPROCESS_OBJECT_FILE_H
#define SUBPROCESS_OBJECT_FILE_H

#include "base/allocate.h"
#include "base/buffer.h"

#include <sys/stat.h>

struct object_file {
    const char *name; /* of the user's file, as it was typed */
    int descriptor;   /* of what was compiled from it, which is kept in memory; -1 for a .so */
    struct stat first_seen;
    struct buffer preloads; /* libraries that must be loaded before all others, as in LD_PRELOAD */
    bool is_sanitized;
    const char *compiler; /* the names and versions in its .comment section, or NULL */
};

/*
 * Refuses a file that is no ELF file, or is cut off: the loader would crash on that. Adds to
 * `sanitizers` the name of each sanitizer's runtime library that the object needs.
 */
pram_status object_file_examine(struct object_file *object, text_list *sanitizers,
                                pram_error *error);

/* Every subprocess loads a .so afresh, so one that is rebuilt meanwhile would mix two versions. */
pram_status object_file_check_unchanged(const struct object_file *object, pram_error *error);

#endif
