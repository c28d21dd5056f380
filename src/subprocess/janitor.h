/*
 * A janitor is a small process that cleans up after a compiler if the command is killed outright,
 * as by SIGKILL. It waits for the command's end of a pipe to close, and then kills the compiler and
 * removes its folder.
 */
#ifndef SUBPROCESS_JANITOR_H
#define SUBPROCESS_JANITOR_H

#include <sys/types.h>

struct janitor {
    const char *folder;
    pid_t process; /* -1 if it could not be started, and the command then does without */
    int pipe;
};

struct janitor janitor_start(const char *folder);

/* Names the process group to kill, or with 0 none. */
void janitor_watch(const struct janitor *janitor, pid_t group);

/* Removes the folder with all that is in it, and ends the janitor. */
void janitor_finish(const struct janitor *janitor);

#endif
