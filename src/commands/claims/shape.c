#include "commands/claims/shape.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_BOUND = 60
};

static bool take(const char **cursor, const char *word)
{
    *cursor += strspn(*cursor, " ");
    bool present = strncmp(*cursor, word, strlen(word)) == 0;
    *cursor += present ? strlen(word) : 0;
    return present;
}

static double take_number(const char **cursor)
{
    char *end = (char *)*cursor;
    double number = **cursor >= '0' && **cursor <= '9' ? strtod(*cursor, &end) : NAN;
    *cursor = end;
    return number;
}

static double take_power(const char **cursor)
{
    return take(cursor, "^") ? take_number(cursor) : 1;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static double take_factor(const char **cursor, double n, double cells)
{
    if (take(cursor, "lg n!"))
        return lgamma(n + 1) / M_LN2;
    if (take(cursor, "log") || take(cursor, "lg")) {
        double power = take_power(cursor);
        return pow(log2(take_factor(cursor, n, cells)), power);
    }
    if (take(cursor, "sqrt"))
        return sqrt(take_factor(cursor, n, cells));
    double base = take(cursor, "n") ? n : take(cursor, "C") ? cells : take_number(cursor);
    return isnan(base) ? base : pow(base, take_power(cursor));
}

double shape_value(const char *bound, double n, double cells)
{
    if (strlen(bound) > LONGEST_BOUND)
        return NAN;
    const char *cursor = strchr(bound, '(') ? strchr(bound, '(') + 1 : bound;
    double sum = 0;
    double term = take_factor(&cursor, n, cells);
    while (!isnan(term) && !take(&cursor, ")") && *cursor) {
        if (take(&cursor, "+")) {
            sum += term;
            term = take_factor(&cursor, n, cells);
        } else if (take(&cursor, "/")) {
            term /= take_factor(&cursor, n, cells);
        } else {
            take(&cursor, "*");
            term *= take_factor(&cursor, n, cells);
        }
    }
    return *cursor ? NAN : sum + term;
}

bool shape_is_lower_bound(const char *bound)
{
    return strncmp(bound, "Omega", strlen("Omega")) == 0;
}
