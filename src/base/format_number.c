#include "base/format_number.h"

#include "library/internal.h"

#include <math.h>
#include <string.h>

static struct number_text with_unit(double value, double step, const char *const *units)
{
    for (; units[1] && fabs(value) >= 999.5; units++)
        value /= step;
    int decimals = fabs(value) >= 99.95 ? 0 : fabs(value) >= 9.995 ? 1 : 2;
    struct number_text formatted;
    snprintf(formatted.text, sizeof formatted.text, "%.*f %s", decimals, value, *units);
    return formatted;
}

struct number_text format_seconds(double seconds)
{
    return with_unit(seconds * 1e9, 1000, (const char *const[]){"ns", "us", "ms", "s", NULL});
}

static int decimals_for_two_digits(double value)
{
    return (int)fmin(30, fmax(0, 1 - floor(log10(value * 1.005))));
}

struct number_text format_percent(double share)
{
    struct number_text formatted;
    snprintf(formatted.text, sizeof formatted.text, "%.*f%%",
             share > 0 ? decimals_for_two_digits(100 * share) : 0, fmin(100 * share, 1e30));
    return formatted;
}

struct number_text format_ratio(double ratio)
{
    struct number_text formatted;
    snprintf(formatted.text, sizeof formatted.text, "%.*f",
             ratio >= 99.95                ? 0
             : ratio >= 9.995              ? 1
             : ratio > 0 && ratio < 0.0995 ? decimals_for_two_digits(ratio)
                                           : 2,
             fmin(ratio, 1e30));
    return formatted;
}

struct number_text format_duration(double seconds)
{
    static const double lengths[] = {1, 60, 3600, 86400, 31557600};
    static const char *const units[] = {"seconds", "minutes", "hours", "days", "years"};
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) && seconds >= 2 * lengths[unit + 1])
        unit++;
    struct number_text formatted;
    snprintf(formatted.text, sizeof formatted.text, "%.3g %s",
             round(fmax(2, seconds / lengths[unit])), units[unit]);
    return formatted;
}

struct number_text format_bytes(double bytes)
{
    return with_unit(bytes / 1024, 1024, (const char *const[]){"KiB", "MiB", "GiB", "TiB", NULL});
}

struct number_text format_count(double count)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.0f", count);
    struct number_text formatted = {""};
    char *at = formatted.text;
    for (size_t i = 0, length = strlen(digits); i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *at++ = ',';
        *at++ = digits[i];
    }
    return formatted;
}
