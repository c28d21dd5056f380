/*
 * Each file NAME.c here defines NAME_barriers, an array of workloads that ends in a zeroed one.
 * meson.build lists the files, in the order of their rows.
 */
#ifndef BENCH_BARRIERS_H
#define BENCH_BARRIERS_H

#include "measure/workload.h"

#ifdef __cplusplus
extern "C" {
#endif

#define BARRIER_FILE(name) extern const struct workload name##_barriers[];
BARRIER_FILES
#undef BARRIER_FILE

/* The barrier that the library exports. */
#define DEFAULT_BARRIER (&anonpram_barriers[0])

/* Its two calls, for workloads that build on it. */
void *default_barrier_create(const struct team *team);
void default_barrier_wait(struct member *member);

/*
 * Unsets the user's OpenMP settings, which could handicap a peer. Returns the name of one that it
 * unset, or NULL once none is left.
 */
const char *openmp_drop_setting(void);

#ifdef __cplusplus
}
#endif

#endif
