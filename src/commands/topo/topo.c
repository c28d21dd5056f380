/* anonpram topo: draws a machine, and where a pinning policy would put each thread. */
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/topo/topo_result.h"

#include <string.h>

static int topo(const struct arguments *arguments)
{
    uint64_t threads = argument_whole(arguments, "-n", 1, LIMIT_THREADS, 0);
    const char *pin = argument_text(arguments, "--pin");
    pin = pin ? pin : "cores";
    struct placement placement;
    pram_error error;
    insist(placement_plan(&placement, pin, argument_text(arguments, "--topology"), &error), &error);
    if (hwloc_topology_is_thissystem(placement.topology))
        say_if_cpus_are_isolated();
    threads = threads ? threads : placement.cpu_count;
    struct output output;
    enum format format = argument_output(arguments, &output);

    struct topo_result result = {RESULT_SCHEMA, .complete = true,
                                 .context.command = topo_kind.name};
    result.pin = pin;
    result.this_machine = hwloc_topology_is_thissystem(placement.topology);
    result.topology = layout_describe(placement.topology);
    for (size_t thread = 0; thread < threads; thread++)
        LIST_ADD(result.placement, placement_cpu(&placement, thread));
    struct buffer drawing = {0};
    layout_draw(&drawing, &placement, threads);
    char *rest = drawing.text;
    for (const char *line; (line = strsep(&rest, "\n")) && rest;)
        LIST_ADD(result.drawing, line);
    if (format == FORMAT_JSON)
        context_describe(&result.context);
    int status = result_write(&topo_kind, &result, &output, format);
    placement_destroy(&placement);
    result_free(&topo_kind, &result);
    buffer_free(&drawing);
    return status;
}

const struct command topo_command = {
    .name = "topo",
    .operands = "",
    .purpose = "Draw the machine, and where each thread would sit",
    .options = (const struct option[]){{"-n", "N", "threads; default: one for each CPU"},
                                       {"--pin", PIN_CHOICES, "default cores"},
                                       {"--topology", "FILE.xml|DESCRIPTION",
                                        "another machine: hwloc's XML or synthetic syntax"},
                                       OUTPUT_OPTIONS,
                                       {0}},
    .examples = "  anonpram topo\n"
                "  anonpram topo -n 6 --pin scatter --topology 'package:2 l3:2 core:2 pu:2'\n",
    .run = topo,
};
