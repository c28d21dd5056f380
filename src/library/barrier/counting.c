#include "barrier/counting.h"

#include "barrier/wake_delegate.h"

/*
 * The opener's payload tells those whom it releases the senses of all the buckets' flags, the new
 * round's bucket, and whether to stop or to disseminate.
 */
enum {
    PAYLOAD_BUCKET_SHIFT = NEAR_ROUNDS,
    PAYLOAD_STOPPED = NEAR_ROUNDS << PAYLOAD_BUCKET_SHIFT,
    PAYLOAD_DISSEMINATE = PAYLOAD_STOPPED << 1
};

enum {
    NO_BOOKING = NEAR_ROUNDS
};

void counting_reset(struct counting_barrier *barrier)
{
    wait_table_update(&barrier->table);
    /* Relaxed: whatever starts the threads orders these before them. */
    for (size_t i = 0; i < barrier->tree.node_count; i++) {
        struct barrier_node *node = &barrier->tree.nodes[i];
        for (size_t word = 0; word < COUNT_WORDS; word++) {
            atomic_store_explicit(&node->due[word], i + word == 0 ? barrier->threads : 0,
                                  memory_order_relaxed);
            atomic_store_explicit(&node->reported[word], 0, memory_order_relaxed);
        }
        atomic_store_explicit(&node->spun_out, 0, memory_order_relaxed);
    }
    for (size_t bucket = 0; bucket < NEAR_ROUNDS; bucket++)
        atomic_store_explicit(&barrier->release->flags[bucket].word, 0, memory_order_relaxed);
    atomic_store_explicit(&barrier->release->open, 0, memory_order_relaxed);
}

static inline bool take_payload(struct barrier_waiter *waiter, uint64_t round, uint32_t payload)
{
    if (UNLIKELY(payload & PAYLOAD_STOPPED))
        return false;
    waiter->round = round;
    waiter->senses = payload & ((1U << NEAR_ROUNDS) - 1);
    waiter->bucket = (payload >> PAYLOAD_BUCKET_SHIFT) % NEAR_ROUNDS;
    waiter->disseminates = payload & PAYLOAD_DISSEMINATE;
    return true;
}

static inline uint32_t closed_sense(const struct barrier_waiter *waiter, unsigned bucket)
{
    return waiter->senses >> bucket & 1;
}

/* Notes the round as open, and returns the payload for the `due` threads that it releases. */
static inline uint32_t announce(struct counting_barrier *barrier, struct barrier_waiter *waiter,
                                uint64_t round, unsigned bucket, uint32_t senses, size_t due)
{
    atomic_store_explicit(&barrier->release->open, (uint32_t)round * NEAR_ROUNDS + bucket,
                          memory_order_relaxed);
    const uint32_t payload = senses | bucket << PAYLOAD_BUCKET_SHIFT;
    assert(due > 0 && due <= barrier->threads);
    if (!barrier->offers_dissemination || due != barrier->threads)
        return payload;
    waiter_look_for_company(waiter, bucket);
    return waiting_suits_dissemination(&barrier->policy, waiter) ? payload | PAYLOAD_DISSEMINATE
                                                                 : payload;
}

/* Counts a queue's members into the bucket. Relaxed: the last arriver is alone. */
static void admit(const struct wait_queue *queue, unsigned bucket)
{
    struct barrier_node *node = atomic_load_explicit(&queue->node, memory_order_relaxed);
    uint64_t added = atomic_load_explicit(&queue->members, memory_order_relaxed) *
                     bucket_unit(node->count_bits, bucket);
    for (size_t word = bucket_word(node->count_bits, bucket); node; node = node->parent) {
        const uint64_t due = atomic_load_explicit(&node->due[word], memory_order_relaxed) + added;
        atomic_store_explicit(&node->due[word], due, memory_order_relaxed);
        atomic_store_explicit(&node->reported[word], due, memory_order_relaxed);
    }
}

