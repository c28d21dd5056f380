/*
 * Estimates how threads overlapped within a window, from how long each was busy in it.
 *
 * A program that computes nearly always has some thread busy, so the least busy threads first fill
 * the gaps of the busiest. If that one had hardly any gaps, the rest were busy together, as a team
 * is between its master's serial parts. Otherwise nothing shows that they were, and they are packed
 * as tightly as they can be.
 */
#ifndef PROFILE_OVERLAP_H
#define PROFILE_OVERLAP_H

#include <stddef.h>

struct layer {
    double seconds;
    size_t thread;
    double given_to_first; /* how much of that thread's time has filled the first layer */
};

/*
 * Takes each thread's time, and leaves in layer k the time for which over k threads were busy. It
 * returns the number of layers, which is at most `most`. The entries behind those keep `thread` and
 * `given_to_first`.
 */
size_t overlap_stack(struct layer *layers, size_t count, double length, size_t most);

#endif
