/* A function that fails uses these to write its message and return its status. */
#ifndef SUPPORT_ERROR_H
#define SUPPORT_ERROR_H

#include "support/basics.h"

#include <anonpram/status.h>

/* Writes the message, unless `error` is NULL. */
PRINTF_LIKE(2) void error_describe(pram_error *error, const char *format, ...);

/* Adds to the message, as far as there is room. */
PRINTF_LIKE(2) void error_append(pram_error *error, const char *format, ...);

/* A macro, so that static analysis sees which status comes back. */
#define FAIL(error, status, ...) (error_describe(error, __VA_ARGS__), status)
#define REFUSE(error, ...) FAIL(error, PRAM_ERROR_ARGUMENT, __VA_ARGS__)
#define OUT_OF_MEMORY(error, what) FAIL(error, PRAM_ERROR_RESOURCES, "out of memory for %s", what)

#endif
