#include "barrier/barrier.h"

#include "barrier/keeper.h"

#define ARRIVE UINT64_MAX /* adds -1 to the low half */
#define ARRIVE_AND_STAY ((UINT64_C(1) << 32) - 1)

/* Waits that end within this many looks never pay for reading the clock. */
enum {
    QUICK_LOOKS = 64
};

bool barrier_init(struct barrier *barrier, size_t threads, const struct barrier_cpu *cpus,
                  size_t cpu_count, const _Atomic uint64_t *last_round)
{
    *barrier = (struct barrier){.threads = threads, .last_round = last_round};
    if (!barrier_tree_init(&barrier->tree, cpus, cpu_count) ||
        !calendar_init(&barrier->calendar, threads))
        return false;
    bool small = min_u64(threads, cpu_count) <= BARRIER_SMALL_MACHINE;
    barrier->gate = small ? &barrier->tree.nodes->gate : &barrier->distant_gate;
    waiting_policy_init(&barrier->policy, threads, cpu_count, os_cpu_quota());
    return true;
}

void barrier_destroy(struct barrier *barrier)
{
    barrier_tree_destroy(&barrier->tree);
    calendar_destroy(&barrier->calendar);
}

void barrier_reset(struct barrier *barrier)
{
    calendar_update(&barrier->calendar);
    /* Relaxed: whatever starts the threads orders these before them. */
    for (size_t i = 0; i < barrier->tree.node_count; i++) {
        struct barrier_node *node = &barrier->tree.nodes[i];
        atomic_store_explicit(&node->count, i == 0 ? barrier->threads : 0, memory_order_relaxed);
        atomic_store_explicit(&node->busy_round, 0, memory_order_relaxed);
        atomic_store_explicit(&node->spun_out, 0, memory_order_relaxed);
    }
    atomic_store_explicit(&barrier->gate->word, 0, memory_order_relaxed);
}

void barrier_sit(const struct barrier *barrier, struct barrier_seat *seat, int pinned_cpu)
{
    *seat = (struct barrier_seat){.node = barrier->tree.nodes,
                                  .pinned_cpu = pinned_cpu,
                                  .cpu = pinned_cpu,
                                  .leaf = barrier_tree_leaf(&barrier->tree, pinned_cpu),
                                  .cpu_word = os_current_cpu_word()};
}

static inline void follow_cpu(const struct barrier *barrier, struct barrier_seat *seat)
{
    if (seat->pinned_cpu >= 0)
        return;
    int cpu = seat->cpu_word ? *seat->cpu_word : os_current_cpu();
    if (UNLIKELY(cpu != seat->cpu)) {
        seat->cpu = cpu;
        seat->leaf = barrier_tree_leaf(&barrier->tree, cpu);
    }
}

/* Counts a meeting's members into the round. Relaxed: the last arriver is alone. */
static void admit(const struct meeting *meeting, uint64_t round)
{
    struct barrier_node *node = atomic_load_explicit(&meeting->node, memory_order_relaxed);
    uint64_t members = atomic_load_explicit(&meeting->members, memory_order_relaxed);
    for (; node; node = node->parent, members = 1) {
        uint64_t before = atomic_load_explicit(&node->count, memory_order_relaxed);
        atomic_store_explicit(&node->count, before + members, memory_order_relaxed);
        atomic_store_explicit(&node->busy_round, round, memory_order_relaxed);
        if (before > 0)
            return;
    }
}

static bool is_past_the_end(const struct barrier *barrier, uint64_t round)
{
    /* Relaxed: a thread lowers it before an arrival that the caller has acquired. */
    return round > atomic_load_explicit(barrier->last_round, memory_order_relaxed);
}

static __attribute__((noinline)) void
open_with_calendar(struct barrier *barrier, const struct barrier_seat *seat, bool anyone_stays)
{
    uint64_t earliest = calendar_update(&barrier->calendar);
    uint64_t round = anyone_stays ? seat->round + 1 : earliest;
    uint32_t flags = is_past_the_end(barrier, round) ? GATE_STOPPED : 0;
    struct meeting *meetings = calendar_take(&barrier->calendar, flags ? NO_ROUND : round);
    for (const struct meeting *meeting = meetings; meeting; meeting = meeting->next)
        admit(meeting, round);

    /* This gate goes first: threads that a meeting releases read its sense for their next wait. */
    bool stayers_sleep = anyone_stays && gate_reverse(barrier->gate, seat->sense, flags);
    /* Sleepers on our own CPU are woken last, since they may take it from us. */
    struct gate *here = NULL;
    while (meetings) {
        /* After the last reversal the round can end, and its last arriver reuse the list. */
        struct gate *gate = &meetings->gate;
        struct barrier_node *leaf = atomic_load_explicit(&meetings->node, memory_order_relaxed);
        meetings = meetings->next;
        if (!gate_reverse(gate, gate_sense(gate), flags))
            continue;
        if (leaf == seat->leaf && !here)
            here = gate;
        else if (!keeper_hand_over(leaf, gate))
            gate_wake(gate);
    }
    if (stayers_sleep)
        gate_wake(barrier->gate);
    if (here)
        gate_wake(here);
}

