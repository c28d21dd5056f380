/* The user's compiler and flags, as make would take them from the environment. */
#ifndef SUBPROCESS_TOOLCHAIN_H
#define SUBPROCESS_TOOLCHAIN_H

#include "base/allocate.h"
#include "base/buffer.h"
#include "subprocess/janitor.h"

struct toolchain {
    const char *variable; /* CC or CXX */
    text_list compiler;
    text_list flags;       /* CPPFLAGS, then CFLAGS or CXXFLAGS, LDFLAGS and LDLIBS */
    const char *variables; /* those that are set, as a shell would take them; or NULL */
};

void toolchain_read(struct toolchain *toolchain, bool is_cxx);
void toolchain_free(struct toolchain *toolchain);

/* Whether a word of the compiler's command or of the flags begins so. */
bool toolchain_has_flag(const struct toolchain *toolchain, const char *start);

/* A flag that makes the code much slower than it would be in use, such as -O0; or NULL. */
const char *toolchain_slowing_flag(const struct toolchain *toolchain);

/* Splits at spaces, as a shell would with quotes and backslashes, and expands nothing. */
void words_add(text_list *words, const char *text);

/* What the compiler writes to this name in its folder comes back as the output's list. */
#define TOOLCHAIN_LIST_NAME "dependencies"

struct toolchain_output {
    struct buffer messages; /* its standard output and error */
    struct buffer list;
};

/*
 * Runs the compiler with these arguments and no shell, with its temporary files in the janitor's
 * folder unless `janitor` is NULL. The status is PRAM_ERROR_PROGRAM if it fails, and another with
 * the cause if it cannot start or does not end. If a stop is wanted, it is killed with its
 * children.
 */
pram_status toolchain_run(const struct toolchain *toolchain, text_list arguments,
                          const struct janitor *janitor, struct toolchain_output *output,
                          pram_error *error);

/* The first line that the compiler prints for one option, or NULL if it does not take it. */
const char *toolchain_ask(const struct toolchain *toolchain, const char *option);

#endif
