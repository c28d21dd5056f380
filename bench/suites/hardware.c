#include "bench/suites/hardware.h"

#include "bench/barriers/barriers.h"
#include "library/internal.h"

struct free_running {
    struct textbook_barrier batch_end;
    _Alignas(CACHE_LINE) _Atomic uint64_t words[];
};

static void *create_free_running(const struct team *team)
{
    struct free_running *shared = workload_allocate(sizeof *shared + team->threads * CACHE_LINE);
    textbook_init(&shared->batch_end, team->threads, team->placement->cpu_count);
    return shared;
}

static void end_batch(struct member *member)
{
    textbook_wait(&((struct free_running *)member->shared)->batch_end, (bool *)member->state);
}

static void yield(struct member *member)
{
    (void)member;
    os_yield();
}

static void go_straight_on(struct member *member)
{
    (void)member;
}

static void add_to_word(const struct member *member, size_t word)
{
    struct free_running *shared = member->shared;
    atomic_fetch_add_explicit(&shared->words[word], 1, memory_order_relaxed);
}

static void add_packed(struct member *member)
{
    add_to_word(member, member->index);
}

static void add_padded(struct member *member)
{
    add_to_word(member, member->index * (CACHE_LINE / sizeof(uint64_t)));
}

/* Two threads pass one line there and back. No pause: it would round the latency up. */
static void pass_the_line(struct member *member)
{
    _Atomic uint64_t *line = ((struct free_running *)member->shared)->words;
    uint64_t there = member->state[0] + 1;
    uint64_t back = member->state[0] += 2;
    if (member->index == 0)
        atomic_store_explicit(line, there, memory_order_release);
    while (atomic_load_explicit(line, memory_order_acquire) != (member->index ? there : back)) {
    }
    if (member->index == 1)
        atomic_store_explicit(line, back, memory_order_release);
}

static void take_a_name(struct member *member)
{
    static struct {
        _Alignas(CACHE_LINE) _Atomic uint64_t value;
    } last_name;
    atomic_fetch_add(&last_name.value, 1);
    default_barrier_wait(member);
}

const struct workload fetch_and_add = {
    .name = "fetch-and-add", .create = default_barrier_create, .wait = take_a_name};
const struct workload no_barrier = {"work-alone", ROLE_LIMIT, .create = create_free_running,
                                    .wait = end_batch, .step = go_straight_on};
const struct workload yield_limit = {"limit-yield", ROLE_LIMIT, .create = create_free_running,
                                     .wait = end_batch, .step = yield};
const struct workload cache_line_limit = {"limit-cache-line", ROLE_LIMIT,
                                          .create = create_free_running, .wait = pass_the_line,
                                          .legs = 2};
const struct workload padded_atomics = {
    .name = "atomics-padded", .create = create_free_running, .wait = end_batch, .step = add_padded};
const struct workload packed_atomics = {
    .name = "atomics-packed", .create = create_free_running, .wait = end_batch, .step = add_packed};