enum arrival {
    ARRIVAL_EARLY,     /* others at the thread's own node have yet to arrive */
    ARRIVAL_PASSED_ON, /* it was the last there */
    ARRIVAL_OPENED     /* it was the last of all, and opened the very next round */
};

static inline enum arrival arrive(struct barrier *barrier, const struct barrier_seat *seat,
                                  bool stays)
{
    uint64_t next = seat->round + 1;
    for (struct barrier_node *node = seat->node; node; node = node->parent) {
        uint64_t step = stays ? ARRIVE_AND_STAY : ARRIVE;
        /* Release: our round, before the last arriver. Acquire: theirs, in case that is us. */
        uint64_t count = atomic_fetch_add_explicit(&node->count, step, memory_order_acq_rel) + step;
        if ((uint32_t)count != 0)
            return node == seat->node ? ARRIVAL_EARLY : ARRIVAL_PASSED_ON;
        /* Relaxed: nobody touches this node again until a gate has opened. */
        stays = count != 0;
        atomic_store_explicit(&node->count, count >> 32, memory_order_relaxed);
        atomic_store_explicit(&node->busy_round, stays ? next : 0, memory_order_relaxed);
    }
    if (LIKELY(stays && calendar_is_idle(&barrier->calendar, next) &&
               !is_past_the_end(barrier, next))) {
        if (UNLIKELY(gate_reverse(barrier->gate, seat->sense, 0)))
            gate_wake(barrier->gate);
        return ARRIVAL_OPENED;
    }
    open_with_calendar(barrier, seat, stays);
    return ARRIVAL_PASSED_ON;
}

static __attribute__((noinline)) bool pass_gate(struct barrier *barrier, struct barrier_seat *seat,
                                                struct gate *gate, uint32_t closed_sense,
                                                uint64_t round)
{
    struct wait wait = {.gate = gate,
                        .closed_sense = closed_sense,
                        .round = round,
                        .distance = round - seat->round,
                        .may_migrate = seat->pinned_cpu < 0,
                        .leaf = seat->leaf,
                        .open_round = &barrier->tree.nodes->busy_round};
    if (waiting_pass(&barrier->policy, &wait) & GATE_STOPPED)
        return false;
    seat->round = round;
    seat->sense = gate == barrier->gate ? closed_sense ^ GATE_SENSE : gate_sense(barrier->gate);
    return true;
}

static __attribute__((noinline)) bool wait_at_meeting(struct barrier *barrier,
                                                      struct barrier_seat *seat, uint64_t round)
{
    struct meeting *meeting = calendar_join(&barrier->calendar, round, seat->leaf);
    uint32_t closed_sense = gate_sense(&meeting->gate);
    arrive(barrier, seat, false);
    seat->node = seat->leaf;
    return pass_gate(barrier, seat, &meeting->gate, closed_sense, round);
}

/* The usual wait, kept short: one yield where the CPU is shared, and otherwise a brief spin. */
static inline bool opens_quickly(struct barrier *barrier, const struct barrier_seat *seat,
                                 enum arrival arrival)
{
    bool yields = arrival == ARRIVAL_EARLY && seat->leaf->is_cpu;
    if (yields)
        waiting_yield(&barrier->policy, seat->leaf);
    else
        waiting_hold_off(&barrier->policy);
    for (unsigned looks = yields ? 1 : QUICK_LOOKS; looks > 0; looks--) {
        uint32_t word = gate_look(barrier->gate);
        if (gate_is_open(word, seat->sense))
            return !(word & GATE_STOPPED);
        os_relax();
    }
    return false;
}

bool barrier_wait(struct barrier *barrier, struct barrier_seat *seat, uint64_t round)
{
    follow_cpu(barrier, seat);
    /* Those who expect to sleep do so at a meeting, whose wake-up stays on their CPU. */
    if (UNLIKELY(round != seat->round + 1 || seat->leaf != seat->node ||
                 (seat->leaf->is_cpu && waiting_is_crowded(&barrier->policy))))
        return wait_at_meeting(barrier, seat, round);

    enum arrival arrival = arrive(barrier, seat, true);
    if (arrival != ARRIVAL_OPENED && !opens_quickly(barrier, seat, arrival))
        return pass_gate(barrier, seat, barrier->gate, seat->sense, round);
    seat->round = round;
    seat->sense ^= GATE_SENSE;
    return true;
}

void barrier_leave(struct barrier *barrier, struct barrier_seat *seat)
{
    arrive(barrier, seat, false);
}
