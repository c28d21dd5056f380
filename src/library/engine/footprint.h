/* This estimates, before a run starts, how much memory it will need on either engine. */
#ifndef ENGINE_FOOTPRINT_H
#define ENGINE_FOOTPRINT_H

#include <anonpram/descriptor.h>

/* Roughly the bytes of memory that n processors take for a run of that cost. */
double engine_footprint(uint64_t n, bool on_fibers, bool posts, const pram_cost *cost);

#endif
