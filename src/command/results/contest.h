/* Which of several things is fastest, by how much, and how surely. */
#ifndef RESULTS_CONTEST_H
#define RESULTS_CONTEST_H

#include "measure/base/buffer.h"
#include "measure/base/statistics.h"

#include <stdbool.h>

struct entrant {
    const char *name;
    double time; /* in seconds */
    struct interval interval;
    double confidence; /* 0 where one reading gives no interval */
    bool is_bound;     /* its time is only known to be longer than this */
};

/* True if the intervals separate, with a's the lower. */
bool entrant_beats(const struct entrant *a, const struct entrant *b);

/* "1.40 times as fast as B (1.21 to 1.58)", with the widest ratio that the intervals allow. */
void entrant_add_lead(struct buffer *into, const struct entrant *a, const struct entrant *b);

/*
 * Adds a sentence, which names a winner only where that one beats all. It sorts the entrants. True
 * if more readings might find a winner.
 */
bool contest_add_answer(struct buffer *into, struct entrant *entrants, size_t count);

#endif
