/*
 * Reads several rows at once, in short batches that alternate. A CPU's speed can change twofold
 * from one millisecond to the next, and this way each change falls on all the rows alike.
 *
 * Every reading gets new processes, since the place of memory matters too. Rows share one, and its
 * threads, where they can. A user's file, a row that brings its own threads, and each pinning get
 * their own, and those processes then take turns.
 */
#ifndef MEASURE_SIDE_BY_SIDE_H
#define MEASURE_SIDE_BY_SIDE_H

#include "measure/batches.h"

/* A busy process runs for whole time slices, which short batches would not span. */
static inline bool can_be_read_side_by_side(const struct timed_row *measured)
{
    return !measured->program && !measured->workers && !measured->will_collapse &&
           measured->situation != BESIDE_BUSY;
}

enum joint_outcome {
    JOINT_TAKEN,
    JOINT_FAILED, /* through one row's own fault, which its reading describes */
    JOINT_SPOILED /* as by a suspension, or a row that was cut off: read them one by one */
};

struct joint_request {
    const struct timed_row *const *rows; /* in a random order, and with one number of threads */
    size_t count;                        /* at most MOST_SIDE_BY_SIDE */
    unsigned repetition;
    void (*on_tick)(void *context);
    void *context;
};

/* `readings` has room for each row. */
enum joint_outcome side_by_side_take(const struct joint_request *request, struct reading *readings);

/*
 * Fills in the order of that many passes over the rows. Every second pass runs the one before it
 * backwards, so that a steady drift favours no row.
 */
void side_by_side_order(size_t *order, size_t rows, size_t passes, uint64_t *seed);

/*
 * Gives each row's typical time of a step, from its batches. A pass's pace is the geometric mean
 * over the rows, and a row's time is the median of its ratios to that, at the median pace. So the
 * ratio of two rows alone is their median ratio within passes, which one interruption cannot move.
 */
void side_by_side_times(const struct batch *const *batches, size_t rows, size_t passes,
                        double *step_seconds);

extern const struct subprocess_task batches_task;

#endif
