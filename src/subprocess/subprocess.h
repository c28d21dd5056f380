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

#include "subprocess/board.h"
#include "subprocess/object_file.h"

#define SUBPROCESS_OPTION "--worker"

struct subprocess {
    const struct object_file *object; /* NULL for a fork */
    struct subprocess_board *board;
    size_t bytes;
    int memory;
    int socket;
    pid_t process;
    bool is_running;
    int status;           /* from waitpid */
    uint64_t suspensions; /* of the command, when the subprocess was opened */
    bool was_seen_stopped;
    /* Its owner may set these two, for the watchdog. */
    const _Atomic uint64_t *episodes;
    double extra_seconds;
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
 * Waits for the answer, calling `on_tick` 20 times a second unless it is NULL. On failure the
 * subprocess is gone, and the error says why, as in "it crashed with SIGSEGV". The status is:
 *
 *   PRAM_ERROR_CANCELLED  if `on_tick` returned false, or a stop is wanted;
 *   PRAM_ERROR_PROGRAM    if its own code ended it;
 *   PRAM_ERROR_TIMEOUT    if it was stuck (see watchdog.h);
 *   PRAM_ERROR_RESOURCES  if it was killed from outside, which says nothing of its code;
 *   PRAM_ERROR_ARGUMENT   if its file cannot be loaded.
 */
pram_status subprocess_await(struct subprocess *subprocess, bool (*on_tick)(void *context),
                             void *context, pram_error *error);

/* True if the command or the subprocess has been suspended since the subprocess was opened. */
bool subprocess_was_suspended(const struct subprocess *subprocess);

/* Asks, and awaits the answer. */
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

/* In the subprocess: these end its turn, send text after that, and wait for its next turn. */
void subprocess_answer(const struct subprocess *self);
void subprocess_send(const struct subprocess *self, const char *text, size_t length);
bool subprocess_await_request(const struct subprocess *self);

/* A subprocess calls this first. It attaches the board, and makes it die with the command. */
void subprocess_begin(const struct subprocess *self);

#endif
