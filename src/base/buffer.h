/* Text that grows. A zeroed buffer is empty. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include "library/internal.h"

#include <stdarg.h>

struct buffer {
    char *text; /* NULL until something is added, and then ends in a NUL */
    size_t length;
    size_t capacity;
};

void buffer_add(struct buffer *buffer, const char *text, size_t length);
PRINTF_LIKE(2) void buffer_print(struct buffer *buffer, const char *format, ...);
__attribute__((format(printf, 2, 0))) void buffer_print_list(struct buffer *buffer,
                                                             const char *format, va_list arguments);

/* Adds what can be read there, up to the end or an error. */
void buffer_read(struct buffer *buffer, int descriptor);

/* These return text that lasts until the process ends. The first frees the buffer. */
const char *buffer_keep(struct buffer *buffer);
PRINTF_LIKE(1) const char *keep_text(const char *format, ...);

void buffer_free(struct buffer *buffer);

#endif
