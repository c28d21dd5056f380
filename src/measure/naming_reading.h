/* A reading of a naming algorithm: it times whole trials, and finds where their time goes. */
#ifndef MEASURE_NAMING_READING_H
#define MEASURE_NAMING_READING_H

#include "measure/timed_row.h"

/* The most time for the trial that warms up, and for the observed one after that long a reading. */
double naming_warming_seconds(const struct timed_row *measured);
double naming_observing_seconds(const struct timed_row *measured, double reading_seconds);

pram_status naming_measure(const struct timed_row *measured, unsigned repetition,
                           struct reading *reading);

#endif
