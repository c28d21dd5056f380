/*
 * Each processor draws from a private stream of random bits. Philox makes them: its key is the
 * seed, and its counter holds the processor's number and how many words that processor has drawn.
 */
#ifndef ENGINE_RANDOM_H
#define ENGINE_RANDOM_H

#include "support/basics.h"

/* Philox needs no vectors, and their header takes seconds to compile and lint in every file. */
#define R123_USE_SSE 0
#include <Random123/philox.h>

struct random_stream {
    uint64_t words_drawn;
    uint64_t spare_bits;
    uint32_t spare_count;
    uint32_t processor;
};

/* `count` is from 1 to 64, and the stream has that many spare bits. */
static inline uint64_t random_take_spare(struct random_stream *stream, unsigned count)
{
    uint64_t bits = stream->spare_bits & (UINT64_MAX >> (-count & 63));
    stream->spare_bits = stream->spare_bits >> ((count - 1) & 63) >> 1;
    stream->spare_count -= count;
    return bits;
}

/* Apart, since Philox needs many registers and most draws do without it. */
static __attribute__((noinline, unused)) uint64_t random_refilling(struct random_stream *stream,
                                                                   uint64_t seed, uint64_t highest)
{
    const unsigned count = bit_width(highest);
    uint64_t draw;
    do {
        /* Leftover bits too few for a draw are dropped. */
        if (stream->spare_count < count) {
            philox2x64_ctr_t counter = {{stream->words_drawn++, stream->processor}};
            stream->spare_bits = philox2x64(counter, (philox2x64_key_t){{seed}}).v[0];
            stream->spare_count = 64;
        }
        draw = random_take_spare(stream, count);
    } while (draw > highest);
    return draw;
}

/* Unbiased, by rejection. */
static inline uint64_t random_up_to(struct random_stream *stream, uint64_t seed, uint64_t highest)
{
    if (highest == 0)
        return 0;
    const unsigned count = bit_width(highest);
    if (LIKELY(stream->spare_count >= count)) {
        const uint64_t draw = random_take_spare(stream, count);
        if (draw <= highest)
            return draw;
    }
    return random_refilling(stream, seed, highest);
}

#endif
