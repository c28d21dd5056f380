/* What the command says on standard error, and how it exits. */
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include "library/internal.h"

#include <anonpram/status.h>
#include <stdbool.h>

enum {
    EXIT_RAN = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2
};

PRINTF_LIKE(1) void say_error(const char *format, ...);
PRINTF_LIKE(1) void say_note(const char *format, ...);
PRINTF_LIKE(1) void say_warning(const char *format, ...);

/* Says the sentence unless it is NULL, and returns true if it is. */
bool say_if_failed(const char *failure);

/* Says why a library call failed, and returns the exit status for it. */
int say_failure(pram_status status, const pram_error *error);

/*
 * Says why the work was stopped, if it was. After a signal it ends the subprocesses, and dies of
 * that signal. Otherwise it returns the status to exit with in place of this one.
 */
int end_if_stopped(int status);

/* Exits with the library's message unless the status is success. */
void insist(pram_status status, const pram_error *error);

/* For a wrong call, found before any work: says why, and exits with EXIT_USAGE. */
PRINTF_LIKE(1) _Noreturn void refuse(const char *format, ...);

/*
 * Shows how far the work has come, from any thread: as a bar on a terminal, and elsewhere as a
 * plain line every ten seconds. Short work shows nothing.
 */
PRINTF_LIKE(2) void show_progress(double share, const char *format, ...);

/* From now on, show_progress asks for a stop once that pipe has no reader. */
void stop_if_reader_leaves(int descriptor);

/* Wipes the bar, before other output to the terminal. */
void hide_progress(void);

#endif
