#include "tool/values.h"

#include "support/error.h"
#include "support/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

pram_status parse_whole(const char *option, const char *text, uint64_t lowest, uint64_t highest,
                        uint64_t *value, pram_error *error)
{
    const char *cursor = text;
    if (!text_take_number(&cursor, value) || *cursor || *value < lowest || *value > highest)
        return REFUSE(error, "%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%.64s'",
                      option, lowest, highest, text);
    return PRAM_OK;
}

pram_status parse_real(const char *option, const char *text, double lowest, double highest,
                       double *value, pram_error *error)
{
    char *end;
    *value = strtod(text, &end);
    bool decimal = *text && !text[strspn(text, "0123456789.eE+-")];
    if (!decimal || *end || !(*value >= lowest && *value <= highest))
        return REFUSE(error, "%s takes a number from %g to %g, not '%.64s'%s", option, lowest,
                      highest, text, strchr(text, ',') ? " (the decimal mark is a point)" : "");
    return PRAM_OK;
}

pram_status parse_share(const char *option, const char *text, uint64_t highest, uint64_t *index,
                        uint64_t *count, pram_error *error)
{
    const char *cursor = text;
    if (!text_take_number(&cursor, index) || *cursor++ != '/' ||
        !text_take_number(&cursor, count) || *cursor || *index < 1 || *index > *count ||
        *count > highest)
        return REFUSE(
            error, "%s takes auto, or I/N with I from 1 to N and N up to %" PRIu64 ", not '%.64s'",
            option, highest, text);
    return PRAM_OK;
}

pram_status parse_list(const char *option, const char *text, uint64_t lowest, uint64_t highest,
                       struct number_list *list, pram_error *error)
{
    list->count = 0;
    for (const char *cursor = text;; cursor++) {
        uint64_t value;
        if (!text_take_number(&cursor, &value) || (*cursor && *cursor != ',') || value < lowest ||
            value > highest)
            return REFUSE(error,
                          "%s takes whole numbers from %" PRIu64 " to %" PRIu64
                          ", separated by commas, not '%.64s'",
                          option, lowest, highest, text);
        if (list->count == LIMIT_LIST_LENGTH)
            return REFUSE(error, "%s takes at most %d numbers", option, LIMIT_LIST_LENGTH);
        for (size_t i = 0; i < list->count; i++)
            if (list->values[i] == value)
                return REFUSE(error, "%s lists %" PRIu64 " twice", option, value);
        list->values[list->count++] = value;
        if (!*cursor)
            return PRAM_OK;
    }
}
