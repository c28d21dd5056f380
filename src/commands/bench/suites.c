#include "commands/bench/suites.h"

#define SUITE(name) &name##_suite,
const struct suite *const suites[SUITE_COUNT] = {SUITES};

size_t suite_place(const char *name)
{
    size_t place = 0;
    while (place < SUITE_COUNT && !is_same_text(suites[place]->name, name))
        place++;
    return place;
}
