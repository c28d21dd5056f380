/* Runs the Python program in plots/, which draws with matplotlib. */
#ifndef REPORT_PLOTTER_H
#define REPORT_PLOTTER_H

#include "tool/buffer.h"

/* `folder` is where to save the figures, or NULL. Returns an exit status, having said any cause. */
int plotter_draw(const json_t *request, const char *folder, struct buffer *page);

#endif
