/* The inside of a worker that holds a user's file. */
#ifndef MEASURE_HOSTING_H
#define MEASURE_HOSTING_H

#include "measure/workers/worker.h"

/*
 * The whole life of such a worker: it loads the file, and serves the one of the NULL-ended tasks
 * that the words after WORKER_OPTION name. Returns an exit status.
 */
int hosting_main(char *const *words, const struct worker_task *const *tasks);

/* What the file defines under that name, or NULL. */
void *hosted_symbol(const char *name);

/* The file's descriptor or NULL, and the checker of its variables. Both are NULL elsewhere. */
const pram_algorithm *hosted_algorithm(void);
struct checker *hosted_checker(void);

/* The libraries that were loaded along with the file. */
text_list hosted_libraries(void);

/* If the calling thread ends the worker, the command finds this number in the board's `tag`. */
void hosting_tag_thread(uint64_t tag);

#endif
