/* The list of the suites, which bench/suites/meson.build gives. */
#ifndef BENCH_SUITES_H
#define BENCH_SUITES_H

#include "commands/bench/suite.h"

#define SUITE(name) PLACE_OF_##name,
enum {
    SUITES SUITE_COUNT
};
#undef SUITE

extern const struct suite *const suites[SUITE_COUNT];

/* Its place in that list, or SUITE_COUNT if there is none of that name. */
size_t suite_place(const char *name);

#endif
