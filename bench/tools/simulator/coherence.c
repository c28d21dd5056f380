/*
 * The simulator charges each access what moving its cache line would cost. A line has one writer or
 * many readers, and changes hands one request at a time. The CPUs of a core share its copy.
 */
#include "bench/tools/instrumented/hooks.h"
#include "bench/tools/simulator/scheduler.h"
#include "library/internal.h"

#include <string.h>

enum {
    LINE_BYTES = 64,
    TABLE_BITS = 20,
    NO_CORE = MOST_CORES
};

struct line {
    uintptr_t number;
    uint64_t free_at;
    uint64_t holders[MOST_CORES / 64];
    bool is_dirty;
    bool last_asked_to_write;
    unsigned last_asker;
};

static struct line lines[1 << TABLE_BITS];
static uint64_t link_free_at[BOUNDARY_COUNT][MOST_CORES];

static struct line *find_line(const void *address)
{
    uintptr_t number = (uintptr_t)address / LINE_BYTES;
    for (uint64_t tries = 0, at = scramble(number); tries < COUNT_OF(lines); tries++) {
        struct line *line = &lines[(at + tries) % COUNT_OF(lines)];
        if (line->number == 0 || line->number == number) {
            line->number = number;
            return line;
        }
    }
    simulator_fail("too many cache lines");
}

static unsigned own_core(void)
{
    return hardware.core_of[self->cpu];
}

static bool is_held(const struct line *line)
{
    return line->holders[own_core() / 64] >> own_core() % 64 & 1;
}

static bool lies_beyond(unsigned core, int boundary)
{
    return hardware.inside[core][boundary] != hardware.inside[own_core()][boundary];
}

static unsigned latency_to(unsigned core)
{
    for (int boundary = BOUNDARY_COUNT - 1; core != NO_CORE && boundary >= 0; boundary--)
        if (lies_beyond(core, boundary))
            return hardware.latency_ns[boundary];
    return HIT_NS;
}

/* A reader gets the line from the nearest holder. A writer must hear from the farthest. */
static unsigned find_supplier(const struct line *line, bool writes)
{
    if (line->last_asked_to_write)
        return line->last_asker;
    unsigned best = NO_CORE;
    for (unsigned word = 0; word < COUNT_OF(line->holders); word++) {
        for (uint64_t bits = line->holders[word]; bits; bits &= bits - 1) {
            unsigned core = 64 * word + (unsigned)__builtin_ctzll(bits);
            if (core != own_core() &&
                (best == NO_CORE || (writes ? latency_to(core) > latency_to(best)
                                            : latency_to(core) < latency_to(best))))
                best = core;
        }
    }
    return best;
}

/* Returns when the line's turn comes on the busiest link between the two cores. */
static uint64_t book_links(unsigned supplier)
{
    uint64_t start = self->clock;
    for (int boundary = 0; hardware.link_ns && supplier != NO_CORE && boundary < BOUNDARY_COUNT;
         boundary++) {
        for (int end = 0; end < 2 && lies_beyond(supplier, boundary); end++) {
            uint64_t *free_at =
                &link_free_at[boundary][hardware.inside[end ? supplier : own_core()][boundary]];
            start = max_u64(start, *free_at);
            *free_at = max_u64(*free_at, self->clock) + hardware.link_ns;
        }
    }
    return start;
}

/*
 * Returns when the transfer ends. The request gets there half-way, and until then changes nothing.
 */
static uint64_t fetch(struct line *line, bool writes, bool waits)
{
    unsigned supplier = find_supplier(line, writes);
    unsigned latency = latency_to(supplier);
    uint64_t start = max_u64(book_links(supplier), line->free_at);
    line->free_at = start + (writes || line->last_asked_to_write ? latency : SHARED_READ_NS);
    line->last_asked_to_write = writes;
    line->last_asker = own_core();
    if (waits) {
        self->clock = start + latency / 2;
        thread_await_turn();
    }
    if (writes)
        memset(line->holders, 0, sizeof line->holders);
    line->holders[own_core() / 64] |= UINT64_C(1) << own_core() % 64;
    line->is_dirty = writes;
    return start + latency;
}

/* The first thread's stack lies somewhere else in every run, and holds only what others read. */
static uintptr_t first_stack;

__attribute__((constructor)) static void find_first_stack(void)
{
    first_stack = (uintptr_t)__builtin_frame_address(0) - 4 * (uintptr_t)STACK_BYTES;
}

static bool is_free(const void *address)
{
    return !self->stack || (uintptr_t)address - first_stack < 5 * (uintptr_t)STACK_BYTES ||
           (uintptr_t)address - (uintptr_t)self->stack < STACK_BYTES;
}

static void load(const void *address)
{
    thread_await_turn();
    struct line *line = find_line(address);
    if (is_held(line))
        thread_spend(HIT_NS);
    else
        self->clock = fetch(line, false, true);
}

/* A plain store waits in the store buffer. An update drains that, and waits for the line. */
static void store(const void *address, bool is_update)
{
    if (is_update)
        self->clock = max_u64(self->clock, self->stores_done);
    thread_await_turn();
    struct line *line = find_line(address);
    uint64_t done = line->is_dirty && is_held(line) ? self->clock : fetch(line, true, is_update);
    self->stores_done = max_u64(self->stores_done, done);
    if (is_update)
        self->clock = done;
    thread_spend(is_update ? ATOMIC_HIT_NS : HIT_NS);
}

void on_plain_access(const void *address, size_t size, bool writes)
{
    if (is_free(address))
        return;
    for (size_t offset = 0; offset < size; offset += LINE_BYTES) {
        if (writes)
            store((const char *)address + offset, false);
        else
            load((const char *)address + offset);
    }
}

uint64_t on_atomic_access(const struct atomic_access *access)
{
    if (access->kind == ACCESS_LOAD ||
        (access->kind == ACCESS_STORE && access->order != __ATOMIC_SEQ_CST))
        on_plain_access(access->address, 1, access->kind == ACCESS_STORE);
    else if (!is_free(access->address))
        store(access->address, true);
    return access_perform(access);
}
