/* Compiles a user's source file into a shared object. */
#ifndef SUBPROCESS_COMPILER_H
#define SUBPROCESS_COMPILER_H

#include "subprocess/object_file.h"
#include "subprocess/toolchain.h"

/*
 * Compiles the file that `object` names in a temporary folder, and removes that again. The object
 * is kept in memory, where a folder mounted noexec cannot stop it from loading. `output` gets the
 * compiler's messages, and its list of the user's headers and sources, as rules for make.
 */
pram_status compiler_build(const struct toolchain *toolchain, bool is_cxx,
                           struct object_file *object, struct toolchain_output *output,
                           pram_error *error);

/* The folder that holds <anonpram/algorithm.h>. */
const char *compiler_our_headers(void);

#endif
