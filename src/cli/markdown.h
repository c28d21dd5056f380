/*
 * Text for people, as GitHub's Markdown. The text is first written as for a file, except that
 * tables and drawings mark their lines. markdown_finish then makes a paragraph of each other line.
 */
#ifndef CLI_MARKDOWN_H
#define CLI_MARKDOWN_H

#include "base/buffer.h"

/* `rows` is as for table_render. */
void markdown_add_table(struct buffer *into, const char *rows);

/* Lines that must stay as they are. */
void markdown_add_drawing(struct buffer *into, const char *lines);

void markdown_finish(struct buffer *text);

#endif
