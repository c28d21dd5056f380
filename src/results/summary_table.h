/*
 * What --summary prints: one flat row for each algorithm and n, for a paper or a spreadsheet. Each
 * column is in one unit, which its heading names.
 */
#ifndef RESULTS_SUMMARY_TABLE_H
#define RESULTS_SUMMARY_TABLE_H

#include "results/summary.h"

void summary_add_csv(struct buffer *into, summary_list entries);

/* The same columns, and then the file's name, machine and settings. An empty buffer gets headings.
 */
void summary_add_joint_csv(struct buffer *into, summary_list entries, const char *file,
                           const struct context *context);

void summary_add_table(struct buffer *into, summary_list entries, struct style style);

#endif
