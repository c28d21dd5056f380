/*
 * What --summary prints: one flat row for each algorithm and n, for a paper or a spreadsheet. Each
 * column holds plain numbers in one unit, which its heading names.
 */
#ifndef RESULTS_SUMMARY_TABLE_H
#define RESULTS_SUMMARY_TABLE_H

#include "results/summary.h"

void summary_add_csv(struct buffer *into, summary_list entries);
void summary_add_table(struct buffer *into, summary_list entries, struct style style);

#endif
