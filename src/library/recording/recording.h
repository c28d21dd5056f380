/*
 * The events of one run, kept in bounded memory so that they can be shown after it.
 *
 * Processors take slots from one counter, so each processor's events are stored in order, and so
 * are the events of different rounds. When the slots run out, the round under way and all later
 * ones are left out. A recording that may have to show the last rounds goes on instead, in a ring
 * of as many slots again.
 */
#ifndef RECORDING_RECORDING_H
#define RECORDING_RECORDING_H

#include "memory/directory.h"
#include "recording/event.h"
#include "support/basics.h"

#include <pthread.h>
#include <stdio.h>

enum {
    RECORD_TEXT_SIZE = 40
};

enum write_fate {
    FATE_UNOPPOSED,
    FATE_WINS,
    FATE_LOSES,
    FATE_ILLEGAL
};

struct record {
    struct event event;
    char text[RECORD_TEXT_SIZE];
    uint64_t held; /* after a write: the register's value, read once the slot had been taken */
    uint64_t round_under_way;
    uint64_t slot;
    uint32_t section; /* the attempts and phases that its processor has begun since its round */
    uint32_t step;    /* the notes that it has made in that section */
    enum write_fate fate;
};

struct recording {
    struct record *records; /* NULL while nothing is being recorded */
    size_t capacity;
    struct window window; /* if its `last` is not 0, nothing outside it is kept */
    bool has_ring;
    pthread_mutex_t ring_lock; /* one round may go right round it */
    _Alignas(CACHE_LINE) _Atomic uint64_t taken;
    _Atomic uint64_t first_round_lost;
};

/* A finished recording, and what it takes to show it. */
struct replay {
    struct record *records;
    size_t count;
    size_t most_events;
    uint64_t processors;
    uint64_t rounds;         /* of the run */
    uint64_t rounds_skipped; /* before those shown */
    uint64_t rounds_shown;
    bool shows_last;
    bool adds_writes;  /* so none wins or loses */
    bool is_cut_short; /* the slots ran out */
    uint64_t start_ns;
    const struct directory *directory;
    const char *failure; /* why the run stopped, or NULL */
};

/* False when out of memory. */
bool recording_begin(struct recording *recording, size_t most_events, bool has_ring);
void recording_destroy(struct recording *recording);

/* For any processor, during that round, holding the lock if there is a ring. NULL if there is no
 * room. */
struct record *recording_keep(struct recording *recording, const struct event *event,
                              uint64_t round_under_way);

/* Completes a replay whose `rounds` and choices are set. Its records are by processor, each one's
 * in order. */
void recording_finish(struct recording *recording, struct replay *replay);

/* The name of the register that a record reads or writes, fit to print. */
void replay_label(const struct replay *replay, const struct record *record,
                  char label[DIRECTORY_LABEL_SIZE]);

/* "wins", "loses", "illegal", or NULL for anything but a write that met a different one. */
const char *record_fate(const struct record *record);

/* Trace Event JSON. */
void replay_trace(const struct replay *replay, FILE *stream);

/* Sentences, round by round. It reorders the records, so it comes last. */
void replay_explain(struct replay *replay, FILE *stream);

#endif
