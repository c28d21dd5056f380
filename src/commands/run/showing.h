/* Opens and finishes the outputs of --explain and --trace, for `run` and `check`. */
#ifndef RUN_SHOWING_H
#define RUN_SHOWING_H

#include "commands/run/run_request.h"
#include "measure/series.h"

struct showing {
    FILE *explanation; /* NULL if none is wanted; the same for the trace */
    FILE *trace;       /* in memory, so that an old file stays until the new one is whole */
    struct buffer trace_text;
    struct output trace_output;
    const char *title; /* of the trial that is traced */
    uint64_t max_events;
};

/* Exits on a wrong call. It must stay where it is until showing_finish. */
void showing_open(struct showing *showing, const struct arguments *arguments,
                  const struct output *results, enum format format);
void showing_set_title(struct showing *showing, const struct variant *variant, uint64_t n,
                       uint64_t seed);

/* Both of those, with the further options of `run`. */
void showing_begin(struct showing *showing, const struct arguments *arguments,
                   const struct run_request *request, const struct output *results,
                   enum format format);

void showing_before_trial(const struct showing *showing, const struct trial *trial);
void showing_after_trial(const struct showing *showing, const struct trial *trial);

/* Ends one run's explanation, and asks for a stop if it could not be written. */
void showing_end_explanation(const struct showing *showing);

/* False if the trace could not be written. */
bool showing_finish(struct showing *showing);

#endif
