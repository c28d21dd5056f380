/* A result file, cut down to what the plots need. */
#ifndef REPORT_PLOT_DATA_H
#define REPORT_PLOT_DATA_H

#include "base/buffer.h"

#include <jansson.h>

/*
 * The file's members and its name, without the trials. A run's summary is worked out afresh, since
 * a killed run has none. Whatever has an algorithm and an n gets that algorithm's bound on rounds.
 * A trace is handed on whole.
 */
pram_status plot_data_file(const char *name, json_t **plot_data, pram_error *error);

/* The same for the text that such a file would have. */
pram_status plot_data_text(const char *name, const struct buffer *text, json_t **plot_data,
                           pram_error *error);

#endif
