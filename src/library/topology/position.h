/* A position says which package, NUMA node, cache and cluster a CPU lies in. */
#ifndef TOPOLOGY_POSITION_H
#define TOPOLOGY_POSITION_H

#include <stddef.h>

/* From the widest. A cluster is the CPUs of one core or, if that is more, of one L2 cache. */
enum position_level {
    LEVEL_PACKAGE,
    LEVEL_NUMA_NODE,
    LEVEL_LAST_CACHE,
    LEVEL_CLUSTER,
    LEVEL_CPU,
    LEVEL_THREAD,
    LEVEL_COUNT
};

struct position {
    unsigned labels[LEVEL_COUNT]; /* equal where that level is shared; the CPU's is its number */
};

/* Of a CPU that is not known to share anything. */
static inline struct position position_alone(unsigned cpu)
{
    struct position position = {{0}};
    position.labels[LEVEL_CLUSTER] = position.labels[LEVEL_CPU] = cpu;
    return position;
}

/* An order that puts those who share anything side by side. */
static inline int position_compare(const struct position *a, const struct position *b)
{
    for (int level = 0; level < LEVEL_COUNT; level++)
        if (a->labels[level] != b->labels[level])
            return a->labels[level] < b->labels[level] ? -1 : 1;
    return 0;
}

/* A Shell sort. qsort may call malloc, which a thread that plans its barrier must not. */
static inline void position_sort(struct position *positions, size_t count)
{
    for (size_t gap = count; gap > 1;) {
        gap = gap / 3 + 1;
        for (size_t next = gap; next < count; next++) {
            const struct position moved = positions[next];
            size_t at = next;
            for (; at >= gap && position_compare(&moved, &positions[at - gap]) < 0; at -= gap)
                positions[at] = positions[at - gap];
            positions[at] = moved;
        }
    }
}

/*
 * Among sorted positions that share the wider levels: where the group that begins at `first` ends.
 */
static inline size_t position_group_end(const struct position *sorted, size_t first, size_t end,
                                        int level)
{
    size_t next = first + 1;
    while (next < end && sorted[next].labels[level] == sorted[first].labels[level])
        next++;
    return next;
}

static inline size_t position_count_groups(const struct position *sorted, size_t first, size_t end,
                                           int level)
{
    size_t count = 0;
    for (; first < end; first = position_group_end(sorted, first, end, level))
        count++;
    return count;
}

#endif
