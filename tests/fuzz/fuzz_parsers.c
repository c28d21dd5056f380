/* A libFuzzer target for the parsers that we wrote. What one accepts, libc must read alike. */
#include "cli/values.h"
#include "support/basics.h"
#include "support/text.h"
#include "topology/cpu_list.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds)
{
    if (!holds)
        abort();
}

/* long double holds every 64-bit number exactly. */
static long double read_count(const char *text, char **end)
{
    char plain[1024] = "";
    const char *dots = strstr(text, "..");
    snprintf(plain, sizeof plain, "%.*s", dots ? (int)(dots - text) : (int)strlen(text), text);
    long double value = strtold(plain, end);
    *end = (char *)text + (*end - plain);
    return **end == '^' ? roundl(powl(value, strtoull(*end + 1, end, 10))) : value;
}

static void try_list(const char *text)
{
    struct number_list list;
    if (parse_list("-n", text, 1, 30000, &list, NULL) != PRAM_OK)
        return;
    char *end = NULL;
    for (size_t i = 0; i < list.count; i++) {
        require(list.values[i] == read_count(end ? end + 1 : text, &end) && list.values[i] > 0);
        long double last = *end == '.' ? read_count(end + 2, &end) : 0;
        for (; list.values[i] < last; i++)
            require(i + 1 < list.count && list.values[i + 1] == fminl(2.0L * list.values[i], last));
    }
    require(end && !*end);
}

static void try_numbers(const char *text)
{
    pram_error error;
    uint64_t whole;
    char *end;
    errno = 0;
    strtoull(text, NULL, 10);
    bool is_plain = *text && !text[strspn(text, "0123456789")] && errno == 0;
    if (parse_whole("-x", text, 0, UINT64_MAX, &whole, &error) == PRAM_OK)
        require(whole == read_count(text, &end) && !*end);
    else
        require(!is_plain);
    double real;
    if (parse_real("-x", text, 1e-3, 1e9, &real, &error) == PRAM_OK)
        require(isfinite(real) && real >= 1e-3 && real == strtod(text, NULL));
    if (parse_seconds("-x", text, 1e-3, 1e9, &real, &error) == PRAM_OK)
        require(real >= 1e-3 && real <= 1e9 && (real == strtod(text, &end) || *end));
    uint64_t count;
    if (parse_share("-x", text, 1000, &whole, &count, &error) == PRAM_OK)
        require(whole == read_count(text, &end) && whole > 0 && whole <= count && count <= 1000);
}

static void try_cpu_list(const char *text)
{
    static unsigned cpus[2][LIMIT_CPU_NUMBER + 1];
    static char again[6 * (LIMIT_CPU_NUMBER + 1)];
    size_t counts[2];
    pram_error error;
    if (cpu_list_parse(text, cpus[0], &counts[0], &error) != PRAM_OK)
        return;
    char formatted[9];
    cpu_list_format(cpus[0], counts[0], formatted, sizeof formatted);
    cpu_list_format(cpus[0], counts[0], again, sizeof again);
    require(cpu_list_parse(again, cpus[1], &counts[1], &error) == PRAM_OK);
    require(counts[0] == counts[1] && memcmp(cpus[0], cpus[1], counts[0] * sizeof **cpus) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    require(text);
    try_numbers(text);
    try_list(text);
    try_cpu_list(text);
    unsigned choice;
    pram_error error;
    text_choose("word", text, (const char *const[]){"cores", "compact", NULL}, &choice, &error);
    free(text);
    return 0;
}
