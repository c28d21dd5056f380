/*
 * A processor reads and writes through these functions when its own thread accesses the padded
 * registers, with no write queue in between. They cover every model.
 */
#ifndef ENGINE_ACCESSES_H
#define ENGINE_ACCESSES_H

#include "engine/thread_state.h"

/* Sets `read` and `write`. */
void accesses_choose(struct processor_calls *calls, const struct run *run);

#endif
