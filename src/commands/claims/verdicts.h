/* The result of `anonpram claims`, for people to read. */
#ifndef CLAIMS_VERDICTS_H
#define CLAIMS_VERDICTS_H

#include "results/result.h"

void verdicts_add_text(struct buffer *into, const struct result *result, bool lists_all,
                       struct style style);

/* The bounds that failed, and the count of verdicts. */
void verdicts_add_answer(struct buffer *into, const struct result *result);

#endif
