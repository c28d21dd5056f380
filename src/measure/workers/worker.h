/*
 * A worker is a process that measures for the command. It and the command share memory, which holds
 * each request and its results, and take turns at it: a byte on a socket hands the turn over. So
 * whatever a worker had finished is still there if it crashes or is killed.
 *
 * For our own code a worker is a fork. For a user's file it is this program started afresh, which
 * loads that one file (see hosting.h). What the file prints then goes to standard error, it shares
 * nothing with other files, and it gets the runtime libraries that it was built for.
 */
#ifndef MEASURE_WORKER_H
#define MEASURE_WORKER_H

#include "measure/workers/object_file.h"

#include <limits.h>

#define WORKER_OPTION "--worker"

/* The start of the shared memory: what the worker is to load, and what it last did. */
struct worker_board {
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

struct worker {
    const struct object_file *object; /* NULL for a fork */
    struct worker_board *board;
    size_t bytes;
    int memory;
    int socket;
    pid_t process;
    bool is_running;
    int status; /* from waitpid */
};

struct worker_task {
    const char *name;
    /* Runs in the worker. The first request is there from the start. */
    void (*serve)(struct worker *self);
};

/*
 * Returns that many zeroed bytes that the worker will share, or NULL with the cause. Close the
 * worker either way.
 */
void *worker_open(struct worker *worker, const struct object_file *object, size_t bytes,
                  pram_error *error);

/* Hands the turn to the worker, which is started for the first request. */
pram_status worker_ask(struct worker *worker, const struct worker_task *task, pram_error *error);

/*
 * Waits for the answer, calling `on_tick` 20 times a second unless it is NULL. If that returns
 * false, or a stop is wanted, the worker is killed and the status is PRAM_ERROR_CANCELLED. If the
 * worker ends, or stalls under the checker, the status is PRAM_ERROR_PROGRAM and the error says
 * how, as in "it crashed with SIGSEGV". A file that cannot be loaded gives PRAM_ERROR_ARGUMENT.
 */
pram_status worker_await(struct worker *worker, bool (*on_tick)(void *context), void *context,
                         pram_error *error);

/* Both of those. */
pram_status worker_call(struct worker *worker, const struct worker_task *task, pram_error *error);

/* After an answer: copies the text that the worker sends with worker_send to that stream. */
void worker_receive(struct worker *worker, size_t length, FILE *stream);

/*
 * Lets a worker that has answered end by itself, so that a user's destructors and a leak checker
 * run. It fails as worker_await does if the worker then ends badly.
 */
pram_status worker_dismiss(struct worker *worker, pram_error *error);

/* Kills the worker if it is still there, waits for its end, and frees the shared memory. */
void worker_close(struct worker *worker);

/* For a command that is about to exit: kills every worker and waits for its end. */
void workers_end_all(void);

/* In the worker: these end its turn, send text after that, and wait for its next turn. */
void worker_answer(const struct worker *self);
void worker_send(const struct worker *self, const char *text, size_t length);
bool worker_await_request(const struct worker *self);

/* In the worker, first of all: has the kernel end it when the command dies. */
void worker_follow_parent(const struct worker *self);

#endif
