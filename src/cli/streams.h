/*
 * Writes to pipes, terminals and files. Once a signal has asked the command to stop, a reader that
 * has stopped reading no longer holds a write up.
 */
#ifndef CLI_STREAMS_H
#define CLI_STREAMS_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

/* At that offset, or where the descriptor stands if it is negative. Returns 0 or an errno value. */
int write_fully(int descriptor, const char *text, size_t length, off_t offset);

/*
 * A stream that writes there through write_fully. Closing it leaves the descriptor open. NULL on
 * failure.
 */
FILE *stream_open(int descriptor);

/* Whether a write would wait, as it does for a pipe that is full. It waits that long to see. */
bool stream_is_full(int descriptor, int wait_ms);

/* Why no write there can succeed, as an errno value: its reader has gone, say. Otherwise 0. */
int stream_find_fault(int descriptor);

enum {
    STREAM_STALL_MS = 250
};

#endif
