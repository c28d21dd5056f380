/* The processor API, on either engine. thread_state.h says when an operation need not wait. */
#include "machine/operations.h"

#include "engine/thread_state.h"

#include <inttypes.h>

/* A processor that only pauses attends a round this often, so that it can still be stopped. */
enum {
    PAUSES_BETWEEN_ROUNDS = 1 << 16
};

static _Noreturn void abandon(pram_processor *self)
{
    self->thread->calls.abandon(self);
}

static __attribute__((cold, noinline)) _Noreturn void overflow(pram_processor *self)
{
    thread_fail_by_overflow(self->thread, max_u64(self->thread->round, self->last_operation));
    abandon(self);
}

/* A stack's guard must never stop the library's own code, which may hold a lock or a claim. */
static inline void check_stack(pram_processor *self)
{
    if (UNLIKELY(os_stack_pointer() < (uintptr_t)self->thread->stack_limit))
        overflow(self);
}

static inline void await(pram_processor *self, uint64_t round)
{
    if (round > self->thread->round)
        self->thread->calls.await(self, round);
}

/* For what takes no round, but must not happen before the writes that the processor has posted. */
static void catch_up(pram_processor *self)
{
    check_stack(self);
    await(self, self->last_operation);
}

/* A rule is broken in the processor's own round, which may be ahead of the open one. */
#define BREAK_RULE(self, status, ...)                                                              \
    (check_stack(self), await(self, (self)->clock),                                                \
     thread_fail((self)->thread, (self)->thread->round, status, __VA_ARGS__), abandon(self))

static __attribute__((cold, noinline)) _Noreturn void fail_over_budget(pram_processor *self,
                                                                       pram_address address)
{
    BREAK_RULE(self, PRAM_ERROR_REGISTER_LIMIT,
               "in round %" PRIu64 " a processor used address %" PRIu64
               ", past the budget of %" PRIu64 " registers",
               self->clock, address, self->thread->highest_address + 1);
}

static __attribute__((cold, noinline)) _Noreturn void fail_unreserved(pram_processor *self,
                                                                      pram_address address)
{
    char nearest[DIRECTORY_SENTENCE_SIZE];
    directory_describe_nearest(&self->thread->run->directory, self->reservations, address, nearest);
    BREAK_RULE(self, PRAM_ERROR_REGISTER_LIMIT,
               "in round %" PRIu64 " a processor used address %" PRIu64
               ", which it did not reserve, at %s. %s",
               self->clock, address, source_line(self->line), nearest);
}

static inline uint64_t take_round(pram_processor *self, pram_address address)
{
    check_stack(self);
    uint64_t round = processor_take_round(self);
    if (UNLIKELY(self->thread->needs_reservations && address >= self->next_address))
        fail_unreserved(self, address);
    if (UNLIKELY(address > self->thread->highest_address))
        fail_over_budget(self, address);
    return round;
}

static inline __attribute__((always_inline)) void await_read(pram_processor *self,
                                                             pram_address address)
{
    uint64_t round = take_round(self, address);
    if (round <= self->thread->readable) {
        self->second_read = address;
        return;
    }
    self->awaited = address;
    self->thread->calls.await(self, round);
}

static inline __attribute__((always_inline)) void await_write(pram_processor *self,
                                                              pram_address address)
{
    uint64_t round = take_round(self, address);
    struct thread_state *thread = self->thread;
    if (round <= thread->writable)
        return;
    self->awaited = address;
    /* To wait for a round is to say that one's write in it has been posted. */
    thread->calls.await(self, thread->posts && round <= thread->max_rounds ? round - 1 : round);
}

static inline uint64_t read_now(pram_processor *self, pram_address address)
{
    self->thread->counts.reads++;
    return self->thread->calls.read(self, address);
}

static inline void count_write(pram_processor *self, bool was_legal)
{
    if (UNLIKELY(!was_legal))
        abandon(self);
    self->thread->counts.writes++;
}

