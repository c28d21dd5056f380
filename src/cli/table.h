/* Aligned tables for people to read. */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "base/buffer.h"
#include "base/format_number.h"
#include "cli/terminal.h"

#include <stdbool.h>

/*
 * Rows are lines of tab-separated cells. A table too wide for its terminal is drawn in panels, one
 * below the other. A heading may start with these marks:
 *
 *     >  aligned right                ~  left for the later panels
 *     !  repeated in every panel      +  kept with the column before it
 */
void table_render(struct buffer *into, const char *rows, struct style style);

/* A file's text must neither break a table nor drive a terminal, so these make it printable. */
void add_printable(struct buffer *into, const char *text);
PRINTF_LIKE(2) void add_line(struct buffer *into, const char *format, ...);

#endif
