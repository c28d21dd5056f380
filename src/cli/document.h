/*
 * A document is text for people, in Markdown or LaTeX. It is first written as for a plain file,
 * except that tables and drawings mark their lines. A markup then turns all the lines into its own.
 */
#ifndef CLI_DOCUMENT_H
#define CLI_DOCUMENT_H

#include "base/buffer.h"

/* `rows` is as for table_render. */
void document_add_table(struct buffer *into, const char *rows);

/* Lines that must stay as they are. */
void document_add_drawing(struct buffer *into, const char *lines);

struct document_table {
    size_t columns;
    size_t rows;        /* with the headings, which come first */
    const char **cells; /* row after row */
    bool *is_right;     /* by column */
};

/* Each function must keep a user's text as text. */
struct markup {
    void (*add_paragraph)(struct buffer *into, const char *line);
    void (*add_drawn_line)(struct buffer *into, const char *line, bool is_last);
    void (*add_table)(struct buffer *into, const struct document_table *table);
};

extern const struct markup markdown_markup;
extern const struct markup latex_markup;

void document_finish(struct buffer *text, const struct markup *markup);

#endif
