/*
 * Nothing can stop a processor that is stuck in its own code, so only another process can give up
 * on it. A heartbeat tells that process whether a machine's runs still make progress. It holds no
 * pointer, so it may lie in shared memory.
 *
 * The processors do nothing for it. The thread that supervises a run reads their counts of reads
 * and writes four times a second, or less often if it has very many threads.
 */
#ifndef MACHINE_HEARTBEAT_H
#define MACHINE_HEARTBEAT_H

#include <anonpram/machine.h>
#include <stdatomic.h>
#include <stdbool.h>

enum {
    HEARTBEAT_PERIOD_NS = 250000000,
    NS_PER_THREAD_LOOKED_AT = 100000 /* so that looking takes about a thousandth of the time */
};

static inline uint64_t heartbeat_period_ns(size_t threads)
{
    const uint64_t scaled = (uint64_t)NS_PER_THREAD_LOOKED_AT * threads;
    return scaled > HEARTBEAT_PERIOD_NS ? scaled : HEARTBEAT_PERIOD_NS;
}

struct heartbeat {
    _Atomic uint64_t beats; /* it rises after each run, and whenever a run is seen to have moved */
    /* The run under way. `n` is 0 between runs. */
    _Atomic uint64_t n;
    _Atomic uint64_t seed;
    /* These describe a run that has stopped moving, and are cleared when it moves again. */
    _Atomic bool is_past_timeout;
    _Atomic bool has_lost_thread; /* to pthread_exit, so the run can never end */
    char line[128]; /* of the last call by a processor that has not come back, or empty */
};

/* From now on the machine's runs report there, or with NULL nowhere. */
void machine_set_heartbeat(pram_machine *machine, struct heartbeat *heartbeat);

/*
 * A number that changes as long as the machine's run makes progress. Any thread may ask, unless
 * one of the machine's has called pthread_exit, which overwrites the state that this reads.
 */
uint64_t machine_position(const pram_machine *machine);

/*
 * For a run that has stopped moving: writes which it is and where it stands. False, with nothing
 * written, if the machine is not running. It may be asked as machine_position may.
 */
bool heartbeat_describe_stall(struct heartbeat *heartbeat, const pram_machine *machine);

static inline void heartbeat_beat(struct heartbeat *heartbeat)
{
    heartbeat->is_past_timeout = false;
    heartbeat->line[0] = '\0';
    heartbeat->beats++;
}

#endif
