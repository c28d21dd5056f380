/* Joins the shards of a run. */
#ifndef MERGE_MERGER_H
#define MERGE_MERGER_H

#include "commands/run/writer.h"
#include "results/reader.h"

struct merger {
    struct result_file *files;
    size_t file_count;
    struct merged_row *rows;
    size_t row_count;
    bool complete;
};

/* Reads and checks the files. False, having said all that is wrong. Destroy it either way. */
bool merger_read(struct merger *merger, char *const *names, size_t count);

/* Writes what the unsplit run would have. False if that failed or was stopped. */
bool merger_write(const struct merger *merger, struct output *output, enum format format);

void merger_destroy(struct merger *merger);

#endif
