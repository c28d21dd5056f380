/* Watching a run from outside the model. With no observer, an operation pays for one branch. */
#ifndef MACHINE_OBSERVER_H
#define MACHINE_OBSERVER_H

#include <anonpram/machine.h>
#include <stdbool.h>

enum event_kind {
    EVENT_READ,
    EVENT_WRITE
};

struct event {
    enum event_kind kind;
    uint32_t processor;
    uint32_t host; /* one host's events come one at a time; different hosts' may overlap */
    int cpu;
    uint64_t round;
    uint64_t address;
    uint64_t value;
    /* If timed: when its private work, its wait and its access began, and when that ended. */
    uint64_t work_ns;
    uint64_t wait_ns;
    uint64_t access_ns;
    uint64_t end_ns;
};

struct observer {
    void (*see)(void *context, const struct event *event); /* NULL for none */
    void *context;
    bool timed;
};

/* Call it between runs. It holds for all later ones. */
void machine_observe(pram_machine *machine, struct observer observer);

/* The OS threads that carry the processors. */
size_t machine_hosts(const pram_machine *machine);

#endif