static void release_queues(struct wait_queue *queues, const struct barrier_waiter *opener,
                           uint32_t payload, struct release_flag **on_own_cpu)
{
    while (queues) {
        /* After the last reversal the round can end, and its last arriver reuse the list. */
        struct wait_queue *queue = queues;
        struct release_flag *flag = &queue->flag;
        struct barrier_node *leaf = atomic_load_explicit(&queue->node, memory_order_relaxed);
        const bool has_several = atomic_load_explicit(&queue->members, memory_order_relaxed) > 1;
        queues = queue->next;
        if (!flag_reverse(flag, flag_sense(flag), payload))
            continue;
        if (leaf == opener->leaf && !*on_own_cpu)
            *on_own_cpu = flag;
        else if (delegate_hand_over(leaf, flag))
            continue;
        else if (leaf->is_cpu && has_several)
            delegate_to_a_sleeper(queue);
        else
            flag_wake(flag);
    }
}

/* A bit for each bucket in which anyone is due. */
static uint32_t booked_buckets(const struct barrier_node *root)
{
    uint32_t buckets = 0;
    for (unsigned bucket = 0; bucket < NEAR_ROUNDS; bucket++)
        buckets |= (uint32_t)(node_due(root, bucket) != 0) << bucket;
    return buckets;
}

/* The first round that has one of those buckets, or NO_ROUND. */
static uint64_t first_round_among(const struct barrier_waiter *waiter, uint32_t buckets)
{
    uint32_t by_distance = (buckets | buckets << NEAR_ROUNDS) >> waiter->bucket;
    return buckets ? waiter->round + (unsigned)__builtin_ctz(by_distance) : NO_ROUND;
}

/* Opens the earliest round, wherever it is booked, or stops all. `own_round` is the caller's. */
static __attribute__((noinline)) void
open_earliest(struct counting_barrier *barrier, struct barrier_waiter *waiter, uint64_t own_round)
{
    struct barrier_node *root = barrier->tree.nodes;
    uint32_t booked = booked_buckets(root);
    uint64_t round = min_u64(first_round_among(waiter, booked), wait_table_update(&barrier->table));
    unsigned bucket = (waiter->bucket + round - waiter->round) % NEAR_ROUNDS;
    bool stops = counting_is_past_the_end(barrier, round);
    struct wait_queue *queues = wait_table_take(&barrier->table, stops ? NO_ROUND : round);
    uint32_t opened = stops ? booked : booked & 1U << bucket;
    uint32_t payload = PAYLOAD_STOPPED;
    if (!stops) {
        for (const struct wait_queue *queue = queues; queue; queue = queue->next)
            admit(queue, bucket);
        size_t due = node_due(root, bucket);
        payload = announce(barrier, waiter, round, bucket, waiter->senses ^ opened, due);
        if (round == own_round && due == 1) {
            waiter->alone_from = round;
            waiter->alone_until = min_u64(first_round_among(waiter, booked & ~opened),
                                          round_heap_earliest(&barrier->table.sorted));
        }
    }
    /* Sleepers on our own CPU are woken last, since they may take it from us. */
    struct release_flag *on_own_cpu = NULL;
    uint32_t sleeping = 0;
    for (; opened; opened &= opened - 1) {
        unsigned each = (unsigned)__builtin_ctz(opened);
        sleeping |= (uint32_t)flag_reverse(&barrier->release->flags[each],
                                           closed_sense(waiter, each), payload)
                    << each;
    }
    release_queues(queues, waiter, payload, &on_own_cpu);
    for (; sleeping; sleeping &= sleeping - 1)
        flag_wake(&barrier->release->flags[__builtin_ctz(sleeping)]);
    if (on_own_cpu)
        flag_wake(on_own_cpu);
}

/* Notes the counts that a node's last arriver takes up to the parent, and returns their change. */
static inline uint64_t report(struct barrier_node *node, unsigned word, uint64_t counts)
{
    const uint64_t before = atomic_load_explicit(&node->reported[word], memory_order_relaxed);
    atomic_store_explicit(&node->reported[word], counts, memory_order_relaxed);
    return counts - before;
}

