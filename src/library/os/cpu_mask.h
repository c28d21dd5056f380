/* A set of CPU numbers, laid out as Linux lays out a thread's affinity. */
#ifndef OS_CPU_MASK_H
#define OS_CPU_MASK_H

#include "support/basics.h"
#include "support/limits.h"

#include <limits.h>
#include <stdbool.h>
#include <string.h>

enum {
    CPUS_IN_A_WORD = sizeof(unsigned long) * CHAR_BIT
};

struct cpu_mask {
    unsigned long words[(LIMIT_CPU_NUMBER + 1) / CPUS_IN_A_WORD];
};

static inline void cpu_mask_add(struct cpu_mask *mask, unsigned cpu)
{
    mask->words[cpu / CPUS_IN_A_WORD] |= 1UL << cpu % CPUS_IN_A_WORD;
}

/* Returns the number of CPUs in the mask, and lists them in ascending order unless `cpus` is NULL.
 */
static inline unsigned cpu_mask_list(const struct cpu_mask *mask, unsigned *cpus)
{
    unsigned count = 0;
    for (unsigned word = 0; word < COUNT_OF(mask->words); word++)
        for (unsigned long bits = mask->words[word]; bits; bits &= bits - 1, count++)
            if (cpus)
                cpus[count] = word * CPUS_IN_A_WORD + (unsigned)__builtin_ctzl(bits);
    return count;
}

/* The mask's one CPU, or -1 if it has more or none. */
static inline int cpu_mask_only(const struct cpu_mask *mask)
{
    unsigned only;
    return cpu_mask_list(mask, NULL) == 1 && cpu_mask_list(mask, &only) ? (int)only : -1;
}

static inline bool cpu_mask_equals(const struct cpu_mask *a, const struct cpu_mask *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

#endif
