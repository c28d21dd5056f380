/* Finds out whether an output has colour, a cursor and a width, and wraps text to fit it. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include <stdbool.h>
#include <stddef.h>

/* A zeroed one is for a file or a pipe. */
struct style {
    bool has_colour;
    bool has_cursor;  /* a line can be drawn again */
    size_t width;     /* 0 for no limit */
    bool is_document; /* in Markdown or LaTeX */
    bool lists_all;   /* the user asked for details that are usually left out */
};

struct style terminal_style(int descriptor);

/*
 * Hands the text to `add` in pieces, with lines that are too long broken between words. The rest of
 * such a line goes under its last column, if it has columns.
 */
void terminal_wrap(const char *text, size_t width,
                   void (*add)(const char *piece, size_t length, void *context), void *context);

#endif
