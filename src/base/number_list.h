/* A list of numbers with a fixed capacity, such as the sizes given to -n. */
#ifndef BASE_NUMBER_LIST_H
#define BASE_NUMBER_LIST_H

#include "library/internal.h"

/* The values of n that a call asks for. */
struct number_list {
    uint64_t values[LIMIT_LIST_LENGTH];
    size_t count;
};

#endif
