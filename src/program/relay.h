/*
 * Makes the command stand in for the program that it runs: a signal to the command reaches the
 * program once, and the command stops when the program does.
 *
 * Both are in one process group, so a signal to the group, as from Ctrl-C, reaches the program by
 * itself. Nothing in a signal says whether it went to the group. So a third process of the group,
 * the witness, blocks all signals, and the command asks it whether it has had the same one.
 */
#ifndef PROGRAM_RELAY_H
#define PROGRAM_RELAY_H

#include <signal.h>

struct relay {
    pid_t witness; /* -1 if it could not be started */
    int socket;
};

/* All signals must be blocked by now. */
struct relay relay_start(void);

void relay_pass_on(const struct relay *relay, pid_t program, int number, pid_t sender);

/* For a program that has stopped: stops the command in the same way, until it is continued. */
void relay_stop_too(int number);

void relay_end(const struct relay *relay);

#endif