static uint64_t observed_time(const pram_processor *self)
{
    return self->thread->run->observer.timed ? os_now_ns() : 0;
}

static void show_event(pram_processor *self, struct event *event)
{
    const struct observer *observer = &self->thread->run->observer;
    event->end_ns = observed_time(self);
    event->processor = self->random.processor;
    event->thread = self->thread->index;
    event->round = self->clock;
    event->cpu = os_current_cpu();
    observer->see(observer->context, self, event);
}

static __attribute__((noinline)) uint64_t
operate_observed(pram_processor *self, enum event_kind kind, pram_address address, uint64_t value)
{
    struct event event = {.kind = kind,
                          .address = address,
                          .value = value,
                          .work_ns = self->thread->resumed_ns,
                          .wait_ns = observed_time(self)};
    const struct run *run = self->thread->run;
    if (run->adversary && !directory_holds(&run->directory, self->reservations, address)) {
        processor_take_round(self);
        fail_unreserved(self, address);
    }
    if (kind == EVENT_READ) {
        await_read(self, address);
        event.access_ns = observed_time(self);
        event.value = read_now(self, address);
        event.is_illegal = self->thread->read_was_illegal;
        self->thread->read_was_illegal = false;
        show_event(self, &event);
        if (event.is_illegal)
            abandon(self);
    } else {
        await_write(self, address);
        event.access_ns = observed_time(self);
        bool was_legal = self->thread->calls.write(self, address, value);
        event.is_illegal = !was_legal && rule_forbids(run->rule);
        show_event(self, &event);
        count_write(self, was_legal);
    }
    self->thread->resumed_ns = observed_time(self);
    return event.value;
}

static __attribute__((noinline)) void show_remark(pram_processor *self, enum event_kind kind,
                                                  const char *text, uint64_t value)
{
    check_stack(self);
    show_event(self, &(struct event){.kind = kind, .text = text, .value = value});
}

static inline void remark(pram_processor *self, enum event_kind kind, const char *text,
                          uint64_t value)
{
    if (UNLIKELY(self->thread->is_observed))
        show_remark(self, kind, text, value);
}

uint64_t processor_start(pram_processor *self)
{
    const struct run *run = self->thread->run;
    const size_t offset = self->random.processor * run->argument_stride;
    return run->program(self, offset ? (const char *)run->argument + offset : run->argument);
}

void processor_deliver(pram_processor *self, uint64_t output)
{
    const struct run *run = self->thread->run;
    if (run->delivers_early)
        check_stack(self);
    else
        catch_up(self);
    if (run->outputs)
        run->outputs[self->random.processor] = output;
    remark(self, EVENT_RETURN, NULL, output);
}

static uint64_t read_observed(pram_processor *self, pram_address address)
{
    return operate_observed(self, EVENT_READ, address, 0);
}

static void write_observed(pram_processor *self, pram_address address, uint64_t value)
{
    operate_observed(self, EVENT_WRITE, address, value);
}

static uint64_t read_unobserved(pram_processor *self, pram_address address)
{
    await_read(self, address);
    return read_now(self, address);
}

static void write_unobserved(pram_processor *self, pram_address address, uint64_t value)
{
    await_write(self, address);
    count_write(self, self->thread->calls.write(self, address, value));
}

struct operations processor_operations(bool is_observed)
{
    return is_observed ? (struct operations){read_observed, write_observed}
                       : (struct operations){read_unobserved, write_unobserved};
}

uint64_t pram_read(pram_processor *self, pram_address address)
{
    return self->thread->operations.read(self, address);
}

void pram_write(pram_processor *self, pram_address address, uint64_t value)
{
    self->thread->operations.write(self, address, value);
}

