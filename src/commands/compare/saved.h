/* Compares two saved results of `bench` or `run`, row by row. */
#ifndef COMPARE_SAVED_H
#define COMPARE_SAVED_H

#include "commands/compare/changes.h"

/*
 * Reads the files, which the changes point into, and exits if it cannot. Returns NULL, or why a
 * slower row could have gone unseen.
 */
const char *saved_compare(struct changes *changes, struct result_file files[2], char *const *names);

#endif
