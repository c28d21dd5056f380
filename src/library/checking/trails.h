/*
 * A trail records what one processor last did. The checker keeps one for each processor while it
 * watches a run on one worker, and notes where the processors first fell out of step. It uses both
 * to describe a failure.
 */
#ifndef CHECKING_TRAILS_H
#define CHECKING_TRAILS_H

#include "engine/processor.h"
#include "recording/event.h"

enum {
    MOST_PHASES = 12, /* by name, with attempts and returns as two of them */
    PHASE_NAME_SIZE = 40,
    BEGINNINGS_KEPT = 256, /* of each */
    PASSAGES_KEPT = 64
};

/* A processor's being somewhere in some round. */
struct sighting {
    uint64_t round;
    const char *line;
    uint32_t processor;
};

struct trail {
    const pram_processor *processor;
    bool has_returned;
    enum event_kind kind; /* of its last read or write, */
    struct sighting access;
    uint64_t address;
    uint64_t value;
    uint16_t begun[MOST_PHASES];
};

/* A way from one read or write to the next, on another line. */
struct passage {
    struct sighting from;
    struct sighting to;
};

struct trails {
    struct trail *each;
    uint64_t n;
    const struct trail *offender; /* whose access was the first illegal one */
    size_t phase_count;
    struct phase {
        enum event_kind kind;
        char name[PHASE_NAME_SIZE];
        struct sighting first[BEGINNINGS_KEPT]; /* the first seen to begin it for the kth time */
        bool is_seen[BEGINNINGS_KEPT];
    } phases[MOST_PHASES];
    const struct phase *lost_in; /* NULL while they are in step */
    struct sighting apart[2];
    struct passage passages[PASSAGES_KEPT]; /* recent ones, by a hash */
    struct passage parting; /* the first that two began together and ended apart, if it has lines */
};

/* NULL when out of memory. */
struct trails *trails_create(uint64_t n);
void trails_destroy(struct trails *trails);

void trails_see(struct trails *trails, const pram_processor *by, const struct event *event);

/* The round after which processors first lost step, or UINT64_MAX. */
uint64_t trails_lost_step_in(const struct trails *trails);

/* Each adds a sentence to the message, if it has anything to say. The machine must still exist. */
void trails_describe_offence(const struct trails *trails, pram_error *error);
void trails_describe_standing(const struct trails *trails, pram_error *error);
void trails_describe_step(const struct trails *trails, pram_error *error);

#endif
