/*
 * The rest of the project reaches the library's private parts only through this header, and a test
 * checks that. Nothing that it includes is installed or exported, so any of it may change.
 */
#ifndef LIBRARY_INTERNAL_H
#define LIBRARY_INTERNAL_H

/* Helpers, limits and Linux. */
#include "os/os.h"
#include "os/overflow.h"
#include "support/basics.h"
#include "support/error.h"
#include "support/limits.h"
#include "support/rcu.h"
#include "support/sanitizers.h"
#include "support/text.h"

/* Where threads sit, and how they start and meet. */
#include "barrier/round_barrier.h"
#include "barrier/textbook.h"
#include "engine/thread_pool.h"
#include "thread_barrier/create.h"
#include "topology/core_kinds.h"
#include "topology/cpu_list.h"
#include "topology/spread.h"
#include "topology/topology.h"

/* What the command shares with the libraries that it preloads. */
#include "preload/shared_file.h"
#include "preload/tally.h"

/* Planning, running and checking a trial. */
#include "engine/footprint.h"
#include "engine/thread_state.h"
#include "machine/heartbeat.h"
#include "machine/internal.h"
#include "memory/padded.h"
#include "naming/check.h"
#include "naming/naming.h"

#endif
