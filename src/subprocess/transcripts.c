#include "subprocess/transcripts.h"

struct transcripts transcripts_for(FILE *const streams[TRANSCRIPT_COUNT])
{
    return (struct transcripts){
        .is_wanted = {streams[TRANSCRIPT_EXPLANATION] != NULL, streams[TRANSCRIPT_TRACE] != NULL}};
}

void transcripts_receive(const struct transcripts *transcripts, struct subprocess *subprocess,
                         FILE *const streams[TRANSCRIPT_COUNT])
{
    for (size_t i = 0; i < TRANSCRIPT_COUNT; i++)
        if (streams[i])
            subprocess_receive(subprocess, transcripts->lengths[i], streams[i]);
}

void transcriber_begin(struct transcriber *transcriber, struct transcripts *shared)
{
    *transcriber = (struct transcriber){.shared = shared};
    for (size_t i = 0; i < TRANSCRIPT_COUNT; i++)
        if (shared->is_wanted[i] && !(transcriber->streams[i] = open_memstream(
                                          &transcriber->texts[i], &transcriber->lengths[i])))
            abort();
}

void transcriber_answer(struct transcriber *transcriber, const struct subprocess *self)
{
    for (size_t i = 0; i < TRANSCRIPT_COUNT; i++) {
        if (transcriber->streams[i])
            fclose(transcriber->streams[i]);
        transcriber->shared->lengths[i] = transcriber->lengths[i] =
            transcriber->texts[i] ? transcriber->lengths[i] : 0;
    }
    subprocess_answer(self);
    for (size_t i = 0; i < TRANSCRIPT_COUNT; i++) {
        subprocess_send(self, transcriber->texts[i], transcriber->lengths[i]);
        free(transcriber->texts[i]);
    }
}
