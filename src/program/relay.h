/*
 * Makes the command stand in for a program that it runs as its child: a signal to the command
 * reaches the program once, and the command stops and goes on when the program does.
 *
 * Both are in one process group, so a signal to the group, as from Ctrl-C, reaches the program by
 * itself. Nothing in a signal says whether it went to the group. So a third process of the group,
 * the witness, blocks all signals, and the command asks it whether it has had the same one.
 *
 * Some programs, such as timeout, make a group of their own. Started from a shell they would lead
 * the job's group already, and so keep the terminal. So the command hands that on to them.
 */
#ifndef PROGRAM_RELAY_H
#define PROGRAM_RELAY_H

#include <signal.h>

struct relay {
    pid_t program; /* the caller sets this, once there is one */
    pid_t witness; /* -1 if it could not be started */
    int socket;
    int terminal; /* -1 if there is none, or the command does not lead its group */
    pid_t waker;  /* the latest process that woke the command, or 0 */
};

/* All signals must be blocked by now. */
void relay_start(struct relay *relay);

void relay_pass_on(const struct relay *relay, int number, pid_t sender);

/* Call it every so often. It gives the terminal to a program that has left the command's group. */
void relay_follow_group(const struct relay *relay);

/* For a program that has stopped: stops the command in the same way, until either is continued. */
void relay_stop_too(struct relay *relay, int number);

void relay_end(const struct relay *relay);

#endif
