/*
 * An adversary chooses what the model leaves to chance: the processors' draws, and the winners of
 * Arbitrary writes. Every choice is one that a fair run could make too. All of them follow from a
 * seed, so one seed plays the same way on either engine.
 *
 * It also leaves a gap after each reservation, so that a processor that overruns one reservation
 * does not land in the next.
 */
#ifndef ENGINE_ADVERSARY_H
#define ENGINE_ADVERSARY_H

#include "engine/random.h"
#include "memory/write_rule.h"

#include <anonpram/status.h>
#include <stdatomic.h>

enum winners {
    WINNERS_RANDOM,
    WINNERS_LEAST_VALUE,
    WINNERS_GREATEST_VALUE,
    WINNERS_FIRST_PROCESSOR,
    WINNERS_FAVOURED_PROCESSORS,
    WINNERS_FAVOURED_VALUES,
    WINNERS_BY_REGISTER,
    WINNERS_IN_SPELLS,
    WINNERS_COUNT
};

enum draws {
    DRAWS_FAIR,
    DRAWS_LOWEST,
    DRAWS_ALIKE,
    DRAWS_HIGHEST,
    DRAWS_FAIR_TOO, /* so that a quarter of the seeds are fair */
    DRAWS_TWINS,
    DRAWS_EXTREME,
    DRAWS_ROUND_NUMBERS,
    DRAWS_COUNT
};

enum {
    /* Seeds that differ by a multiple of this have the same kinds of winners and of draws. */
    ADVERSARY_KINDS = WINNERS_COUNT * DRAWS_COUNT,
    RESERVATION_GAP = 1 << 20
};

/* What a processor has drawn. Only that processor touches it. */
struct role_state {
    struct random_stream stream;
    uint64_t draws;
};

struct adversary {
    uint64_t seed;
    uint64_t n;
    enum winners winners;
    enum draws draws;
    /* It chooses `eighths` in 8 of each processor's draws, from the first to before the end. */
    uint64_t first_draw;
    uint64_t end_draw;
    unsigned eighths;
    /* Processor i plays role i + shift, which an anonymous algorithm cannot notice. */
    uint64_t shift;
    struct role_state *roles;
    _Atomic bool ran_out_of_addresses;
};

/* Readies it for one run. `roles` has room for n. */
void adversary_begin(struct adversary *adversary, uint64_t seed, uint64_t n,
                     struct role_state *roles);

static inline bool adversary_draws_fairly(const struct adversary *adversary)
{
    return adversary->draws == DRAWS_FAIR || adversary->draws == DRAWS_FAIR_TOO;
}

static inline uint64_t adversary_role(const struct adversary *adversary, uint64_t processor)
{
    return (processor + adversary->shift) % adversary->n;
}

uint64_t adversary_draw(struct adversary *adversary, uint64_t processor, uint64_t highest);

/* Of the writes to one register in one round, the one with the least bid wins. */
uint64_t adversary_bid(const struct adversary *adversary, uint64_t processor,
                       const struct write *write);

/* What it does, in a sentence or two. */
void adversary_describe(const struct adversary *adversary, bool has_winners, pram_error *words);

#endif
