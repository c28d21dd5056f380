/* The imagined machine: its CPUs, and what each thing costs on it, in nanoseconds. */
#ifndef SIMULATOR_HARDWARE_H
#define SIMULATOR_HARDWARE_H

#include <stdbool.h>
#include <stdint.h>

/* These are assumptions. */
enum {
    HIT_NS = 1,
    ATOMIC_HIT_NS = 6,
    SHARED_READ_NS = 4, /* between two reads that a clean line serves */
    PAUSE_NS = 20,
    CLOCK_NS = 10,
    YIELD_NS = 250,
    SWITCH_NS = 600,
    FUTEX_NS = 500,
    WAKE_EACH_NS = 500,
    WAKE_DELAY_NS = 30000, /* for an idle CPU to run the thread; measured on a virtual machine */
    SLICE_NS = 3000000
};

enum {
    MOST_CPUS = 512,
    MOST_CORES = 256
};

/* What a line must leave to get from one core to another. */
enum boundary {
    BOUNDARY_CORE,
    BOUNDARY_CACHE,
    BOUNDARY_PACKAGE,
    BOUNDARY_COUNT
};

struct hardware {
    unsigned cpu_count;
    unsigned cpus[MOST_CPUS]; /* those that may be used */
    unsigned core_of[MOST_CPUS];
    unsigned inside[MOST_CORES]
                   [BOUNDARY_COUNT]; /* a core's own number, its cache's and package's */
    unsigned latency_ns[BOUNDARY_COUNT];
    unsigned link_ns;   /* for which a line holds the link at each boundary that it crosses */
    unsigned slow_from; /* from this CPU on, a thread's own steps take twice as long */
};

extern struct hardware hardware;

/* Takes hwloc's synthetic syntax, and NULL or a list of the CPUs to use. False if one is wrong. */
bool hardware_lay_out(const char *topology, const char *cpus);

_Noreturn void simulator_fail(const char *why);

#endif
