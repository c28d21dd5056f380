/*
 * Where results go. A file is replaced only when the first record has been written whole, and from
 * then on it holds whole records whatever happens to the process or the disk.
 */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/columns.h"
#include "cli/terminal.h"

#include <stdbool.h>
#include <sys/types.h>

/* What a subcommand writes. Markdown and LaTeX are styles of a table. HTML is made from JSON. */
enum format {
    FORMAT_TABLE,
    FORMAT_JSON,
    FORMAT_CSV
};

/* For output_open, which knows this name by its address. */
extern const char STANDARD_ERROR[];

struct output {
    const char *name; /* as the user gave it, or NULL for standard output */
    char *path;       /* of a regular file, with links resolved; NULL for a stream */
    int descriptor;   /* -1 until a regular file's first record */
    off_t length;
    const char *ending; /* what follows that length for now */
    bool is_stream;
    bool is_for_people;          /* so on a terminal, long lines are broken; set it after opening */
    bool leaves_standard_output; /* to a user's program, even if the results have nowhere to go */
    const struct markup *markup; /* NULL unless it is a document */
    bool lists_all;              /* for its style */
    bool wants_summary;          /* of a run's trials, in their place */
    /*
     * NULL, or it makes the file's contents from all that was written, as the output is closed. If
     * it fails, it empties the text only if it has saved that elsewhere.
     */
    bool (*convert)(struct buffer *written, const char *name);
    struct buffer unconverted;
    /* NULL, or this output only adds to that text, which is meant for that other output. */
    struct buffer *gathered;
    const struct output *gathered_for;
    bool failed;
    bool has_lost_results; /* by that failure, and they are yet to be printed in its place */
    /* NULL, or asked just before a regular file is replaced. If it refuses, it has said why. */
    bool (*may_replace)(const char *path, const void *context);
    const void *context;
};

/* Checks that the place can be written, and changes nothing there. Says why and exits if not. */
void output_open(struct output *output, const char *name);

/*
 * Writes the buffer as one record, and empties it. In a regular file `ending` follows it until the
 * next record, to keep the file valid. False, having said why once, if it could not be written.
 */
bool output_write(struct output *output, struct buffer *record, const char *ending);

/*
 * If the output has failed, prints the results on standard output, or if that is what failed, on
 * standard error. It may be closed. A report that cannot be made or written prints its JSON itself.
 */
void output_print_instead(struct output *output, const struct buffer *results);

/* False if anything failed to be written. */
bool output_close(struct output *output);

/* Writes and frees a whole result, closes the output, and returns the exit status. */
int output_finish(struct output *output, struct buffer *result);

/* True if the result went to a file, so that whoever called has not seen it. It may be closed. */
bool output_hides_answer(const struct output *output);

/* Writes the text to standard error, which leaves standard output to scripts, and frees it. */
void say_answer(struct buffer *answer);

/* True if it is a pipe or terminal whose reader has taken nothing for a quarter of a second. */
bool output_is_stalled(const struct output *output);

/* For two that are open and not yet written. */
bool output_is_same_place(const struct output *a, const struct output *b);

struct style output_style(const struct output *output);

#endif