enum arrival {
    ARRIVAL_EARLY,     /* others at the thread's own node have yet to arrive */
    ARRIVAL_PASSED_ON, /* it was the last there */
    ARRIVAL_LAST       /* it was the last of all */
};

/* If the thread arrives last of all, `counts` gets the root's word that holds its bucket. */
static inline __attribute__((always_inline)) enum arrival
arrive(const struct barrier_waiter *waiter, unsigned bits, unsigned booked_bucket, uint64_t *counts)
{
    const unsigned own = bucket_word(bits, waiter->bucket % NEAR_ROUNDS);
    const uint64_t booking = booked_bucket == NO_BOOKING ? 0 : bucket_unit(bits, booked_bucket);
    const bool in_own_word = bucket_word(bits, booked_bucket) == own;
    uint64_t own_change = (in_own_word ? booking : 0) - bucket_unit(bits, waiter->bucket);
    uint64_t other_change = in_own_word ? 0 : booking;
    for (struct barrier_node *node = waiter->node;; node = node->parent) {
        /* Relaxed: the arrival below publishes it. */
        if (other_change)
            atomic_fetch_add_explicit(&node->due[!own], other_change, memory_order_relaxed);
        /* Release: our round, before the last arriver. Acquire: theirs, in case that is us. */
        *counts = atomic_fetch_add_explicit(&node->due[own], own_change, memory_order_acq_rel) +
                  own_change;
        assert(bucket_count(bits, *counts - own_change, waiter->bucket) >
               0); /* we were counted here */
        if (bucket_count(bits, *counts, waiter->bucket) != 0)
            return node == waiter->node ? ARRIVAL_EARLY : ARRIVAL_PASSED_ON;
        if (!node->parent)
            return ARRIVAL_LAST;
        /* Relaxed: nobody touches this node again until a flag has been reversed. */
        uint64_t other_counts = atomic_load_explicit(&node->due[!own], memory_order_relaxed);
        own_change = report(node, own, *counts);
        other_change = report(node, !own, other_counts);
    }
}

_Static_assert(COUNT_WORDS == 2, "an arrival updates its own word and the other");

static __attribute__((noinline)) bool await_flag(struct counting_barrier *barrier,
                                                 struct barrier_waiter *waiter,
                                                 struct release_flag *flag, uint32_t sense,
                                                 uint64_t round)
{
    struct wait wait = {flag, sense, round, waiter, barrier->release};
    const uint32_t word = waiting_pass(&barrier->policy, &wait);
    return !waiter->has_escaped && take_payload(waiter, round, flag_payload(word));
}

static __attribute__((noinline)) bool wait_in_table(struct counting_barrier *barrier,
                                                    struct barrier_waiter *waiter, uint64_t round)
{
    struct wait_queue *queue = wait_table_join(&barrier->table, round, waiter->leaf);
    uint32_t sense = flag_sense(&queue->flag);
    uint64_t counts;
    if ((waiter->is_opener =
             arrive(waiter, waiter->count_bits, NO_BOOKING, &counts) == ARRIVAL_LAST))
        open_earliest(barrier, waiter, round);
    waiter->node = waiter->leaf;
    const bool goes_on = await_flag(barrier, waiter, &queue->flag, sense, round);
    if (waiter->leaf->is_cpu)
        delegate_wake_the_rest(queue);
    return goes_on;
}

/*
 * The thread did not arrive in the rounds that it had to itself, so it goes back to the round in
 * which the counters still have it.
 */
static inline void stop_being_alone(struct barrier_waiter *waiter)
{
    waiter->round = waiter->alone_from;
    waiter->alone_until = 0;
}

