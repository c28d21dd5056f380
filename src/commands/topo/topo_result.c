#include "commands/topo/topo_result.h"

#include "cli/document.h"

#define RECORD struct topo_result
static DEFINE_COLUMNS(topo_columns, ENVELOPE_COLUMNS, {COLUMN(pin)}, {COLUMN(this_machine)},
                      {COLUMN(topology), .record = &layout_columns},
                      {LIST_COLUMN(placement), .is_required = true}, {LIST_COLUMN(drawing)});
#undef RECORD

static void add_csv(struct buffer *into, const void *record)
{
    const struct topo_result *result = record;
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

/* Without a saved drawing, each CPU's place is listed. */
static void add_drawing(struct buffer *into, const struct topo_result *result, struct style style)
{
    struct buffer lines = {0};
    FOR_EACH (line, result->drawing)
        add_line(&lines, "%s", *line);
    if (result->drawing.count == 0) {
        add_line(&lines, "%s", result->topology.summary);
        FOR_EACH (place, result->topology.cpus) {
            buffer_print(&lines, "%sPackage %d, core %d: CPU %d",
                         place == result->topology.cpus.each ? "\n" : "", place->package,
                         place->core, place->cpu);
            for (size_t thread = 0; thread < result->placement.count; thread++)
                if (result->placement.each[thread] == place->cpu)
                    buffer_print(&lines, " [thread %zu]", thread);
            buffer_print(&lines, "\n");
        }
    }
    if (style.is_document)
        document_add_drawing(into, lines.text);
    else
        buffer_print(into, "%s\n", lines.text);
    buffer_free(&lines);
}

static void add_placement(struct buffer *into, const struct topo_result *result)
{
    const size_t threads = result->placement.count;
    buffer_print(into, "%zu thread%s", threads, threads > 1 ? "s" : "");
    if (threads == 0 || result->placement.each[0] < 0)
        add_line(into, ", free to move over all of these CPUs.");
    else
        add_line(into, ", as --pin %s would place them.", result->pin);
    if (!result->this_machine)
        add_line(into, "This is not the machine at hand.");
}

static void add_text(struct buffer *into, const void *result, struct style style)
{
    add_drawing(into, result, style);
    add_placement(into, result);
}

static void add_answer(struct buffer *into, const void *result, struct style style)
{
    (void)style;
    add_line(into, "%s", ((const struct topo_result *)result)->topology.summary);
    add_placement(into, result);
}

static bool is_empty(const void *result)
{
    return ((const struct topo_result *)result)->placement.count == 0;
}

const struct result_kind topo_kind = {"topo",
                                      .columns = &topo_columns,
                                      .has_report = true,
                                      .add_text = add_text,
                                      .add_csv = add_csv,
                                      .add_answer = add_answer,
                                      .is_empty = is_empty};
