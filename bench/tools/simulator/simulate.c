/* Runs one case on an imagined machine, and prints its virtual time. docs/simulator.md has more. */
#include "bench/tools/simulator/cases.h"
#include "bench/tools/simulator/hardware.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: simulate [OPTION...] TOPOLOGY IN-CACHE,IN-PACKAGE,ACROSS CASE THREADS\n"
    "  CASE            rounds, rounds-late, an algorithm, centralized, dissemination, tree,\n"
    "                  counter, butterfly, sleeping-late, round-trip, wake-in-turns, add-to-own or "
    "yield\n"
    "  --pin POLICY    of rounds and algorithms; default cores\n"
    "  --on LIST       the other cases' CPUs, as 0,8,1,9; default: in order\n"
    "  --barrier B     default, central, tree or dissemination\n"
    "  --double        an algorithm's growth\n"
    "  --cpus LIST     the CPUs that the machine has; default: all\n"
    "  --slow-from C   from this CPU on, cores are half as fast\n"
    "  --link NS       for which a line holds each link; default 0, no limit\n"
    "It prints the simulated nanoseconds of one round or episode, and how many there were.";

static unsigned take_number(const char **text, unsigned long highest)
{
    char *end;
    unsigned long number = strtoul(*text, &end, 10);
    if (end == *text || number > highest || (*end && *end != ','))
        simulator_fail(usage);
    *text = end + (*end == ',');
    return (unsigned)number;
}

static pram_barrier choose_barrier(const char *name)
{
    static const char *const names[] = {[PRAM_BARRIER_DEFAULT] = "default",
                                        [PRAM_BARRIER_CENTRAL] = "central",
                                        [PRAM_BARRIER_TREE] = "tree",
                                        [PRAM_BARRIER_DISSEMINATION] = "dissemination"};
    for (unsigned i = 0; i < sizeof names / sizeof *names; i++)
        if (names[i] && strcmp(names[i], name) == 0)
            return (pram_barrier)i;
    simulator_fail(usage);
}

struct request {
    pram_machine_options shape;
    pram_naming_options naming;
    const char *cpus;
    const char *on;
};

static void read_options(struct request *request, int count, char **words)
{
    static const struct option options[] = {{"pin", 1, NULL, 'p'},     {"on", 1, NULL, 'o'},
                                            {"barrier", 1, NULL, 'b'}, {"double", 0, NULL, 'd'},
                                            {"cpus", 1, NULL, 'c'},    {"slow-from", 1, NULL, 's'},
                                            {"link", 1, NULL, 'l'},    {0}};
    for (int option; (option = getopt_long(count, words, "", options, NULL)) != -1;) {
        const char *value = optarg;
        if (option == 'p')
            request->shape.pin = value;
        else if (option == 'o')
            request->on = value;
        else if (option == 'b')
            request->shape.barrier = choose_barrier(value);
        else if (option == 'd')
            request->naming.growth = PRAM_GROWTH_DOUBLE;
        else if (option == 'c')
            request->cpus = value;
        else if (option == 's')
            hardware.slow_from = take_number(&value, MOST_CPUS);
        else if (option == 'l')
            hardware.link_ns = take_number(&value, SLICE_NS);
        else
            simulator_fail(usage);
    }
}

int main(int count, char **words)
{
    struct request request = {.shape = {.size = sizeof request.shape, .pin = "cores"},
                              .naming.size = sizeof request.naming,
                              .on = ""};
    read_options(&request, count, words);
    const char **operands = (const char **)words + optind;
    if (count - optind != 4)
        simulator_fail(usage);
    if (!hardware_lay_out(operands[0], request.cpus))
        simulator_fail("the topology is like 'package:2 l3:4 core:8 pu:2', with at most 256 cores");
    for (int boundary = 0; boundary < BOUNDARY_COUNT; boundary++)
        hardware.latency_ns[boundary] = take_number(&operands[1], SLICE_NS);
    size_t threads = request.shape.processors = take_number(&operands[3], UINT16_MAX);

    unsigned on[MOST_CPUS];
    for (size_t i = 0; i < MOST_CPUS; i++)
        on[i] = *request.on ? take_number(&request.on, MOST_CPUS - 1)
                            : hardware.cpus[i % hardware.cpu_count];
    double ns = bare_case_time(operands[2], on, threads);
    pram_result result = {.size = sizeof result, .rounds = 1};
    if (ns < 0) {
        pram_error error;
        const bool is_late = strcmp(operands[2], "rounds-late") == 0;
        request.naming.algorithm =
            is_late || strcmp(operands[2], "rounds") == 0 ? NULL : operands[2];
        /* `rounds` is set against bare barriers, so each of its rounds must pass ours. */
        if (!request.naming.algorithm && threads <= hardware.cpu_count)
            request.shape.posting = PRAM_POSTING_OFF;
        if (machine_case_time(&request.shape, &request.naming, is_late, &result, &error) != PRAM_OK)
            simulator_fail(error.message);
        ns = 1e9 * result.seconds / (double)result.rounds;
    }
    printf("%.1f %llu\n", ns, (unsigned long long)result.rounds);
    return 0;
}
