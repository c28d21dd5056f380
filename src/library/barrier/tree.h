/*
 * Arriving threads pass up through a tree of counters. Threads that share a CPU share a counter.
 * Above those counters the tree follows the caches and packages, with a few children at each node.
 */
#ifndef BARRIER_TREE_H
#define BARRIER_TREE_H

#include "barrier/release_flag.h"
#include "os/arena.h"
#include "support/basics.h"
#include "topology/position.h"

enum {
    NEAR_ROUNDS = 8, /* a node counts the threads due in the open round and in the next seven */
    COUNT_BITS = 16,
    NARROW_COUNT_BITS = 8, /* where that is enough, one word holds every count */
    COUNT_WORDS = NEAR_ROUNDS * COUNT_BITS / 64,
    TREE_FAN_IN = 4
};

/* The near rounds use the buckets in rotation, and each bucket has a flag that releases it. */
struct release_line {
    struct release_flag flags[NEAR_ROUNDS];
    _Atomic uint32_t open; /* a hint: the open round times NEAR_ROUNDS, plus its bucket */
};

/* The time slices that one CPU has lately lost to another process. waiting.c keeps it. */
struct losses {
    _Atomic uint64_t latest_ns;
    _Atomic uint32_t in_a_row;
    _Atomic bool had_competitor; /* they have once made the barrier stop yielding */
};

struct barrier_node {
    _Alignas(CACHE_LINE) _Atomic uint64_t due[COUNT_WORDS]; /* threads below, by bucket */
    /* Under a small root, the line that takes the last arrival also releases the rest. */
    struct release_line release;
    uint16_t number; /* among the tree's nodes */
    uint8_t count_bits;
    bool is_cpu; /* its threads take turns on one CPU */
    struct barrier_node *parent;
    _Atomic uint64_t reported[COUNT_WORDS];   /* its share of the parent's counts */
    _Atomic(struct release_flag *) delegated; /* see wake_delegate.h */
    /* Hints for waiters, never needed for correctness. */
    _Atomic uint64_t seen_ns;  /* when one of our threads last had this CPU */
    _Atomic uint32_t spun_out; /* one more than `open` was when a spin here last ran out */
    struct losses losses;
};

/* A CPU that the barrier's threads may run on. */
struct barrier_cpu {
    struct position position;
    bool is_shared; /* several threads may be there */
};

struct barrier_tree {
    struct barrier_node *nodes; /* the root comes first */
    size_t node_count;
    struct tree_leaf {
        struct barrier_node *node;
        struct position position;
    } * leaves; /* by CPU number */
    size_t leaf_count;
    struct position *sorted; /* used only while the tree is built */
};

/* Takes its memory, as arena.h describes. Then build it, with the same CPUs. */
void barrier_tree_allot(struct barrier_tree *tree, const struct barrier_cpu *cpus, size_t count,
                        struct arena *arena);

/* A flat tree has only the root and the shared CPUs. */
void barrier_tree_build(struct barrier_tree *tree, const struct barrier_cpu *cpus, size_t count,
                        size_t threads, bool flat);

static inline struct barrier_node *barrier_tree_leaf(const struct barrier_tree *tree, int cpu)
{
    return (size_t)cpu < tree->leaf_count ? tree->leaves[cpu].node : tree->nodes;
}

static inline unsigned bucket_word(unsigned count_bits, unsigned bucket)
{
    return bucket * count_bits / 64;
}

/* One thread in that bucket, as a number to add to the bucket's word. */
static inline uint64_t bucket_unit(unsigned count_bits, unsigned bucket)
{
    return UINT64_C(1) << bucket * count_bits % 64;
}

static inline unsigned bucket_count(unsigned count_bits, uint64_t word, unsigned bucket)
{
    return (unsigned)(word >> bucket * count_bits % 64) & ((1U << count_bits) - 1);
}

/* Relaxed: it is a hint, or the caller is the node's last arriver. */
static inline unsigned node_due(const struct barrier_node *node, unsigned bucket)
{
    const _Atomic uint64_t *word = &node->due[bucket_word(node->count_bits, bucket)];
    return bucket_count(node->count_bits, atomic_load_explicit(word, memory_order_relaxed), bucket);
}

#endif
