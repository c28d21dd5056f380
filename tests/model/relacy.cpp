/*
 * model-check CASE EXECUTIONS: runs the library's real source under Relacy, which draws the
 * schedule, and for each load any value that C11 allows.
 */
extern "C" {
#include "bench/tools/instrumented/hooks.h"
#include "model.h"
#include "os/cpu_mask.h"

void __real_os_pages_unmap(void *pages, size_t bytes);
void __real_os_lines_free(void *lines, size_t bytes);
void __real_arena_unmap_bytes(void *pages, size_t bytes);
}

#include <cerrno>
#include <cxxabi.h>

/* Relacy takes over these names. */
using real_thread = pthread_t;
using real_attributes = pthread_attr_t;
static const void *const real_errno = &errno;

#include <relacy/relacy.hpp>

namespace
{

constexpr size_t THREADS = MODEL_MOST_THREADS + 1;
constexpr size_t MOST_ATOMICS = 800;
constexpr size_t TABLE_SIZE = 1 << 16;
constexpr size_t PLAIN_GRAIN = 4;
constexpr size_t MOST_SPUN_ON = 8;
constexpr size_t MOST_UNMAPPED = 64;

/* Relacy's atomics must exist from the start, so each holds the difference from its first value. */
struct Shadow {
    rl::atomic<uint64_t> difference{0};
    uint64_t first = 0;

    uint64_t latest() const
    {
        return difference.debug_value() ^ first;
    }
};

struct Place {
    uintptr_t address;
    Shadow *shadow;
    rl::var_data *accesses;
};

/* A spin that saw nothing new is given the same values again, and not explored step by step. */
struct Spin {
    struct {
        const Shadow *shadow;
        uint64_t value;
    } seen[MOST_SPUN_ON];
    size_t count;
    bool has_paused;
};

void (*chosen_case)();
Place places[TABLE_SIZE];
Place *used_places[TABLE_SIZE / 2];
size_t place_count;

struct Execution;
Execution *execution;

struct Execution : rl::test_suite<Execution, 1> {
    static const rl::thread_id_t dynamic_thread_count = MODEL_MOST_THREADS;

    Shadow shadows[MOST_ATOMICS];
    size_t shadow_count = 0;
    Spin spins[THREADS] = {};
    struct {
        void *pages;
        size_t bytes;
        void (*give_back)(void *, size_t);
    } unmapped[MOST_UNMAPPED] = {};
    size_t unmapped_count = 0;
    unsigned running = 0; /* with no second thread, memory is left to itself */
    unsigned cpus = 1;
    bool threads_migrate = false;
    bool masks_change = false;
    uint64_t clock = 0;
    uint64_t tick = 0;

    void thread(unsigned)
    {
        execution = this;
        while (place_count > 0)
            *used_places[--place_count] = Place{};
        /* Under the long tick every spin runs out at once, and the CPUs seem to be crowded. */
        tick = rl::rand(2) ? 300000 : 20000000;
        chosen_case();
    }

