/* Between the cases, which are instrumented C, and Relacy. */
#ifndef MODEL_MODEL_H
#define MODEL_MODEL_H

#include <stdbool.h>

enum {
    MODEL_MOST_THREADS = 4 /* besides the one that runs the case */
};

/* A number below `count`. Relacy draws it, from the execution's seed. */
unsigned model_choose(unsigned count);

void model_expect(bool holds, const char *what);

/* The CPUs are 0 to count - 1. Threads that migrate are on any of them whenever they look. */
void model_set_cpus(unsigned count, bool threads_migrate);

/* Whenever a thread asks which CPUs it may use, it is told either all of them or any one. */
void model_let_masks_change(void);

void check_barrier(void);
void check_thread_barrier(void);
void check_unnumbered_waits(void);
void check_destroying_unnumbered(void);
void check_bypassed_waits(void);
void check_directory(void);
void check_register(void);
void check_posting_on_threads(void);
void check_posting_on_fibers(void);

#endif
