/* Draws a new result as an HTML page, when a subcommand is given -o FILE.html. */
#ifndef REPORT_PAGE_H
#define REPORT_PAGE_H

#include "base/buffer.h"

/* False, having said why, if Python or matplotlib is missing. */
bool page_can_be_drawn(void);

/*
 * Replaces a result's JSON with its report. If that fails, it says why and returns false, and it
 * saves the JSON beside `name`, so that the measurement is not lost.
 */
bool page_from_result(struct buffer *json, const char *name);

#endif
