/* The benchmarks use this to create a thread barrier of a chosen shape. */
#ifndef THREAD_BARRIER_CREATE_H
#define THREAD_BARRIER_CREATE_H

#include "barrier/barrier.h"

#include <anonpram/thread_barrier.h>

/* pram_thread_barrier_create, held to one shape. */
pram_status thread_barrier_create(unsigned threads, enum barrier_shape shape,
                                  pram_thread_barrier **barrier, pram_error *error);

#endif
