/* The thread engine: each processor is an OS thread. */
#include "machine/host.h"

struct thread_state {
    struct host host;
    pram_processor processor;
};

_Static_assert(sizeof(struct thread_state) <= CREW_STATE_BYTES, "a thread's state must fit");

static void run_program(struct thread_state *state, const struct run *run)
{
    if (setjmp(state->host.unwind))
        return;
    uint64_t output = run->program(&state->processor, run->argument);
    if (run->outputs)
        run->outputs[state->processor.random.processor] = output;
}

void threads_run(void *machine, size_t member)
{
    struct pram_machine *owner = machine;
    struct thread_state *state = crew_state(&owner->crew, member);
    state->processor = (pram_processor){.host = &state->host, .random.processor = (uint32_t)member};
    if (host_begin(&state->host, owner, member))
        run_program(state, &owner->run);
    host_count_processor(&state->host, &state->processor);
    host_end(&state->host);
}
