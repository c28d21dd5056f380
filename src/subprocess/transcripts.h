/*
 * Carries a run's explanation and trace from a subprocess to the command. The subprocess cannot
 * write to the command's streams, so it keeps the text, and sends it after its answer.
 */
#ifndef SUBPROCESS_TRANSCRIPTS_H
#define SUBPROCESS_TRANSCRIPTS_H

#include "subprocess/subprocess.h"

enum {
    TRANSCRIPT_EXPLANATION,
    TRANSCRIPT_TRACE,
    TRANSCRIPT_COUNT
};

/* It lies in the shared memory. */
struct transcripts {
    bool is_wanted[TRANSCRIPT_COUNT];
    size_t lengths[TRANSCRIPT_COUNT];
};

/* In the command, before its request and after the answer. A stream is NULL if it is not wanted. */
struct transcripts transcripts_for(FILE *const streams[TRANSCRIPT_COUNT]);
void transcripts_receive(const struct transcripts *transcripts, struct subprocess *subprocess,
                         FILE *const streams[TRANSCRIPT_COUNT]);

struct transcriber {
    struct transcripts *shared;
    FILE *streams[TRANSCRIPT_COUNT];
    char *texts[TRANSCRIPT_COUNT];
    size_t lengths[TRANSCRIPT_COUNT];
};

/* In the subprocess: the first opens the streams that are wanted, and the second ends its turn. */
void transcriber_begin(struct transcriber *transcriber, struct transcripts *shared);
void transcriber_answer(struct transcriber *transcriber, const struct subprocess *self);

#endif
