/* Runs the Python program in plots/, which draws with matplotlib. */
#ifndef REPORT_PLOTTER_H
#define REPORT_PLOTTER_H

#include "cli/json.h"

#include <stdbool.h>

/* Gets each figure's file, and the page under the name "". False, having said why, to give up. */
typedef bool plotter_receiver(const char *name, const char *contents, size_t length, void *context);

/* Returns an exit status, having said any cause. */
int plotter_draw(const json_t *request, plotter_receiver *receive, void *context);

#endif
