/* A reading of a naming algorithm: it times whole trials, and finds where their time goes. */
#ifndef MEASURE_NAMING_READING_H
#define MEASURE_NAMING_READING_H

#include "measure/series.h"
#include "measure/timed_row.h"

/* The most time for the trial that warms up, and for the observed one after that long a reading. */
double naming_warming_seconds(const struct timed_row *measured);
double naming_observing_seconds(const struct timed_row *measured, double reading_seconds);

pram_status naming_measure(const struct timed_row *measured, unsigned repetition,
                           struct reading *reading);

/* The other kinds of reading share these steps. */

struct series *naming_open_series(const struct timed_row *measured);

/* For the first trial of that repetition. It fills in the plan, which must outlast the request. */
struct series_request naming_request(const struct timed_row *measured, unsigned repetition,
                                     struct naming_plan *plan);

/* False, with the cause, unless all the trials ran. */
bool naming_run_trials(struct series *series, const struct series_request *request,
                       pram_error *error);

void naming_note_places(const struct series *series, struct reading *reading);

#endif
