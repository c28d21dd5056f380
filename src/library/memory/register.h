/*
 * A register that any thread may read or write: a few versions of its value, each stamped with the
 * round that wrote it. A read of round r takes the newest version before r, so a write may be made
 * early, and stays unseen until its round has passed.
 *
 * Why it is correct. While the barrier has round h open, every write before h has been made, reads
 * are of round h or later, and new writes lie between the latest read's round and h +
 * POSTING_WINDOW. So the newest version before h and all later ones are live, and there is always
 * room for them. Older ones are dead, and no reader chooses one. A round's first writer claims a
 * dead version, and the others contend for its value. All try the versions in the same order, and a
 * version that is live stays so until the next barrier, so two writers of one round cannot claim
 * different ones. The barrier orders a version before its readers, so only the claim needs an
 * ordering of its own.
 *
 * Times run on from one run to the next, so a version stamped in an earlier run reads as 0, and
 * nothing is ever cleared. The versions in use come first: without posting they are two, in the
 * first half of the line.
 */
#ifndef MEMORY_REGISTER_H
#define MEMORY_REGISTER_H

#include "memory/write_rule.h"

#include <assert.h>
#include <stdatomic.h>

enum {
    REGISTER_VERSIONS = POSTING_WINDOW + 2,
    STAMP_CLAIMED = 1, /* the first writer has yet to store its value */
    STAMP_TIME_SHIFT = 1
};

struct register_version {
    _Atomic uint64_t stamp;
    _Atomic uint64_t value;
};

struct pram_register {
    _Alignas(CACHE_LINE) struct register_version versions[REGISTER_VERSIONS];
};

/* Relaxed: a version that changes meanwhile is of no use to the caller either way. */
static inline uint64_t version_time(const struct register_version *version)
{
    return atomic_load_explicit(&version->stamp, memory_order_relaxed) >> STAMP_TIME_SHIFT;
}

/* Which version is newer cannot be predicted, so each pair is weighed without a branch. */
static inline uint64_t register_read(const struct pram_register *cell,
                                     const struct register_rules *rules, uint64_t round,
                                     uint64_t unwritten)
{
    const uint64_t epoch = rules->epoch;
    size_t chosen = 0;
    uint64_t newest = 0;
    for (size_t pair = 0; pair < REGISTER_VERSIONS; pair += 2) {
        if (pair > 0 && version_time(&cell->versions[pair]) <= epoch)
            break;
        for (size_t i = pair; i < pair + 2; i++) {
            uint64_t time = version_time(&cell->versions[i]);
            time &= -(uint64_t)(time < epoch + round);
            chosen ^= (chosen ^ i) & -(size_t)(time > newest);
            newest = max_u64(newest, time);
        }
    }
    uint64_t value = atomic_load_explicit(&cell->versions[chosen].value, memory_order_relaxed);
    return unwritten ^ ((unwritten ^ value) & -(uint64_t)(newest > epoch));
}

/* For every writer of a round but the first. */
enum write_outcome register_contend(struct register_version *version,
                                    const struct register_rules *rules, struct write *write);

/* True if the caller took the version from that stamp, and is done. */
static inline bool version_claim(struct register_version *version, uint64_t dead_time, uint64_t now,
                                 uint64_t value)
{
    uint64_t stamp = dead_time << STAMP_TIME_SHIFT;
    if (!atomic_compare_exchange_strong_explicit(&version->stamp, &stamp,
                                                 now << STAMP_TIME_SHIFT | STAMP_CLAIMED,
                                                 memory_order_relaxed, memory_order_relaxed))
        return false;
    atomic_store_explicit(&version->value, value, memory_order_relaxed);
    /* Release: orders that value before register_contend's accesses to it. */
    atomic_store_explicit(&version->stamp, now << STAMP_TIME_SHIFT, memory_order_release);
    return true;
}

static inline enum write_outcome register_write(struct pram_register *cell,
                                                const struct register_rules *rules,
                                                uint64_t open_round, struct write *write)
{
    const uint64_t epoch = rules->epoch;
    const uint64_t now = epoch + write->round;
    assert(write->round <= open_round + POSTING_WINDOW);
    if (write->round == open_round && version_time(&cell->versions[2]) <= epoch) {
        /* What the loops below would choose, without their unpredictable branches. */
        uint64_t first = version_time(&cell->versions[0]);
        uint64_t second = version_time(&cell->versions[1]);
        size_t older = (first > epoch) & (second < first);
        uint64_t time = first ^ ((first ^ second) & -older);
        if (max_u64(first, second) < now &&
            version_claim(&cell->versions[older], time, now, write->value))
            return first <= epoch ? WRITE_NEW_CELL : WRITE_DONE;
    }
    uint64_t live_from = epoch + 1;
    for (size_t i = 0; i < REGISTER_VERSIONS; i++) {
        uint64_t time = version_time(&cell->versions[i]);
        if (time <= epoch)
            break;
        if (time == now)
            return register_contend(&cell->versions[i], rules, write);
        if (time > live_from && time < epoch + open_round)
            live_from = time;
    }
    for (struct register_version *version = cell->versions;;) {
        assert(version < cell->versions + REGISTER_VERSIONS);
        uint64_t time = version_time(version);
        if (time == now)
            return register_contend(version, rules, write);
        if (time >= live_from)
            version++;
        else if (version_claim(version, time, now, write->value))
            return time <= epoch && version == cell->versions ? WRITE_NEW_CELL : WRITE_DONE;
    }
}

#endif
