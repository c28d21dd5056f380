/* The ways in which a subprocess can end before its work is done, in plain words. */
#ifndef SUBPROCESS_ENDINGS_H
#define SUBPROCESS_ENDINGS_H

#include <anonpram/status.h>
#include <signal.h>
#include <stdbool.h>

/* The exit status of a subprocess that can no longer reach the command. */
enum {
    ENDING_LOST_SOCKET = 121
};

/* `status` is from waitpid. The words begin with "it". */
void ending_describe(int status, pram_error *error);

/* True if the status is of a signal that a user or the system sends, such as SIGTERM. */
bool ending_is_from_outside(int status);

/* Gives that handler to each signal of a crash, except where a sanitizer handles it already. */
void endings_catch(void (*handler)(int number, siginfo_t *about, void *context));

#endif
