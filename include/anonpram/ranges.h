/* From the real-valued expressions of a paper to loop counts and ranges. None takes a round. */
#ifndef ANONPRAM_RANGES_H
#define ANONPRAM_RANGES_H

#include <anonpram/processor.h>
#include <math.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Rounds up to at least 1, and to at most 2^64 - 1. Exact values stay exact. */
PRAM_API uint64_t pram_round_up(long double real);

/* The size of the range [1, real], less one, so that 2^64 fits. Larger ranges become 2^64. */
PRAM_API uint64_t pram_range_span(long double real);

/* count <= threshold, where a threshold that is whole on paper counts as whole. */
PRAM_API bool pram_at_most(uint64_t count, long double threshold);

/* n / ln n, which is 1 at n = 1. */
static inline long double pram_over_ln(uint64_t n)
{
    return n == 1 ? 1 : n / logl(n);
}

/* A random integer over a span. 2^64 wraps to 0, which is still unlike every other draw. */
static inline uint64_t pram_random_in_span(pram_processor *self, uint64_t span)
{
    return 1 + pram_random(self, span);
}

/* A random bin from 1 to `bins`, which an explanation shows. */
static inline uint64_t pram_throw_ball(pram_processor *self, uint64_t bins)
{
    uint64_t bin = 1 + pram_random(self, bins - 1);
    pram_note(self, "bin", bin);
    return bin;
}

/*
 * The number of coin tosses up to the first tails, but at most `highest`. So level j has
 * probability 2^-j, and the highest level among n processors is near lg n.
 */
static inline uint64_t pram_draw_level(pram_processor *self, uint64_t highest)
{
    uint64_t level = 1;
    while (level < highest && pram_random(self, 1))
        level++;
    pram_note(self, "own level", level);
    return level;
}

enum {
    PRAM_WIDE_LABEL_WORDS = 20
};

/* A label that may be wider than a register, so that its range is never cut down to 2^64. */
typedef struct pram_wide_label {
    uint64_t count;
    uint64_t words[PRAM_WIDE_LABEL_WORDS];
} pram_wide_label;

/* Draws from 1 to 1,280 bits. Errors: any other number fails the run. */
static inline void pram_draw_wide_label(pram_processor *self, pram_wide_label *label, uint64_t bits)
{
    if (bits < 1 || bits > UINT64_C(64) * PRAM_WIDE_LABEL_WORDS)
        pram_fail(self, "pram_draw_wide_label needs from 1 to 1280 bits");
    for (label->count = 0; bits > 64; bits -= 64)
        label->words[label->count++] = pram_random(self, UINT64_MAX);
    label->words[label->count++] = pram_random(self, UINT64_MAX >> (64 - bits));
}

/* Fresh registers name[0] to name[last]. */
static inline pram_address pram_reserve_array(pram_processor *self, const char *name, uint64_t last)
{
    return pram_reserve(self, name, last == UINT64_MAX ? last : last + 1);
}

#ifdef __cplusplus
}
#endif

#endif
