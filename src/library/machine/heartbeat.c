#include "machine/heartbeat.h"

#include "engine/thread_state.h"
#include "machine/machine.h"

/*
 * These functions read what the machine's threads are writing with plain stores. A stale or mixed
 * value does no harm, since it is only compared with the one before. A thread's state stays mapped
 * for as long as the machine does.
 */
#define READS_RUNNING_THREADS __attribute__((no_sanitize("address", "thread")))
#define PEEK(value) (*(const volatile __typeof__(value) *)&(value))

void machine_set_heartbeat(pram_machine *machine, struct heartbeat *heartbeat)
{
    machine->heartbeat = heartbeat;
}

READS_RUNNING_THREADS uint64_t machine_position(const pram_machine *machine)
{
    const struct run *run = &machine->run;
    uint64_t position = 0;
    for (size_t i = 0; i < run->threads; i++) {
        const struct thread_state *thread = PEEK(run->reports[i].live);
        if (thread)
            position += scramble(PEEK(thread->counts.reads) + PEEK(thread->counts.writes) +
                                 PEEK(thread->round) + i) +
                        (uintptr_t)PEEK(thread->running);
    }
    return position;
}

READS_RUNNING_THREADS bool heartbeat_describe_stall(struct heartbeat *heartbeat,
                                                    const pram_machine *machine)
{
    const struct run *run = &machine->run;
    const uint64_t start_ns = atomic_load(&run->start_ns);
    if (!atomic_load(&machine->busy))
        return false;
    heartbeat->n = run->processors;
    heartbeat->seed = PEEK(run->seed);
    const double timeout = PEEK(run->timeout_seconds);
    heartbeat->is_past_timeout =
        start_ns && timeout > 0 && (double)(os_now_ns() - start_ns) * 1e-9 > timeout;
    for (size_t i = 0; i < run->threads; i++) {
        const struct thread_state *thread = PEEK(run->reports[i].live);
        const pram_processor *processor = thread ? PEEK(thread->running) : NULL;
        const char *line = processor ? PEEK(processor->line) : NULL;
        if (line) {
            snprintf(heartbeat->line, sizeof heartbeat->line, "%s", source_line(line));
            break;
        }
    }
    return true;
}