    void after()
    {
        for (size_t i = 0; i < unmapped_count; i++)
            unmapped[i].give_back(unmapped[i].pages, unmapped[i].bytes);
        for (size_t i = 0; i < place_count; i++)
            if (used_places[i]->accesses)
                rl::ctx().var_dtor(used_places[i]->accesses);
    }
};

Place &place_of(uintptr_t address)
{
    size_t at = address * 0x9e3779b97f4a7c15 >> 48;
    while (places[at].address && places[at].address != address)
        at = (at + 1) % TABLE_SIZE;
    if (!places[at].address) {
        model_expect(place_count < TABLE_SIZE / 2, "room for the addresses");
        used_places[place_count++] = &places[at];
        places[at].address = address;
    }
    return places[at];
}

/* Real memory has the latest value. If it has another, the atomic was made anew. */
Shadow &shadow_of(const atomic_access &access)
{
    Shadow *&shadow = place_of(reinterpret_cast<uintptr_t>(access.address)).shadow;
    if (!shadow || shadow->latest() != access_peek(&access)) {
        model_expect(execution->shadow_count < MOST_ATOMICS, "room for the atomics");
        shadow = &execution->shadows[execution->shadow_count++];
        shadow->first = access_peek(&access);
    }
    return *shadow;
}

void note_access(Place &place, bool writes)
{
    if (!place.accesses)
        place.accesses = rl::ctx().var_ctor();
    rl::thread_info_base &thread = *rl::ctx().threadx_;
    model_expect(writes ? place.accesses->store(thread) : place.accesses->load(thread),
                 "no data race");
}

Shadow &shadow_of_futex(void *word)
{
    return shadow_of(atomic_access{ACCESS_LOAD, word, sizeof(uint32_t), 0, 0, 0, 0});
}

Spin &own_spin()
{
    return execution->spins[rl::thread_index()];
}

rl::memory_order order_of(int order)
{
    static const rl::memory_order orders[] = {rl::mo_relaxed, rl::mo_consume, rl::mo_acquire,
                                              rl::mo_release, rl::mo_acq_rel, rl::mo_seq_cst};
    return orders[order];
}

uint64_t load(const Shadow &shadow, int order)
{
    Spin &spin = own_spin();
    for (size_t i = 0; spin.has_paused && i < spin.count; i++)
        if (spin.seen[i].shadow == &shadow)
            return spin.seen[i].value;
    uint64_t value = shadow.difference.load(order_of(order), $) ^ shadow.first;
    if (order != __ATOMIC_RELAXED || spin.count == MOST_SPUN_ON)
        spin = Spin{};
    for (size_t i = 0; i < spin.count; i++)
        if (spin.seen[i].shadow == &shadow)
            spin.seen[i] = spin.seen[--spin.count];
    spin.seen[spin.count++] = {&shadow, value};
    return value;
}

void update(Shadow &shadow, const atomic_access &access, uint64_t before)
{
    uint64_t difference = access_result(&access, before) ^ shadow.first;
    if (access.kind == ACCESS_STORE) {
        shadow.difference.store(difference, order_of(access.order), $);
    } else if (access.kind != ACCESS_COMPARE_EXCHANGE) {
        shadow.difference.exchange(difference, order_of(access.order), $);
    } else {
        uint64_t expected = access.expected ^ shadow.first;
        shadow.difference.compare_exchange_strong(expected, difference, order_of(access.order), $,
                                                  order_of(access.failure_order), $);
    }
}

/* All imagined threads share the real one's thread-local variables. */
bool is_thread_local(const void *address)
{
    return address == real_errno || reinterpret_cast<uintptr_t>(address) -
                                            reinterpret_cast<uintptr_t>(abi::__cxa_get_globals()) <
                                        2 * sizeof(void *);
}

/* To give memory back is to write all of it. It is kept, so a late use shows as a race. */
void give_back_later(void *memory, size_t bytes, void (*give_back)(void *, size_t))
{
    if (!execution->running || !memory) {
        give_back(memory, bytes);
        return;
    }
    for (size_t i = 0; i < place_count; i++)
        if (used_places[i]->address - reinterpret_cast<uintptr_t>(memory) < bytes)
            note_access(*used_places[i], true);
    model_expect(execution->unmapped_count < MOST_UNMAPPED, "room for the mappings");
    execution->unmapped[execution->unmapped_count++] = {memory, bytes, give_back};
}

} // namespace

