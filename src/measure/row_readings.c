#include "measure/row_readings.h"

#include <math.h>
#include <string.h>

static struct figures figures_of(const struct timed_row *measured, const struct reading *reading)
{
    double iterations = (double)reading->iterations;
    double nanoseconds = reading->seconds * 1e9;
    struct figures figures = {nanoseconds / iterations,
                              .cpu_time = reading->cpu_seconds * 1e9 / iterations};
    if (!(reading->operations > 0))
        return figures;
    double cpu_seconds =
        reading->seconds *
        (double)min_u64(measured->workers ? measured->workers : UINT64_MAX, row_cpus(measured));
    figures.rounds = reading->rounds / iterations;
    figures.operations = reading->operations / iterations;
    figures.round_time = nanoseconds / reading->rounds;
    figures.operation_time = nanoseconds / reading->operations;
    figures.access_share = figures.private_share = NAN;
    if (isnan(reading->access_seconds))
        return figures;
    figures.access_share = fmin(1, reading->access_seconds / cpu_seconds);
    figures.private_share = fmin(1 - figures.access_share, reading->private_seconds / cpu_seconds);
    return figures;
}

void row_readings_add(struct row_readings *readings, struct contender *contender,
                      const struct timed_row *measured, uint64_t turn,
                      const struct reading *reading)
{
    const struct figures figures = figures_of(measured, reading);
    LIST_ADD(readings->repetitions,
             (struct repetition){turn, reading->duplicates, reading->iterations, figures,
                                 reading->cut_off});
    LIST_ADD(contender->timings, (struct timing){turn, figures.real_time, reading->cut_off});
    contender->has_collapsed =
        measured->will_collapse && reading->cut_off && readings->repetitions.count == 1;
    readings->cut_off += reading->cut_off;
    for (size_t i = 0; i < reading->timed_episodes; i++)
        sample_add(&readings->episodes, reading->episode_seconds[i] * 1e9);
    if (!readings->seen_on)
        readings->seen_on = hwloc_bitmap_alloc();
    for (unsigned cpu = 0; readings->seen_on && cpu <= LIMIT_CPU_NUMBER; cpu++)
        if (reading->seen_on[cpu])
            hwloc_bitmap_set(readings->seen_on, cpu);
}

void row_readings_free(struct row_readings *readings)
{
    free(readings->repetitions.each);
    sample_free(&readings->episodes);
    hwloc_bitmap_free(readings->seen_on);
    *readings = (struct row_readings){0};
}

struct figures row_readings_aggregate(const struct row_readings *readings,
                                      double (*statistic)(struct sample *))
{
    struct figures result;
    /* Every member is a double. */
    for (size_t offset = 0; offset < sizeof result; offset += sizeof(double)) {
        struct sample sample = {0};
        FOR_EACH (each, readings->repetitions) {
            const double figure = *(const double *)((const char *)&each->figures + offset);
            if (!isnan(figure))
                sample_add(&sample, figure);
        }
        *(double *)((char *)&result + offset) = sample.count > 0 ? statistic(&sample) : NAN;
        sample_free(&sample);
    }
    return result;
}
