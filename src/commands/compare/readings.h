/* The times in a result of `bench` or `run`, by the name of their row. */
#ifndef COMPARE_READINGS_H
#define COMPARE_READINGS_H

#include "results/reader.h"

/* A row's time in one file, in seconds. */
struct entrant {
    const char *name;
    double time;
    struct interval interval;
    double confidence; /* 0 where one reading gives no interval */
    bool is_bound;     /* its time is only known to be longer than this */
};

typedef LIST_OF(struct entrant) entrant_list;

/* In the file's order. It refuses a file with two rows of one name. */
pram_status readings_gather(struct result_file *file, entrant_list *readings, pram_error *error);

/* NULL if there is none. */
const struct entrant *readings_find(entrant_list readings, const char *name);

#endif
