/* All that was read of one case. */
#ifndef MEASURE_RECORD_H
#define MEASURE_RECORD_H

#include "measure/base/statistics.h"
#include "measure/case.h"
#include "measure/decision.h"

/* Of one iteration, which is an episode or a trial. Times are in nanoseconds. */
struct figures {
    double real_time;
    double cpu_time;
    /* The rest are 0 except in naming. */
    double rounds;
    double operations;
    double round_time;
    double operation_time;
    double access_share;
    double private_share;
};

struct repetition {
    uint64_t turn;
    uint64_t duplicates;
    uint64_t iterations;
    struct figures figures;
    bool cut_off;
};

/* A zeroed record is empty. */
struct record {
    LIST_OF(struct repetition) repetitions;
    struct contender contender; /* the same times, to decide by */
    size_t cut_off;             /* how many of them were */
    struct sample episodes;
    hwloc_bitmap_t seen_on;
};

void record_add(struct record *record, const struct bench_case *measured, uint64_t turn,
                const struct reading *reading);
void record_free(struct record *record);

/* That statistic of each figure, over the repetitions. */
struct figures record_aggregate(const struct record *record, double (*statistic)(struct sample *));

#endif
