#include "measure/base/brief.h"

#include "library/internal.h"

#include <math.h>
#include <string.h>

static struct brief with_unit(double value, double step, const char *const *units)
{
    for (; units[1] && fabs(value) >= 999.5; units++)
        value /= step;
    int decimals = fabs(value) >= 99.95 ? 0 : fabs(value) >= 9.995 ? 1 : 2;
    struct brief brief;
    snprintf(brief.text, sizeof brief.text, "%.*f %s", decimals, value, *units);
    return brief;
}

struct brief brief_seconds(double seconds)
{
    return with_unit(seconds * 1e9, 1000, (const char *const[]){"ns", "us", "ms", "s", NULL});
}

struct brief brief_ratio(double ratio)
{
    struct brief brief;
    snprintf(brief.text, sizeof brief.text, "%.*f",
             ratio >= 99.95   ? 0
             : ratio >= 9.995 ? 1
                              : 2,
             fmin(ratio, 1e30));
    return brief;
}

struct brief brief_duration(double seconds)
{
    static const double lengths[] = {1, 60, 3600, 86400, 31557600};
    static const char *const units[] = {"seconds", "minutes", "hours", "days", "years"};
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) && seconds >= 2 * lengths[unit + 1])
        unit++;
    struct brief brief;
    snprintf(brief.text, sizeof brief.text, "%.3g %s", round(fmax(2, seconds / lengths[unit])),
             units[unit]);
    return brief;
}

struct brief brief_bytes(double bytes)
{
    return with_unit(bytes / 1024, 1024, (const char *const[]){"KiB", "MiB", "GiB", "TiB", NULL});
}

struct brief brief_count(double count)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.0f", count);
    struct brief brief = {""};
    char *at = brief.text;
    for (size_t i = 0, length = strlen(digits); i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *at++ = ',';
        *at++ = digits[i];
    }
    return brief;
}
