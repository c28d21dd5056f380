/*
 * Lists what decides a user's code besides the file itself, such as macros, headers and libraries.
 * The list is lines of text to be hashed, so that two shards with the same hash are known to have
 * run the same code. Optimisation flags and the system's own headers and libraries are left out,
 * since those may differ between the hosts of one cluster.
 */
#ifndef SUBPROCESS_FINGERPRINT_H
#define SUBPROCESS_FINGERPRINT_H

#include "subprocess/toolchain.h"

/*
 * Adds the macros that the flags define, and the hash of each source, header, object and archive
 * that went into the build. `rules` is the compiler's list, and `own_hash` is the main file's.
 */
void fingerprint_add_build(struct buffer *into, const struct toolchain *toolchain,
                           const char *rules, const char *own_hash);

/* False only if the build is of sources alone, and none of those has "->beta" or ".beta". */
bool sources_may_read_beta(const struct toolchain *toolchain, const char *rules);

/* Adds the hash of a shared library that was loaded with the file, if it is the user's own. */
void fingerprint_add_library(struct buffer *into, const char *path);

#endif
