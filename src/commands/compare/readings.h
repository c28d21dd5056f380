/* The times in a result of `bench` or `run`, by the name of their row. */
#ifndef COMPARE_READINGS_H
#define COMPARE_READINGS_H

#include "measure/decision.h"
#include "measure/workload.h"
#include "results/name_index.h"
#include "results/reader.h"

/* A row's time in one file, in seconds. */
struct entrant {
    const char *name;
    double time;
    struct interval interval;
    double confidence; /* 0 where one reading gives no interval */
    bool is_bound;     /* its time is only known to be longer than this */
    const char *kind;  /* the algorithm, barrier or pattern that it times */
    const char *group; /* the size and case, which it shares with its rivals */
    enum role role;
    struct file_facts file;
    struct error_count duplicates;
    bool is_of_a_program; /* whose code may have changed, whatever its settings are */
    bool may_vanish;      /* a setting that a sweep tries only at the number that it advises */
};

typedef LIST_OF(struct entrant) entrant_list;

struct file_times {
    entrant_list rows; /* in the file's order */
    struct name_index by_name;
};

/* It refuses a file with two rows of one name. */
pram_status readings_gather(struct result_file *file, struct file_times *times, pram_error *error);

#endif
