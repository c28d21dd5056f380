/* The result of `anonpram claims`, for people to read. */
#ifndef CLAIMS_VERDICTS_H
#define CLAIMS_VERDICTS_H

#include "results/result.h"

void verdicts_add_text(struct buffer *into, const struct result *result, bool lists_all,
                       struct style style);

#endif
