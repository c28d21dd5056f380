/* glibc's own barrier, which the preloaded library stands in front of. */
#ifndef PRELOAD_GLIBC_H
#define PRELOAD_GLIBC_H

#include <pthread.h>
#include <stdbool.h>

struct glibc {
    int (*init)(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned);
    int (*wait)(pthread_barrier_t *);
    int (*destroy)(pthread_barrier_t *);
    bool comes_first; /* in the order in which symbols are looked up, so we are never called */
    bool is_under_valgrind; /* whose race detectors understand only glibc's barrier */
};

extern struct glibc glibc;

/* Fills that in. It takes the dynamic linker's lock. */
void glibc_find(void);

#endif