void pram_pause(pram_processor *self, uint64_t rounds)
{
    uint64_t max_rounds = self->thread->max_rounds;
    bool past_the_limit = rounds > max_rounds - self->clock;
    self->clock = past_the_limit ? max_rounds + 1 : self->clock + rounds;
    if (LIKELY(!past_the_limit && ++self->pauses < PAUSES_BETWEEN_ROUNDS))
        return;
    self->pauses = 0;
    check_stack(self);
    await(self, self->clock);
    /* Pauses of no rounds reach no barrier, where requests are otherwise seen. */
    if (!thread_answer_requests(self->thread))
        abandon(self);
}

static __attribute__((noinline)) uint64_t draw_from_adversary(pram_processor *self,
                                                              uint64_t highest)
{
    struct run *run = self->thread->run;
    const uint64_t value = adversary_draw(run->adversary, self->random.processor, highest);
    show_remark(self, EVENT_NOTE, EVENT_DRAW_TEXT, value);
    /* A loop that only draws reaches no barrier, where a failed run is otherwise stopped. */
    if (atomic_load(&run->failure.round) <= self->thread->round)
        abandon(self);
    return value;
}

uint64_t pram_random(pram_processor *self, uint64_t highest)
{
    self->thread->counts.random_bits += bit_width(highest);
    if (UNLIKELY(self->thread->is_observed) && self->thread->run->adversary)
        return draw_from_adversary(self, highest);
    return random_up_to(&self->random, self->thread->seed, highest);
}

static __attribute__((noinline)) pram_address reserve(pram_processor *self, const char *name,
                                                      uint64_t count)
{
    struct adversary *adversary = self->thread->run->adversary;
    const uint64_t gap = adversary ? RESERVATION_GAP : 0;
    uint64_t highest = self->thread->run->highest_address;
    uint64_t budget = highest == UINT64_MAX ? highest : highest + 1;
    pram_address first = self->next_address;
    name = name ? name : "(unnamed)";
    const uint64_t reserved = first - gap * self->reservations;
    const bool is_too_high = adversary && count >= UINT64_MAX - gap - first;
    if (is_too_high && highest == UINT64_MAX)
        adversary->ran_out_of_addresses = true;
    if (count > budget - reserved || is_too_high)
        BREAK_RULE(self, PRAM_ERROR_REGISTER_LIMIT,
                   "reserving %" PRIu64 " registers for %.39s, after %" PRIu64
                   " others, goes past the %s of %" PRIu64 " registers",
                   count, name, reserved, highest == UINT64_MAX ? "address space" : "budget",
                   budget);
    const struct reservation *other = directory_note(
        &self->thread->run->directory, self->thread->index, self->reservations, first, count, name);
    const bool is_noted = self->reservations < DIRECTORY_CAPACITY;
    self->reservations += is_noted;
    if (other)
        BREAK_RULE(self, PRAM_ERROR_PROGRAM,
                   "processors differ in reservation %" PRIu32 ": one takes %" PRIu64
                   " registers for %.39s, another %" PRIu64 " for %s",
                   self->reservations, count, name, other->count, other->name);
    self->next_address += count + is_noted * gap;
    return first;
}

/* The wait is kept out of reserve's large frame, since a fiber's deepest wait sets its memory. */
pram_address pram_reserve(pram_processor *self, const char *name, uint64_t count)
{
    /* Of two that differ, the later one is at fault. */
    catch_up(self);
    return reserve(self, name, count);
}

void pram_count_attempt(pram_processor *self)
{
    remark(self, EVENT_ATTEMPT, NULL, ++self->attempts);
}

void pram_phase(pram_processor *self, const char *name)
{
    remark(self, EVENT_PHASE, name, 0);
}

void pram_note(pram_processor *self, const char *variable, uint64_t value)
{
    remark(self, EVENT_NOTE, variable, value);
}

void pram_fail(pram_processor *self, const char *message)
{
    BREAK_RULE(self, PRAM_ERROR_PROGRAM, "%s", message ? message : "the program failed");
}
