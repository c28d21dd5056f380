/* What --format and -o ask for. */
#ifndef CLI_OUTPUT_OPTIONS_H
#define CLI_OUTPUT_OPTIONS_H

#include "cli/arguments.h"

/* What makes -o FILE.html. It is the subcommand `report`, so main fills this in. */
struct page_maker {
    bool (*can_draw)(void);
    bool (*from_result)(struct buffer *json, const char *name);
    const char *kinds; /* the subcommands whose results it draws */
};

extern struct page_maker page_maker;

/*
 * Opens -o, or the file `name` in its place unless that is NULL. The format is what --format says,
 * or else the file's extension. For FILE.html it is JSON, from which the output makes a report.
 */
enum format argument_output_named(const struct arguments *arguments, const char *name,
                                  struct output *output);
enum format argument_output(const struct arguments *arguments, struct output *output);

/* The same for a result that has no report, so that FILE.html is refused. */
enum format argument_plain_output(const struct arguments *arguments, struct output *output);

/* Whether the name's extension is that of JSON or CSV. */
bool is_named_like_a_result(const char *name);

#endif
