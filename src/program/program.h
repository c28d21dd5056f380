/* Runs a user's own program as the command's child. in_place.h has the other way. */
#ifndef PROGRAM_PROGRAM_H
#define PROGRAM_PROGRAM_H

#include "program/setting.h"

/* How the command waits for a program that it only times. */
struct timing_rules {
    double most_seconds; /* after which it is cut off, or 0 for no limit */
    void (*on_tick)(void *context);
    void *context;
    enum {
        STRAYS_ARE_KILLED,
        STRAYS_ARE_COUNTED, /* and killed, once they have had a moment to end */
        STRAYS_ARE_LEFT
    } strays; /* the processes that it leaves behind */
};

/*
 * With `rules`, the program gets only the setting's input, its output is discarded, and a stop
 * kills it. With NULL, its streams and signals are its own (see relay.h), and the caller's signals
 * stay blocked afterwards. Free the outcome either way.
 */
pram_status program_run(const struct program_setting *setting, const struct timing_rules *rules,
                        struct program_outcome *outcome, pram_error *error);

#endif
