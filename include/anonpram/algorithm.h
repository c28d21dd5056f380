/*
 * All that a file needs which holds one naming algorithm. It defines `anonpram_algorithm`, and
 * `anonpram run FILE.c` runs it. Calls made through this header tell the checker their line.
 */
#ifndef ANONPRAM_ALGORITHM_H
#define ANONPRAM_ALGORITHM_H

#include <anonpram/descriptor.h>
#include <anonpram/procedures.h>
#include <anonpram/ranges.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The library's own algorithms take a symbol each. A copy of one is an algorithm file as it is. */
#ifdef ANONPRAM_VERSION
#define PRAM_DESCRIPTOR(symbol) symbol
#else
#define PRAM_DESCRIPTOR(symbol) anonpram_algorithm
extern PRAM_API const pram_algorithm anonpram_algorithm;
#endif

/* The rest serves the macros below, and is not for use by name. */
static inline pram_processor *pram_at_(const char *line, pram_processor *self)
{
    *(const char **)self = line;
    return self;
}

/*
 * An argument may itself call pram_read, which records its own line. So these record the caller's
 * line after the arguments have been evaluated.
 */
static inline void pram_write_at_(const char *line, pram_processor *self, bool condition,
                                  pram_address X, uint64_t value)
{
    pram_write_if(pram_at_(line, self), condition, X, value);
}

static inline bool pram_claim_at_(const char *line, pram_processor *self, pram_address Pad,
                                  uint64_t value)
{
    return pram_claim(pram_at_(line, self), Pad, value);
}

#ifdef __cplusplus
}
#endif

#define PRAM_TEXT_(number) #number
#define PRAM_LINE_TEXT_(number) PRAM_TEXT_(number)
#define PRAM_LINE_ __FILE__ ":" PRAM_LINE_TEXT_(__LINE__)

#define pram_write(self, ...) pram_write_at_(PRAM_LINE_, self, true, __VA_ARGS__)
#define pram_write_if(...) pram_write_at_(PRAM_LINE_, __VA_ARGS__)
#define pram_claim(...) pram_claim_at_(PRAM_LINE_, __VA_ARGS__)
#define pram_count_attempt(self) pram_count_attempt(pram_at_(PRAM_LINE_, self))
#define pram_walk_to_size(self) pram_walk_to_size(pram_at_(PRAM_LINE_, self))
#define pram_read(self, ...) pram_read(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_pause(self, ...) pram_pause(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_random(self, ...) pram_random(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_reserve(self, ...) pram_reserve(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_phase(self, ...) pram_phase(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_increment(self, ...) pram_increment(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_anyone(self, ...) pram_anyone(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_walk_among(self, ...) pram_walk_among(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_take_position(self, ...) pram_take_position(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_verify_collision(self, ...)                                                           \
    pram_verify_collision(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_verify_repeatedly(self, ...)                                                          \
    pram_verify_repeatedly(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_rank(self, ...) pram_rank(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_rank_in_place(self, ...) pram_rank_in_place(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_reserve_knockout_tree(self, ...)                                                      \
    pram_reserve_knockout_tree(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_rank_by_knockout(self, ...)                                                           \
    pram_rank_by_knockout(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_rank_unless_vetoed(self, ...)                                                         \
    pram_rank_unless_vetoed(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_loses_duel(self, ...) pram_loses_duel(pram_at_(PRAM_LINE_, self), __VA_ARGS__)
#define pram_contend_for_name(self, ...)                                                           \
    pram_contend_for_name(pram_at_(PRAM_LINE_, self), __VA_ARGS__)

#endif
