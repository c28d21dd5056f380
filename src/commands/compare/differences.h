#ifndef COMPARE_DIFFERENCES_H
#define COMPARE_DIFFERENCES_H

#include "results/result.h"

/* Sentences on what differs between two results besides their times, and on what spoils one. */
text_list differences_list(const struct result *before, const struct result *after);

#endif
