#include "measure/replay.h"

#include "base/allocate.h"

struct operation {
    uint64_t round : 63;
    uint64_t is_write : 1;
    uint64_t addresses[2]; /* by enum replay_registers */
    uint64_t value;
};

struct script {
    LIST_OF(struct operation) operations;
    uint64_t last_round;
    uint64_t output;
};

static LIST_OF(struct script) scripts; /* by thread */

/*
 * Low addresses index an array, and the rest a hash table, which is slower. A processor's own
 * register is of the same kind as the one that it stands for, so that only the sharing differs.
 */
static uint64_t own_address(uint64_t address, size_t thread)
{
    const uint64_t threads = scripts.count;
    const uint64_t flat_count = padded_flat_count(threads);
    if (address < flat_count)
        return thread * (flat_count / threads) + address % (flat_count / threads);
    return flat_count + address % (UINT64_MAX / 2 / threads) * threads + thread;
}

static void record_event(void *unused, pram_processor *by, const struct event *event)
{
    (void)unused;
    (void)by;
    struct script *script = &scripts.each[event->thread];
    if (event_takes_round(event)) {
        LIST_ADD(script->operations,
                 (struct operation){event->round & INT64_MAX,
                                    event->kind != EVENT_READ,
                                    {event->address, own_address(event->address, event->thread)},
                                    event->value});
    } else if (event->kind == EVENT_RETURN) {
        script->last_round = event->round;
        script->output = event->value;
    }
}

struct observer replay_record(size_t threads)
{
    FOR_EACH (script, scripts)
        free(script->operations.each);
    free(scripts.each);
    scripts.each = allocate(threads, sizeof *scripts.each);
    scripts.count = threads;
    return (struct observer){.see = record_event};
}

/* This is a measurement and no algorithm, so a processor may know which thread it is. */
static inline uint64_t play(pram_processor *self, enum replay_registers registers)
{
    const struct script *script = &scripts.each[self->thread->index];
    uint64_t round = 0;
    FOR_EACH (operation, script->operations) {
        if (operation->round > round + 1)
            pram_pause(self, operation->round - round - 1);
        round = operation->round;
        if (operation->is_write)
            pram_write(self, operation->addresses[registers], operation->value);
        else
            pram_read(self, operation->addresses[registers]);
    }
    if (script->last_round > round)
        pram_pause(self, script->last_round - round);
    return script->output;
}

static uint64_t play_as_recorded(pram_processor *self, const pram_parameters *unused)
{
    (void)unused;
    return play(self, REPLAY_AS_RECORDED);
}

static uint64_t play_on_own_registers(pram_processor *self, const pram_parameters *unused)
{
    (void)unused;
    return play(self, REPLAY_ON_OWN_REGISTERS);
}

pram_algorithm replay_algorithm(const pram_algorithm *original, enum replay_registers registers)
{
    pram_algorithm replay = algorithm_copy(original);
    replay.run = registers == REPLAY_AS_RECORDED ? play_as_recorded : play_on_own_registers;
    replay.registers = 0;
    replay.fewest_cells = 0;
    return replay;
}
