/*
 * Steps that many algorithms share. A processor that skips one pauses for as many rounds as it
 * takes. Those who call one together must do so in the same round. All are legal on Common, unless
 * it says so. Each can fail the run as pram_read, pram_write and pram_reserve can.
 *
 * A bin is a number that a processor has drawn, so several may be in one. A label is a random
 * number by which those in a bin tell themselves apart.
 *
 * The pseudocode of Chlebus, De Marco and Talo maps to these calls as follows:
 *
 *     bin <- random integer in [1, m]      pram_throw_ball, or pram_random_in_span up to 2^64
 *     Pad <- x; if Pad = x                 pram_claim
 *     X <- X + 1; name <- X                pram_take_name of pram_increment
 *     if c then X <- v                     pram_write_if
 *     repeat ... until All-Named           pram_take_position
 *     the rank of, the number of           pram_rank's `before` and `total`
 *     turns in which one does nothing      one pram_pause
 */
#ifndef ANONPRAM_PROCEDURES_H
#define ANONPRAM_PROCEDURES_H

#include <anonpram/processor.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    PRAM_INCREMENT_ROUNDS = 2,
    PRAM_CLAIM_ROUNDS = 2,
    PRAM_VERIFY_ROUNDS = 5
};

/* Takes no round. Returns the name, which an explanation shows. */
static inline uint64_t pram_take_name(pram_processor *self, uint64_t name)
{
    pram_note(self, "name", name);
    return name;
}

/* One round, which those who do not meet the condition pause. */
static inline void pram_write_if(pram_processor *self, bool condition, pram_address X,
                                 uint64_t value)
{
    if (condition)
        pram_write(self, X, value);
    else
        pram_pause(self, 1);
}

/* A register through which all learn whether a condition holds for anyone. Start `uses` at 0. */
typedef struct pram_signal {
    pram_address address;
    uint64_t uses;
} pram_signal;

/*
 * Two rounds, and all processors call it. Each use writes its own number, so the register need not
 * be cleared.
 */
static inline bool pram_anyone(pram_processor *self, pram_signal *signal, bool condition)
{
    pram_write_if(self, condition, signal->address, ++signal->uses);
    return pram_read(self, signal->address) == signal->uses;
}

/* X <- X + 1, returning the new value. Those who do it together get the same value. */
static inline uint64_t pram_increment(pram_processor *self, pram_address X)
{
    uint64_t value = pram_read(self, X) + 1;
    pram_write(self, X, value);
    return value;
}

/* Pad <- value, then whether Pad = value: true for those whose value won. Not for Common. */
static inline bool pram_claim(pram_processor *self, pram_address Pad, uint64_t value)
{
    pram_write(self, Pad, value);
    return pram_read(self, Pad) == value;
}

/*
 * Until nobody is left, the label that wins Pad takes Counter's next value. Returns the caller's.
 * All processors call it, with one All_Named and any Pad and Counter. It takes 6 rounds for each
 * different label at the fullest Pad. Not for Common.
 */
PRAM_API uint64_t pram_take_position(pram_processor *self, pram_address All_Named, pram_address Pad,
                                     pram_address Counter, uint64_t label);

typedef struct pram_coins {
    pram_address Heads;
    pram_address Tails;
} pram_coins;

/* Takes no round. Reserves what it takes to verify the bins from 0 to `last`. */
PRAM_API pram_coins pram_reserve_coins(pram_processor *self, uint64_t last);

/*
 * Verify-Collision: those in one bin toss a coin each, and all learn whether both sides came up. So
 * it is never true for one caller, and at least half the time for several.
 */
PRAM_API bool pram_verify_collision(pram_processor *self, pram_coins coins, uint64_t bin);

/*
 * Verifies bin 0 that many times. Whenever a collision shows it writes 1 to Detected, and the
 * result is true.
 */
PRAM_API bool pram_verify_repeatedly(pram_processor *self, pram_coins coins, pram_address Detected,
                                     uint64_t times);

static inline uint64_t pram_verify_repeatedly_rounds(uint64_t times)
{
    return times * (PRAM_VERIFY_ROUNDS + 1);
}

typedef struct pram_ranking {
    uint64_t before; /* the weight of the bins below the caller's */
    uint64_t total;
} pram_ranking;

/*
 * Prefix sums over the bins from 1 to `bins`. Those in one bin give the same weight, and an empty
 * bin weighs 0. It reserves about 2 registers for each bin, so all processors call it.
 * It fails the run with PRAM_ERROR_PROGRAM for a bin out of range, or if it would need over 2^64
 * registers.
 */
PRAM_API pram_ranking pram_rank(pram_processor *self, uint64_t bins, uint64_t bin, uint64_t weight);

/* 2 ceil(lg bins) */
static inline uint64_t pram_rank_rounds(uint64_t bins)
{
    return bins > 1 ? 2 * (uint64_t)(64 - __builtin_clzll(bins - 1)) : 0;
}

/*
 * The same over the bins from 0 to bins - 1, in that many registers, which are 0 before and after.
 * It fails the run with PRAM_ERROR_PROGRAM for a bin out of range.
 */