/* `bits` is a constant, so that narrow counts pay nothing for the wide ones' second word. */
static inline __attribute__((always_inline)) bool wait_nearby(struct counting_barrier *barrier,
                                                              struct barrier_waiter *waiter,
                                                              uint64_t round, bool shares_cpu,
                                                              unsigned bits)
{
    const uint64_t distance = round - waiter->round;
    unsigned bucket = (waiter->bucket + distance) % NEAR_ROUNDS;
    struct release_flag *flag = &barrier->release->flags[bucket];
    uint32_t sense = closed_sense(waiter, bucket);
    uint64_t counts;
    enum arrival arrival = arrive(waiter, bits, bucket, &counts);
    if ((waiter->is_opener = arrival == ARRIVAL_LAST)) {
        size_t due = bits == NARROW_COUNT_BITS ? bucket_count(bits, counts, bucket)
                                               : node_due(barrier->tree.nodes, bucket);
        if (LIKELY(distance == 1 && due > 1 && wait_table_is_idle(&barrier->table, round) &&
                   !counting_is_past_the_end(barrier, round))) {
            uint32_t payload =
                announce(barrier, waiter, round, bucket, waiter->senses ^ 1U << bucket, due);
            if (UNLIKELY(flag_reverse(flag, sense, payload)))
                flag_wake(flag);
            return take_payload(waiter, round, payload);
        }
        open_earliest(barrier, waiter, round);
    } else if (arrival == ARRIVAL_EARLY && shares_cpu) {
        waiting_yield(&barrier->policy, waiter);
    }
    uint32_t word = arrival == ARRIVAL_EARLY && shares_cpu ? flag_look(flag)
                                                           : waiting_poll(flag, sense, waiter);
    return LIKELY(flag_is_open(word, sense)) ? take_payload(waiter, round, flag_payload(word))
                                             : await_flag(barrier, waiter, flag, sense, round);
}

/*
 * In round 0 all threads are counted at the root. Each books round 1 below the root by itself, or
 * the last arriver would have to admit a queue for every CPU. Relaxed: nobody arrives at those
 * nodes in round 0, and the thread's arrival at the root publishes its bookings.
 */
static __attribute__((noinline)) bool line_up(struct counting_barrier *barrier,
                                              struct barrier_waiter *waiter)
{
    const unsigned bits = waiter->count_bits;
    const unsigned word = bucket_word(bits, 1);
    for (struct barrier_node *node = waiter->leaf; node->parent; node = node->parent) {
        atomic_fetch_add_explicit(&node->due[word], bucket_unit(bits, 1), memory_order_relaxed);
        atomic_fetch_add_explicit(&node->reported[word], bucket_unit(bits, 1),
                                  memory_order_relaxed);
    }
    const bool goes_on = wait_nearby(barrier, waiter, 1, false, bits);
    waiter->node = waiter->leaf;
    return goes_on;
}

bool counting_wait(struct counting_barrier *barrier, struct barrier_waiter *waiter, uint64_t round)
{
    assert(round > waiter->round);
    if (UNLIKELY(waiter->alone_until)) {
        if (round < waiter->alone_until && !counting_is_past_the_end(barrier, round)) {
            waiter->round = round;
            return true;
        }
        stop_being_alone(waiter);
    }
    if (waiter->follows_cpu)
        waiter_follow_cpu(waiter, &barrier->tree);
    bool shares_cpu = waiter->leaf->is_cpu;
    /* Those who expect to sleep do so in the table, whose wake-ups stay on their CPU. */
    if (UNLIKELY(round - waiter->round >= NEAR_ROUNDS || waiter->leaf != waiter->node ||
                 (shares_cpu && waiting_is_crowded(&barrier->policy))))
        return round == 1 && barrier->policy.has_cpu_each ? line_up(barrier, waiter)
                                                          : wait_in_table(barrier, waiter, round);

    return LIKELY(waiter->count_bits == NARROW_COUNT_BITS)
               ? wait_nearby(barrier, waiter, round, shares_cpu, NARROW_COUNT_BITS)
               : wait_nearby(barrier, waiter, round, shares_cpu, COUNT_BITS);
}

void counting_leave(struct counting_barrier *barrier, struct barrier_waiter *waiter)
{
    if (waiter->alone_until)
        stop_being_alone(waiter);
    uint64_t counts;
    if (arrive(waiter, waiter->count_bits, NO_BOOKING, &counts) == ARRIVAL_LAST)
        open_earliest(barrier, waiter, NO_ROUND);
}