extern "C" {

void on_plain_access(const void *address, size_t size, bool writes)
{
    if (!rl::is_ctx() || !execution->running || is_thread_local(address))
        return;
    auto first = reinterpret_cast<uintptr_t>(address);
    for (uintptr_t at = first - first % PLAIN_GRAIN; at < first + size; at += PLAIN_GRAIN)
        note_access(place_of(at), writes);
}

uint64_t on_atomic_access(const atomic_access *access)
{
    if (!rl::is_ctx() || !execution->running)
        return access_perform(access);
    /* As a read it races with nothing but the memory's being given back. */
    note_access(place_of(reinterpret_cast<uintptr_t>(access->address) | 1), false);
    if (access->kind == ACCESS_LOAD)
        return load(shadow_of(*access), access->order);
    own_spin() = Spin{};
    rl::ctx().sched();
    rl::preemption_disabler at_once(rl::ctx());
    Shadow &shadow = shadow_of(*access);
    update(shadow, *access, shadow.latest());
    return access_perform(access);
}

/*
 * Sleeping and waking order nothing, so the code under test cannot lean on them. A sleep with a
 * time limit may end at any moment. A waker's load of a sleeper's mark may be stale, as on real
 * hardware.
 */
void os_futex_wait(uint32_t *word, uint32_t expected, uint64_t timeout_ns)
{
    own_spin() = Spin{};
    rl::yield(1, $);
    if (*word == expected)
        shadow_of_futex(word).difference.wait(rl::ctx(), timeout_ns != UINT64_MAX, true, $);
}

void os_futex_wake_all(uint32_t *word)
{
    rl::ctx().sched();
    shadow_of_futex(word).difference.wake(rl::ctx(), THREADS, $);
}

void os_futex_wake_one(uint32_t *word)
{
    rl::ctx().sched();
    shadow_of_futex(word).difference.wake(rl::ctx(), 1, $);
}

void __wrap_os_pages_unmap(void *pages, size_t bytes)
{
    give_back_later(pages, bytes, __real_os_pages_unmap);
}

void __wrap_os_lines_free(void *lines, size_t bytes)
{
    give_back_later(lines, bytes, __real_os_lines_free);
}

void __wrap_arena_unmap_bytes(void *pages, size_t bytes)
{
    give_back_later(pages, bytes, __real_arena_unmap_bytes);
}

void os_relax()
{
    own_spin().has_paused = true;
}

void os_yield()
{
    own_spin() = Spin{};
    rl::yield(1, $);
}

void os_nap()
{
    os_yield();
}

uint64_t os_now_ns()
{
    own_spin() = Spin{};
    return execution->clock += execution->tick;
}

int os_current_cpu()
{
    return static_cast<int>(execution->threads_migrate ? rl::rand(execution->cpus)
                                                       : rl::thread_index() % execution->cpus);
}

uintptr_t os_thread_identity()
{
    return rl::thread_index() + 1;
}

void os_allowed_mask(cpu_mask *mask)
{
    *mask = cpu_mask{};
    const bool is_pinned = execution->masks_change && rl::rand(2);
    if (is_pinned)
        cpu_mask_add(mask, rl::rand(execution->cpus));
    for (unsigned cpu = 0; !is_pinned && cpu < execution->cpus; cpu++)
        cpu_mask_add(mask, cpu);
}

void os_move_to_cpu(unsigned)
{
}

int imagined_thread_create(real_thread *thread, const real_attributes *, void *(*body)(void *),
                           void *argument)
{
    execution->running++;
    return rl::rl_pthread_create(reinterpret_cast<rl::rl_pthread_t *>(thread), nullptr, body,
                                 argument, $);
}

int imagined_thread_join(real_thread thread, void **)
{
    void *result;
    rl::rl_pthread_join(reinterpret_cast<rl::rl_pthread_t>(thread), &result, $);
    execution->running--;
    return 0;
}

int imagined_thread_bind(hwloc_topology_t, real_thread, hwloc_const_cpuset_t, int)
{
    return 0;
}

unsigned model_choose(unsigned count)
{
    return rl::rand(count);
}

void model_expect(bool holds, const char *what)
{
    if (holds)
        return;
    printf("expected: %s\n", what);
    RL_ASSERT(holds);
}

void model_set_cpus(unsigned count, bool threads_migrate)
{
    execution->cpus = count;
    execution->threads_migrate = threads_migrate;
}

void model_let_masks_change()
{
    execution->masks_change = true;
}
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        void (*run)();
    } cases[] = {{"barrier", check_barrier},
                 {"thread-barrier", check_thread_barrier},
                 {"unnumbered", check_unnumbered_waits},
                 {"destroyed", check_destroying_unnumbered},
                 {"directory", check_directory},
                 {"bypassed", check_bypassed_waits},
                 {"register", check_register},
                 {"posting-on-threads", check_posting_on_threads},
                 {"posting-on-fibers", check_posting_on_fibers}};
    for (const auto &each : cases)
        if (count == 3 && strcmp(words[1], each.name) == 0)
            chosen_case = each.run;
    if (!chosen_case) {
        fputs("usage: model-check CASE EXECUTIONS\n", stderr);
        return 2;
    }
    std::ostream unseen(nullptr);
    rl::test_params search;
    search.iteration_count = strtoul(words[2], nullptr, 10);
    search.execution_depth_limit = 200000;
    search.output_stream = search.progress_stream = &unseen;
    bool holds = rl::simulate<Execution>(search);
    printf("%s: %s, after %llu executions\n", words[1], rl::test_result_str(search.test_result),
           static_cast<unsigned long long>(search.stop_iteration));
    return !holds;
}
