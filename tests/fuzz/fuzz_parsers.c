/* A libFuzzer target for the parsers that we wrote. What one accepts, libc must read alike. */
#include "support/basics.h"
#include "support/text.h"
#include "tool/values.h"
#include "topology/cpu_list.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds)
{
    if (!holds)
        abort();
}

static void try_numbers(const char *text)
{
    pram_error error;
    uint64_t whole;
    errno = 0;
    uint64_t theirs = strtoull(text, NULL, 10);
    bool is_whole = *text && !text[strspn(text, "0123456789")] && errno == 0;
    require(is_whole == (parse_whole("-x", text, 0, UINT64_MAX, &whole, &error) == PRAM_OK));
    require(!is_whole || whole == theirs);
    double real;
    if (parse_real("-x", text, 1e-3, 1e9, &real, &error) == PRAM_OK)
        require(isfinite(real) && real >= 1e-3 && real == strtod(text, NULL));
    uint64_t count;
    if (parse_share("-x", text, 1000, &whole, &count, &error) == PRAM_OK)
        require(whole == theirs && whole > 0 && whole <= count && count <= 1000);
    struct number_list list;
    if (parse_list("-n", text, 1, 30000, &list, &error) != PRAM_OK)
        return;
    char *end = NULL;
    for (size_t i = 0; i < list.count; i++)
        require(list.values[i] == strtoull(end ? end + 1 : text, &end, 10) && list.values[i] > 0);
    require(end && !*end);
}

static void try_cpu_list(const char *text)
{
    static unsigned cpus[2][LIMIT_CPU_NUMBER + 1];
    static char again[6 * (LIMIT_CPU_NUMBER + 1)];
    size_t counts[2];
    pram_error error;
    if (cpu_list_parse(text, cpus[0], &counts[0], &error) != PRAM_OK)
        return;
    char brief[9];
    cpu_list_format(cpus[0], counts[0], brief, sizeof brief);
    cpu_list_format(cpus[0], counts[0], again, sizeof again);
    require(cpu_list_parse(again, cpus[1], &counts[1], &error) == PRAM_OK);
    require(counts[0] == counts[1] && memcmp(cpus[0], cpus[1], counts[0] * sizeof **cpus) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    require(text);
    try_numbers(text);
    try_cpu_list(text);
    unsigned choice;
    pram_error error;
    text_choose("word", text, (const char *const[]){"cores", "compact", NULL}, &choice, &error);
    free(text);
    return 0;
}
