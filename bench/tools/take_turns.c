/*
 * take-turns CONTENDERS TURNS: lets the scripts in this folder take turns, and compute intervals,
 * with the command's own code. It prints "CONTENDER TURN" whenever it wants a reading, and reads
 * the time in reply. At the end it prints "ratio MEDIAN LOW HIGH" for each contender, which
 * compares its time with the fastest one's.
 */
#include "measure/interleave.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static bool ask_for_reading(void *context, size_t contender, uint64_t turn)
{
    struct contender *contenders = context;
    char reply[64];
    printf("%zu %llu\n", contender, (unsigned long long)turn);
    if (fflush(stdout) != 0 || !fgets(reply, sizeof reply, stdin))
        return false;
    LIST_ADD(contenders[contender].timings, (struct timing){turn, strtod(reply, NULL), false});
    return true;
}

int main(int count, char **words)
{
    static struct contender contenders[64];
    static struct standing standings[64];
    const struct interleave_request request = {
        .count = count == 3 ? strtoul(words[1], NULL, 10) : 0,
        .first_turns = count == 3 ? strtoul(words[2], NULL, 10) : 0,
        .most_seconds = INFINITY,
        .take_reading = ask_for_reading,
        .context = contenders};
    if (request.count < 2 || request.count > 64 || request.first_turns < 1) {
        fputs("usage: take-turns CONTENDERS TURNS, with 2 to 64 contenders\n", stderr);
        return 2;
    }
    if (interleave(&request) != INTERLEAVE_FINISHED)
        return 1;
    decide(contenders, request.count, TURNS_FIXED, standings);
    for (const struct standing *each = standings; each < standings + request.count; each++)
        printf("ratio %.17g %.17g %.17g\n", each->ratio, each->low, each->high);
    return 0;
}
