/* The ways in which a subprocess can end before its work is done, in plain words. */
#ifndef SUBPROCESS_ENDINGS_H
#define SUBPROCESS_ENDINGS_H

#include <anonpram/status.h>

/* The exit status of a subprocess that can no longer reach the command. */
enum {
    ENDING_LOST_SOCKET = 121
};

/* `status` is from waitpid. The words begin with "it". */
void ending_describe(int status, pram_error *error);

/* Gives that handler to each signal of a crash, except where a sanitizer handles it already. */
void endings_catch(void (*handler)(int number));

#endif
