/*
 * Threads are coroutines, each with a virtual clock, and the one whose clock is earliest runs.
 * Those on one CPU take turns, in the order in which they asked for it.
 */
#ifndef SIMULATOR_SCHEDULER_H
#define SIMULATOR_SCHEDULER_H

#include "bench/tools/simulator/hardware.h"

#include <stddef.h>

enum {
    STACK_BYTES = 256 << 10
};

struct thread {
    uint64_t clock;
    uint64_t stores_done; /* when its store buffer will be empty */
    unsigned cpu;
    char *stack; /* NULL for the first thread, which stands outside the machine and costs nothing */
    void *context;
    void *(*body)(void *);
    void *argument;
    const void *sleeps_on;
    uint64_t fell_asleep;
    bool has_deadline; /* it then stays in the heap, with the deadline as its clock */
    bool has_ended;
    struct thread *next_on_cpu;
};

extern struct thread *self;

/* It begins once the caller waits, so until then its CPU may still be changed. */
struct thread *thread_create(void *(*body)(void *), void *argument);

void thread_spend(uint64_t ns);

/* Lets every thread with an earlier clock catch up. */
void thread_await_turn(void);

void thread_yield(void);
void thread_move(unsigned cpu);

/* UINT64_MAX is no deadline. */
void thread_sleep(const void *word, uint64_t deadline);
void thread_wake(const void *word, size_t most);

#endif
