/* Shows a profile to people. */
#ifndef PROFILE_PROFILE_TEXT_H
#define PROFILE_PROFILE_TEXT_H

#include "cli/table.h"
#include "commands/profile/profile_result.h"

/* For `struct result_kind`. */
void profile_add_text(struct buffer *into, const void *result, struct style style);
void profile_add_answer(struct buffer *into, const void *result, struct style style);

/* As in "between solve.c:10 and solve.c:42". */
const char *serial_part_describe(const struct serial_part *part);

#endif
