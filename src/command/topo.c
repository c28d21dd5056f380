#include "options/arguments.h"
#include "results/result.h"
#include "tool/message.h"

static void add_csv(struct buffer *into, const struct result *result)
{
    buffer_print(into, "thread,");
    columns_add_csv_heading(into, &cpu_place_columns, NULL);
    for (size_t thread = 0; thread < result->placement.count; thread++) {
        struct cpu_place place = {-1, -1, -1, -1, -1, -1};
        FOR_EACH (each, result->topology.cpus)
            if (each->cpu == result->placement.each[thread])
                place = *each;
        buffer_print(into, "%zu,", thread);
        record_add_csv(into, &cpu_place_columns, &place, NULL);
    }
}

static void add_drawing(struct buffer *into, const struct placement *placement, size_t threads,
                        const char *pin)
{
    layout_draw(into, placement, threads);
    buffer_print(into, "\n%zu thread%s", threads, threads > 1 ? "s" : "");
    if (placement->policy == PIN_NONE)
        buffer_print(into, ", free to move over all of these CPUs.\n");
    else
        buffer_print(into, ", as --pin %s would place them.\n", pin);
    if (!hwloc_topology_is_thissystem(placement->topology))
        buffer_print(into, "This is not the machine at hand.\n");
}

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

    struct result result = result_begin(RESULT_TOPO);
    result.complete = true;
    result.pin = pin;
    result.this_machine = hwloc_topology_is_thissystem(placement.topology);
    result.topology = layout_describe(placement.topology);
    for (size_t thread = 0; thread < threads; thread++)
        LIST_ADD(result.placement, placement_cpu(&placement, thread));
    struct buffer text = {0};
    if (format == FORMAT_JSON) {
        context_describe(&result.context);
        buffer_add_document(&text, record_json(&result_columns, &result));
    } else if (format == FORMAT_CSV) {
        add_csv(&text, &result);
    } else {
        add_drawing(&text, &placement, threads, pin);
    }
    placement_destroy(&placement);
    result_free(&result);
    return output_finish(&output, &text);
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
