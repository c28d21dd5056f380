/* All that was read of one case. */
#ifndef MEASURE_RECORD_H
#define MEASURE_RECORD_H

#include "measure/base/statistics.h"
#include "measure/case.h"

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
    uint64_t iterations;
    struct figures figures;
    bool cut_off;
};

/* A zeroed record is empty. */
struct record {
    LIST_OF(struct repetition) repetitions;
    size_t cut_off; /* how many of them were */
    struct sample episodes;
    hwloc_bitmap_t seen_on;
};

void record_add(struct record *record, const struct bench_case *measured,
                const struct reading *reading);
void record_free(struct record *record);

/* True when most readings were cut off, so that more would only cost time. */
bool record_has_collapsed(const struct record *record);

/* That statistic of each figure, over the repetitions. */
struct figures record_aggregate(const struct record *record, double (*statistic)(struct sample *));

#endif
