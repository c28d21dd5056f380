/* Turns a finished search into a row of the results of `check`. */
#ifndef CHECK_CHECK_ROW_H
#define CHECK_CHECK_ROW_H

#include "commands/check/checks.h"
#include "commands/check/search.h"

struct check_row check_row_of(const struct naming_plan *plan, const struct search *search);

#endif
