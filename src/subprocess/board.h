/*
 * The board is the start of the memory that the command shares with a subprocess. It says what the
 * subprocess is to load, and what it is doing, so that the command can tell where it crashed or
 * stuck.
 */
#ifndef SUBPROCESS_BOARD_H
#define SUBPROCESS_BOARD_H

#include "library/internal.h"

#include <limits.h>

enum activity {
    ACTIVITY_WORKING, /* in our own code, or in a run that the heartbeat describes */
    ACTIVITY_LOADING,
    ACTIVITY_ESTIMATING,
    ACTIVITY_JUDGING,
    ACTIVITY_CREATING_BARRIER,
    ACTIVITY_WAITING_AT_BARRIER,
    ACTIVITY_DESTROYING_BARRIER,
    ACTIVITY_ENDING_THREADS,
    ACTIVITY_ENDING,
    ACTIVITIES_END
};

struct subprocess_board {
    pid_t parent;
    int object_descriptor;
    char object_path[PATH_MAX];
    bool has_loaded;
    pram_error load_error;
    struct checker checker; /* only the subprocess uses it */

    _Atomic enum activity activity;
    struct heartbeat heartbeat;
    _Atomic bool was_suspended;

    /* How it ended. */
    _Atomic uint64_t tag; /* of the thread that ended the process; see board_tag_thread */
    _Atomic bool was_ended_by_sanitizer;
    _Atomic bool was_signalled_from_outside;
    char last_line[128]; /* of the last call that the checker saw finish */
    _Alignas(CACHE_LINE) char shared[];
};

/* A subprocess calls this first. From then on, a crash or an exit leaves its facts on the board. */
void board_attach(struct subprocess_board *board);

/* This process's own board, or NULL in the command. There the other calls do nothing. */
struct subprocess_board *board_here(void);
struct heartbeat *board_heartbeat(void);
void board_set_activity(enum activity activity);

/* If the calling thread ends the subprocess, the command finds this number in the board's `tag`. */
void board_tag_thread(uint64_t tag);

/* In the command: "in barrier_create", say. NULL for ACTIVITY_WORKING. */
const char *board_describe_activity(const struct subprocess_board *board);

#endif
