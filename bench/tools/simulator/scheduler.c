#include "bench/tools/simulator/scheduler.h"

#include "library/internal.h"

#include <stdlib.h>

enum {
    MOST_THREADS = 2048,
    SCATTERING_PRIME = 1009
};

/* Boost.Context's switch. */
struct transfer {
    void *context;
    void *data;
};
void *make_fcontext(void *top, size_t size, void (*entry)(struct transfer));
struct transfer jump_fcontext(void *context, void *data);

static struct cpu {
    struct thread *running;
    struct thread *first_waiting;
    struct thread *last_waiting;
    uint64_t slice_end;
} cpus[MOST_CPUS];

static struct thread threads[MOST_THREADS + 1] = {{.clock = 1000000000}};
static size_t thread_count = 1;
struct thread *self = threads;

/* A heap, by clock. */
static struct thread *ready[MOST_THREADS + 1];
static size_t ready_count;

/* Puts the thread at that place in the heap, or above it if its clock is earlier. */
static void rise(struct thread *thread, size_t at)
{
    for (; at > 0 && ready[(at - 1) / 2]->clock > thread->clock; at = (at - 1) / 2)
        ready[at] = ready[(at - 1) / 2];
    ready[at] = thread;
}

static void make_ready(struct thread *thread)
{
    rise(thread, ready_count++);
}

static size_t place_in_heap(const struct thread *thread)
{
    size_t at = 0;
    while (ready[at] != thread)
        at++;
    return at;
}

static struct thread *take_earliest(void)
{
    if (ready_count == 0)
        simulator_fail("every thread is asleep");
    struct thread *earliest = ready[0];
    struct thread *moved = ready[--ready_count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < ready_count; at = child) {
        child += child + 1 < ready_count && ready[child + 1]->clock < ready[child]->clock;
        if (ready[child]->clock >= moved->clock)
            break;
        ready[at] = ready[child];
    }
    ready[at] = moved;
    return earliest;
}

static void note_departure(struct transfer from)
{
    ((struct thread *)from.data)->context = from.context;
}

static void run_earliest(void)
{
    struct thread *leaving = self;
    self = take_earliest();
    if (self != leaving)
        note_departure(jump_fcontext(self->context, leaving));
}

static void let_others_catch_up(void)
{
    if (ready_count > 0 && ready[0]->clock < self->clock) {
        make_ready(self);
        run_earliest();
    }
}

static void take_cpu(void)
{
    struct cpu *cpu = &cpus[self->cpu];
    if (!self->stack)
        return;
    if (cpu->running) {
        self->next_on_cpu = NULL;
        *(cpu->first_waiting ? &cpu->last_waiting->next_on_cpu : &cpu->first_waiting) = self;
        cpu->last_waiting = self;
        run_earliest();
    }
    cpu->running = self;
    cpu->slice_end = self->clock + SLICE_NS;
}

static void leave_cpu(void)
{
    struct cpu *cpu = &cpus[self->cpu];
    if (!self->stack)
        return;
    struct thread *next = cpu->running = cpu->first_waiting;
    if (!next)
        return;
    cpu->first_waiting = next->next_on_cpu;
    next->clock = max_u64(next->clock, self->clock) + SWITCH_NS;
    make_ready(next);
}

void thread_spend(uint64_t ns)
{
    self->clock += self->cpu >= hardware.slow_from ? 2 * ns : ns;
}

void thread_move(unsigned cpu)
{
    let_others_catch_up();
    leave_cpu();
    self->cpu = cpu;
    take_cpu();
}

void thread_await_turn(void)
{
    let_others_catch_up();
    if (self->clock >= cpus[self->cpu].slice_end)
        thread_move(self->cpu);
}

void thread_yield(void)
{
    thread_spend(YIELD_NS);
    thread_move(self->cpu);
}

void thread_sleep(const void *word, uint64_t deadline)
{
    leave_cpu();
    self->sleeps_on = word;
    self->has_deadline = deadline != UINT64_MAX;
    self->fell_asleep = self->clock;
    if (self->has_deadline) {
        self->clock = deadline;
        make_ready(self);
    }
    run_earliest();
    self->sleeps_on = NULL;
    take_cpu();
}

void thread_wake(const void *word, size_t most)
{
    for (struct thread *sleeper = threads; most > 0 && sleeper < threads + thread_count;
         sleeper++) {
        if (sleeper->sleeps_on != word)
            continue;
        most--;
        sleeper->sleeps_on = NULL;
        thread_spend(WAKE_EACH_NS);
        /* On the waker's own CPU it only joins the queue, and no other CPU need be roused. */
        const uint64_t delay = self->stack && sleeper->cpu == self->cpu ? 0 : WAKE_DELAY_NS;
        const uint64_t wakes_at = max_u64(sleeper->fell_asleep, self->clock + delay);
        sleeper->clock = sleeper->has_deadline ? min_u64(sleeper->clock, wakes_at) : wakes_at;
        rise(sleeper, sleeper->has_deadline ? place_in_heap(sleeper) : ready_count++);
    }
}

static void live(struct transfer from)
{
    note_departure(from);
    take_cpu();
    self->body(self->argument);
    self->has_ended = true;
    thread_wake(self, SIZE_MAX);
    leave_cpu();
    run_earliest();
}

struct thread *thread_create(void *(*body)(void *), void *argument)
{
    if (thread_count > MOST_THREADS)
        simulator_fail("too many threads");
    /* A kernel spreads new threads evenly, but in no order that suits them. */
    unsigned cpu = hardware.cpus[(thread_count - 1) * SCATTERING_PRIME % hardware.cpu_count];
    struct thread *thread = &threads[thread_count++];
    *thread = (struct thread){.clock = self->clock,
                              .cpu = cpu,
                              .stack = aligned_alloc(CACHE_LINE, STACK_BYTES),
                              .body = body,
                              .argument = argument};
    if (!thread->stack)
        simulator_fail("out of memory");
    thread->context = make_fcontext(thread->stack + STACK_BYTES, STACK_BYTES, live);
    make_ready(thread);
    return thread;
}
