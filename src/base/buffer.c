#include "base/buffer.h"

#include "base/allocate.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *make_room(struct buffer *buffer, size_t length)
{
    if (!buffer->text || buffer->length + length >= buffer->capacity) {
        buffer->capacity = 2 * (buffer->length + length) + 64;
        buffer->text = reallocate(buffer->text, buffer->capacity, 1);
    }
    char *room = buffer->text + buffer->length;
    buffer->length += length;
    room[length] = '\0';
    return room;
}

void buffer_add(struct buffer *buffer, const char *text, size_t length)
{
    memcpy(make_room(buffer, length), text, length);
}

void buffer_print_list(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    vsnprintf(make_room(buffer, length), length + 1, format, again);
    va_end(again);
}

void buffer_print(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(buffer, format, arguments);
    va_end(arguments);
}

void buffer_read(struct buffer *buffer, int descriptor)
{
    char chunk[1 << 14];
    for (ssize_t got; (got = read(descriptor, chunk, sizeof chunk)) > 0;)
        buffer_add(buffer, chunk, (size_t)got);
}

const char *buffer_keep(struct buffer *buffer)
{
    char *kept = allocate_for_good(buffer->length + 1);
    memcpy(kept, buffer->text ? buffer->text : "", buffer->length);
    buffer_free(buffer);
    return kept;
}

const char *keep_text(const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(&text, format, arguments);
    va_end(arguments);
    return buffer_keep(&text);
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->text);
    *buffer = (struct buffer){0};
}