PRAM_API pram_ranking pram_rank_in_place(pram_processor *self, pram_address Tree, uint64_t bins,
                                         uint64_t bin, uint64_t weight);

static inline uint64_t pram_rank_in_place_rounds(uint64_t bins)
{
    return pram_rank_rounds(bins) / 2 * 3;
}

/* A tree for one call of pram_rank_by_knockout. Only pram_reserve_knockout_tree fills it in. */
typedef struct pram_knockout_tree {
    pram_address Node;
    uint64_t leaves;
    uint64_t n;
    uint32_t levels;    /* ceil(log3 leaves) */
    uint32_t knockouts; /* at this many of the lowest levels, one child of each node climbs on */
} pram_knockout_tree;

/*
 * Takes no round. Reserves about 1.5 registers for each leaf, so all processors call it. `n` is
 * what the leaves should weigh in all. It fails the run with PRAM_ERROR_PROGRAM unless there are
 * from 1 to 2^63 - 1 leaves.
 */
PRAM_API pram_knockout_tree pram_reserve_knockout_tree(pram_processor *self, uint64_t leaves,
                                                       uint64_t n);

/*
 * Prefix sums over the leaves from 0 to leaves - 1, with O(n) reads in all if there are O(n) leaves
 * and each has one caller. If the leaves weigh n in all, it returns 1 plus the weight of those
 * before the caller's. Otherwise it returns 0 to every caller. Those at one leaf give the same
 * weight, and a leaf without a caller weighs 0. It fails the run with PRAM_ERROR_PROGRAM for a leaf
 * out of range, or a weight of 0.
 */
PRAM_API uint64_t pram_rank_by_knockout(pram_processor *self, const pram_knockout_tree *tree,
                                        uint64_t leaf, uint64_t weight);

static inline uint64_t pram_rank_by_knockout_rounds(const pram_knockout_tree *tree)
{
    return 3 * (uint64_t)tree->levels + 2 * (uint64_t)tree->knockouts;
}

/*
 * The same ranking for callers who do not know the total, in one round more. The tree's `n` need
 * only estimate it. Every caller gets 0 if `Veto` is not 0, so write that before the call.
 */
PRAM_API uint64_t pram_rank_unless_vetoed(pram_processor *self, const pram_knockout_tree *tree,
                                          uint64_t leaf, uint64_t weight, pram_address Veto);

static inline uint64_t pram_rank_unless_vetoed_rounds(const pram_knockout_tree *tree)
{
    return pram_rank_by_knockout_rounds(tree) + 1;
}

enum {
    PRAM_DUEL_ROUNDS = 7,
    PRAM_DUEL_MOMENTS = 6
};

/*
 * Those in one bin duel: each writes the bin at random moments, and loses if another wrote later.
 * One who is alone never loses. A bin has `width` registers, and that is 1 or 2.
 *
 * Of two callers, neither loses with probability 1/6 at width 1, and 1/30 at width 2. At width 1,
 * somebody in the bin always stays. At width 2 all may lose, and `duel` must be greater than in the
 * earlier duels on those registers, so that they need not be cleared.
 */
PRAM_API bool pram_loses_duel(pram_processor *self, pram_address Bin, uint64_t width,
                              uint64_t duel);

enum {
    PRAM_CONTEST_GROUP = 8, /* bins */
    PRAM_CONTEST_MOST_STEPS = 15,
    PRAM_CONTEST_WORD_BITS = 60
};

/* A processor's entry for pram_contend_for_name. All give the same but for `bin` and `label`. */
typedef struct pram_contest {
    uint64_t n;     /* the number of processors, or 0 if they do not know it */
    uint64_t bins;  /* at most one group, or else whole groups */
    uint64_t steps; /* the most processors that one bin can name */
    uint64_t bin;   /* from 0 */
    const uint64_t *label;
    uint64_t label_words; /* each has at most PRAM_CONTEST_WORD_BITS bits */
} pram_contest;

/*
 * One attempt at naming, in which the average processor reads O(1) times. Those in a bin contend
 * with their labels for positions, and a knockout tree ranks the positions. All processors call it.
 * It returns names from 1 with no gap, or 0 to everybody if some bin has too many labels. Two with
 * one bin and one label get one name, unless n is given: then everybody gets 0. Not for Common.
 * It fails the run with PRAM_ERROR_PROGRAM for a field out of range.
 */
PRAM_API uint64_t pram_contend_for_name(pram_processor *self, const pram_contest *contest);

/*
 * Estimates lg n by a random walk, to within a few with high probability, and returns the same
 * level from 1 to 56 to all. All processors call it. It reserves one register, and takes 2 rounds
 * for each step: about 7 lg n + 15 in all, on average.
 */
PRAM_API uint64_t pram_walk_to_size(pram_processor *self);

/* The same for the number of those that are counted, on a signal of the caller's. All call it. */
PRAM_API uint64_t pram_walk_among(pram_processor *self, pram_signal *signal, bool is_counted);

#ifdef __cplusplus
}
#endif

#endif
