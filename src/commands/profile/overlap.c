#include "commands/profile/overlap.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#define NEARLY_ALWAYS 0.9

static int compare_longest_first(const void *left, const void *right)
{
    const struct layer *a = left;
    const struct layer *b = right;
    if (a->seconds != b->seconds)
        return a->seconds < b->seconds ? 1 : -1;
    return (a->thread > b->thread) - (a->thread < b->thread);
}

size_t overlap_stack(struct layer *layers, size_t count, double length, size_t most)
{
    if (count == 0)
        return 0;
    qsort(layers, count, sizeof *layers, compare_longest_first);
    const bool has_master = layers[0].seconds >= NEARLY_ALWAYS * length;
    for (size_t into = 0; into + 1 < count && into < most;) {
        if (into > 0 && has_master && count <= most)
            break;
        struct layer *least = &layers[count - 1];
        const double poured = fmin(least->seconds, length - layers[into].seconds);
        layers[into].seconds += poured;
        least->seconds -= poured;
        least->given_to_first += into == 0 ? poured : 0;
        if (least->seconds <= 0)
            count--;
        else
            into++;
    }
    return count < most ? count : most;
}
