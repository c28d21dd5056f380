/*
 * A user's algorithm or barrier, as the command knows it. The command never loads it: a subprocess
 * does, and describes it. Only a file that is named on the command line is ever opened this way.
 */
#ifndef SUBPROCESS_USER_FILE_H
#define SUBPROCESS_USER_FILE_H

#include "subprocess/subprocess.h"

#include <sha2.h>

/* How a file was built, as results record it. What is unknown or absent is NULL. */
struct file_build {
    const char *file;
    const char *compiler;   /* as the shared object itself says */
    const char *variables;  /* such as "CC=clang CFLAGS=-O3", for a source file */
    const char *sanitizers; /* their runtime libraries */
};

struct user_file {
    /*
     * A stand-in for its descriptor, with which the command plans as for a built-in algorithm. It
     * comes first, so that a pointer to it is one to the file.
     */
    pram_algorithm algorithm;
    bool has_descriptor;
    const char *descriptor_fault; /* NULL if the descriptor is sound */
    const char *missing_function; /* of a barrier; NULL if it has them all */
    bool ignores_beta;            /* none of its sources names that parameter; false for a .so */
    struct object_file object;
    struct file_build build;
    const char *slowing_flag;  /* NULL, or one such as -O0 */
    const char *interposition; /* NULL, or the words of interposition_find */
    char sha256[SHA256_DIGEST_STRING_LENGTH];
    char build_sha256[SHA256_DIGEST_STRING_LENGTH]; /* see fingerprint.h */
    struct subprocess describer;                    /* it stays, to answer calls of `estimate` */
};

/* The first goes by the extension, and the second by that or a slash. */
bool is_named_like_code(const char *name);
bool is_user_file(const char *operand);

/*
 * Compiles the file unless it is a .so, and has a subprocess describe it. The result lasts until
 * the process ends. `messages` gets what the compiler printed, also on success.
 */
pram_status user_file_open(const char *name, struct user_file **file, struct buffer *messages,
                           pram_error *error);

/* Every file that has been opened. */
typedef LIST_OF(const struct user_file *) user_file_list;
user_file_list user_files_opened(void);

/* The file that a descriptor stands in for, or NULL for a built-in algorithm. */
const struct user_file *user_file_of(const pram_algorithm *algorithm);

/* The functions of the barrier that this subprocess has loaded. Those that it lacks are NULL. */
struct barrier_calls {
    void *(*create)(unsigned threads);
    void (*wait)(void *barrier, unsigned thread);
    void (*destroy)(void *barrier);
};

struct barrier_calls hosted_barrier(void);

extern const struct subprocess_task describing_task;

#endif
