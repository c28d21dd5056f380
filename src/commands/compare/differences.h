/* Warnings of what else differs between two saved results, such as their machines or settings. */
#ifndef COMPARE_DIFFERENCES_H
#define COMPARE_DIFFERENCES_H

#include "results/kind.h"

/*
 * Sentences on what differs between two results besides their times, and on what spoils one. They
 * are like for like if the machine, the settings and the compilers are the same.
 */
text_list differences_list(const struct result_file *old_file, const struct result_file *new_file,
                           bool *is_like_for_like);

#endif
