/*
 * A subprocess is a process that measures for the command. It and the command share memory, which
 * holds each request and its results, and take turns at it: a byte on a socket hands the turn over.
 * So whatever a subprocess had finished is still there if it crashes or is killed.
 *
 * For our own code a subprocess is a fork. For a user's file it is this program started afresh,
 * which loads that one file (see hosting.h). What the file prints then goes to standard error, it
 * shares nothing with other files, and it gets the runtime libraries that it was built for.
 */
#ifndef SUBPROCESS_SUBPROCESS_H
#define SUBPROCESS_SUBPROCESS_H

#include "subprocess/object_file.h"

#include <limits.h>

#define SUBPROCESS_OPTION "--worker"

/* The start of the shared memory: what the subprocess is to load, and what it last did. */
struct subprocess_board {
    pid_t parent;
    int object_descriptor;
    char object_path[PATH_MAX];
    bool has_loaded;
    pram_error load_error;
    struct checker checker; /* the command reads only its counters */
    _Atomic uint64_t tag;   /* of the thread that ended the process; see hosting_tag_thread */
    _Atomic bool was_ended_by_sanitizer;
    char last_line[128]; /* of the last call that the checker saw finish */
    _Alignas(CACHE_LINE) char shared[];
};

struct subprocess {
    const struct object_file *object; /* NULL for a fork */
    struct subprocess_board *board;
    size_t bytes;
    int memory;
    int socket;
    pid_t process;
    bool is_running;
    int status; /* from waitpid */
};

struct subprocess_task {
    const char *name;
    /* Runs in the subprocess. The first request is there from the start. */
    void (*serve)(struct subprocess *self);
};

/*
 * Returns that many zeroed bytes that the subprocess will share, or NULL with the cause. Close the
 * subprocess either way.
 */
void *subprocess_open(struct subprocess *subprocess, const struct object_file *object, size_t bytes,
                      pram_error *error);

/* Hands the turn to the subprocess, which is started for the first request. */
pram_status subprocess_ask(struct subprocess *subprocess, const struct subprocess_task *task,
                           pram_error *error);

/*
 * Waits for the answer, calling `on_tick` 20 times a second unless it is NULL. If that returns
 * false, or a stop is wanted, the subprocess is killed and the status is PRAM_ERROR_CANCELLED. If
 * the subprocess ends, or stalls under the checker, the status is PRAM_ERROR_PROGRAM and the error
 * says how, as in "it crashed with SIGSEGV". A file that cannot be loaded gives
 * PRAM_ERROR_ARGUMENT.
 */
pram_status subprocess_await(struct subprocess *subprocess, bool (*on_tick)(void *context),
                             void *context, pram_error *error);

/* Both of those. */
pram_status subprocess_call(struct subprocess *subprocess, const struct subprocess_task *task,
                            pram_error *error);

/*
 * After an answer: copies the text that the subprocess sends with subprocess_send to that stream.
 */
void subprocess_receive(struct subprocess *subprocess, size_t length, FILE *stream);

/*
 * Lets a subprocess that has answered end by itself, so that a user's destructors and a leak
 * checker run. It fails as subprocess_await does if the subprocess then ends badly.
 */
pram_status subprocess_dismiss(struct subprocess *subprocess, pram_error *error);

/* Kills the subprocess if it is still there, waits for its end, and frees the shared memory. */
void subprocess_close(struct subprocess *subprocess);

/* For a command that is about to exit: kills every subprocess and waits for its end. */
void subprocesses_end_all(void);

/* In the subprocess: these end its turn, send text after that, and wait for its next turn. */
void subprocess_answer(const struct subprocess *self);
void subprocess_send(const struct subprocess *self, const char *text, size_t length);
bool subprocess_await_request(const struct subprocess *self);

/* In the subprocess, first of all: has the kernel end it when the command dies. */
void subprocess_follow_parent(const struct subprocess *self);

#endif
