/* Collects the readings of one row of `bench`, and works out statistics over them. */
#ifndef MEASURE_ROW_READINGS_H
#define MEASURE_ROW_READINGS_H

#include "base/statistics.h"
#include "measure/decision.h"
#include "measure/timed_row.h"

/* Of one iteration, which is an episode or a trial. Times are in nanoseconds. */
struct figures {
    double real_time;
    double cpu_time;
    /* The rest are 0 except in naming. */
    double rounds;
    double operations;
    double round_time;
    double operation_time;
    double access_share; /* these two are NaN in a reading side by side */
    double private_share;
};

struct repetition {
    uint64_t turn;
    uint64_t duplicates;
    uint64_t iterations;
    struct figures figures;
    bool cut_off;
};

/* Zeroed, it is empty. */
struct row_readings {
    LIST_OF(struct repetition) repetitions;
    size_t cut_off; /* how many of them were cut off */
    bool has_failed;
    struct sample episodes;
    hwloc_bitmap_t seen_on;
};

void row_readings_add(struct row_readings *readings, struct contender *contender,
                      const struct timed_row *measured, uint64_t turn,
                      const struct reading *reading);
void row_readings_free(struct row_readings *readings);

/* That statistic of each figure, over the repetitions. */
struct figures row_readings_aggregate(const struct row_readings *readings,
                                      double (*statistic)(struct sample *));

#endif
