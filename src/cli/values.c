#include "cli/values.h"

#include "library/internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static bool multiply_by_power(uint64_t *value, uint64_t base, uint64_t exponent)
{
    if (base <= 1) {
        *value *= exponent ? base : 1;
        return true;
    }
    for (; *value && exponent > 0; exponent--)
        if (__builtin_mul_overflow(*value, base, value))
            return false;
    return true;
}

/* The rest of 1e6 or 2.5e3, worked out in whole numbers so that nothing is rounded. */
static bool take_scientific(const char **cursor, uint64_t *value)
{
    const char *at = *cursor;
    uint64_t decimals = 0;
    for (at += *at == '.'; is_digit(*at); at++, decimals++)
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, *at - '0', value))
            return false;
    if (*at != 'e' && *at != 'E')
        return false;
    at += 1 + (at[1] == '+');
    uint64_t exponent;
    if (!text_take_number(&at, &exponent))
        return false;
    for (; decimals > exponent && *value % 10 == 0; decimals--)
        *value /= 10;
    *cursor = at;
    return decimals <= exponent && multiply_by_power(value, 10, exponent - decimals);
}

/* Reads 1024, 2^10 or 1e6, and moves past it. */
static bool take_count(const char **cursor, uint64_t *value)
{
    if (!text_take_number(cursor, value))
        return false;
    const char *at = *cursor;
    if (*at == 'e' || *at == 'E' || (*at == '.' && is_digit(at[1])))
        return take_scientific(cursor, value);
    if (*at != '^')
        return true;
    uint64_t base = *value;
    uint64_t exponent;
    ++*cursor;
    *value = 1;
    return text_take_number(cursor, &exponent) && multiply_by_power(value, base, exponent);
}

pram_status parse_whole(const char *option, const char *text, uint64_t lowest, uint64_t highest,
                        uint64_t *value, pram_error *error)
{
    const char *cursor = text;
    if (!take_count(&cursor, value) || *cursor || *value < lowest || *value > highest)
        return REFUSE(
            error, "%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%.64s'%s", option,
            lowest, highest, text, strchr(text, ',') ? " (write it with no commas)" : "");
    return PRAM_OK;
}

/* Returns what follows the number, or NULL. strtod alone would take "nan" and hexadecimal. */
static const char *take_real(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end > text && end <= text + strspn(text, "0123456789.eE+-") ? end : NULL;
}

static const char *decimal_mark_hint(const char *text)
{
    return strchr(text, ',') ? " (the decimal mark is a point)" : "";
}

pram_status parse_real(const char *option, const char *text, double lowest, double highest,
                       double *value, pram_error *error)
{
    const char *rest = take_real(text, value);
    if (!rest || *rest || !(*value >= lowest && *value <= highest))
        return REFUSE(error, "%s takes a number from %g to %g, not '%.64s'%s", option, lowest,
                      highest, text, decimal_mark_hint(text));
    return PRAM_OK;
}

pram_status parse_seconds(const char *option, const char *text, double lowest, double highest,
                          double *value, pram_error *error)
{
    static const struct {
        const char *name;
        double times;
        double over; /* dividing keeps 200ms equal to 0.2 */
    } units[] = {{"", 1, 1},   {"s", 1, 1},    {"ms", 1, 1e3}, {"us", 1, 1e6},
                 {"m", 60, 1}, {"min", 60, 1}, {"h", 3600, 1}};
    const char *rest = take_real(text, value);
    for (size_t i = 0; rest && i < COUNT_OF(units); i++) {
        if (strcmp(rest, units[i].name) != 0)
            continue;
        *value = *value * units[i].times / units[i].over;
        if (*value >= lowest && *value <= highest)
            return PRAM_OK;
    }
    return REFUSE(error,
                  "%s takes a time from %g to %g seconds, such as 0.5, 200ms, 30s, 5m or 2h, not "
                  "'%.64s'%s",
                  option, lowest, highest, text, decimal_mark_hint(text));
}

pram_status parse_share(const char *option, const char *text, uint64_t highest, uint64_t *index,
                        uint64_t *count, pram_error *error)
{
    const char *cursor = text;
    if (!take_count(&cursor, index) || *cursor++ != '/' || !take_count(&cursor, count) || *cursor ||
        *index < 1 || *index > *count || *count > highest)
        return REFUSE(
            error, "%s takes auto, or I/N with I from 1 to N and N up to %" PRIu64 ", not '%.64s'",
            option, highest, text);
    return PRAM_OK;
}

static bool take_range(const char **cursor, uint64_t *first, uint64_t *last)
{
    if (!take_count(cursor, first))
        return false;
    *last = *first;
    if (strncmp(*cursor, "..", 2) != 0)
        return true;
    *cursor += 2;
    return take_count(cursor, last) && *last >= *first;
}

static pram_status add_range(const char *option, uint64_t value, uint64_t last,
                             struct number_list *list, pram_error *error)
{
    for (;; value = value > last / 2 ? last : max_u64(2 * value, 1)) {
        if (list->count == LIMIT_LIST_LENGTH)
            return REFUSE(error, "%s takes at most %d numbers", option, LIMIT_LIST_LENGTH);
        for (size_t i = 0; i < list->count; i++)
            if (list->values[i] == value)
                return REFUSE(error, "%s lists %" PRIu64 " twice", option, value);
        list->values[list->count++] = value;
        if (value == last)
            return PRAM_OK;
    }
}

static bool has_leading_zero(const char *text)
{
    for (const char *at = text; (at = strchr(at, '0')); at++)
        if ((at == text || at[-1] == ',') && is_digit(at[1]))
            return true;
    return false;
}

pram_status parse_list(const char *option, const char *text, uint64_t lowest, uint64_t highest,
                       struct number_list *list, pram_error *error)
{
    list->count = 0;
    if (has_leading_zero(text))
        return REFUSE(error,
                      "%s has a number with a leading zero in '%.64s': commas separate numbers, "
                      "so write 1024, not 1,024",
                      option, text);
    for (const char *cursor = text;; cursor++) {
        uint64_t first;
        uint64_t last;
        if (!take_range(&cursor, &first, &last) || (*cursor && *cursor != ',') || first < lowest ||
            last > highest)
            return REFUSE(error,
                          "%s takes whole numbers from %" PRIu64 " to %" PRIu64
                          ", such as 8,2^10 or 2..64, not '%.64s'",
                          option, lowest, highest, text);
        pram_status status = add_range(option, first, last, list, error);
        if (status != PRAM_OK || !*cursor)
            return status;
    }
}
