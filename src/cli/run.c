#include "cli/commands.h"

#include "cli/run_request.h"
#include "results/writer.h"
#include "tool/allocate.h"
#include "tool/context.h"
#include "tool/message.h"
#include "tool/stop.h"
#include "tool/table.h"
#include "topology/cpu_list.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <string.h>

struct session {
    const struct run_request *request;
    struct writer writer;
    _Atomic uint64_t trials_done; /* the progress thread reads it too */
    uint64_t limited;
};

static void report_progress(const pram_progress *progress, void *context)
{
    const struct session *session = context;
    const struct run_request *request = session->request;
    uint64_t done = session->trials_done;
    uint64_t group = done / request->trials;
    uint64_t total = request->trials * request->variant_count * request->sizes.count;
    if (done == total)
        return;
    char round[80] = "";
    if (progress)
        snprintf(round, sizeof round, ", round %s", brief_count((double)progress->round).text);
    show_progress((double)done / (double)total, "%s, n = %" PRIu64 ", trial %" PRIu64 "%s",
                  request->variants[group % request->variant_count].algorithm,
                  request->sizes.values[group / request->variant_count], done % request->trials + 1,
                  round);
}

/* Where the threads really were when they ended the machine's last trial. */
static json_t *observe_placement(const pram_machine *machine, const char *pin)
{
    uint64_t n = pram_machine_processors(machine);
    bool seen[LIMIT_CPU_NUMBER + 1] = {false};
    json_t *by_thread = json_array();
    for (uint64_t i = 0; i < n; i++) {
        int cpu = pram_machine_cpu(machine, i);
        json_array_append_new(by_thread, json_integer(cpu));
        if (cpu >= 0 && cpu <= LIMIT_CPU_NUMBER)
            seen[cpu] = true;
    }
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    size_t count = 0;
    for (unsigned cpu = 0; cpu <= LIMIT_CPU_NUMBER; cpu++)
        if (seen[cpu])
            cpus[count++] = cpu;
    char listed[1024];
    cpu_list_format(cpus, count, listed, sizeof listed);
    return json_pack("{sI sb ss so}", "n", (json_int_t)n, "pinned", strcmp(pin, "none") != 0,
                     "cpus", listed, "placement", by_thread);
}

/* These return false when the run must stop, having said why unless a stop was asked for. */

static bool run_variant(struct session *session, pram_machine *machine,
                        const pram_naming_options *variant, uint64_t *names)
{
    const struct run_request *request = session->request;
    struct naming_plan plan;
    struct trial trial = {.plan = &plan,
                          .setting = &request->setting,
                          .n = pram_machine_processors(machine),
                          .result.size = sizeof trial.result,
                          .names = names};
    catalog_plan(variant, trial.n, &plan, NULL);
    for (uint64_t i = 0; i < request->trials; i++) {
        if (stop_is_wanted())
            return false;
        report_progress(NULL, session);
        pram_run_options options = request->run;
        pram_error error;
        trial.seed = options.seed += i;
        trial.status = pram_machine_name(machine, variant, &options, names, &trial.result, &error);
        bool limited = trial.status == PRAM_ERROR_ROUND_LIMIT || trial.status == PRAM_ERROR_TIMEOUT;
        bool fatal = trial.status != PRAM_OK && !limited;
        if ((fatal && trial.status != PRAM_ERROR_CANCELLED) || (limited && !session->limited++))
            say_error("%s, n = %" PRIu64 ", seed %" PRIu64 ": %s", plan.algorithm->name, trial.n,
                      trial.seed, error.message);
        if (fatal)
            return false;
        json_t *row = trial_row(&trial, request->with_names);
        bool written = writer_add(&session->writer, row);
        json_decref(row);
        if (!written)
            return false;
        session->trials_done++;
    }
    return true;
}

static bool run_size(struct session *session, uint64_t n)
{
    const struct run_request *request = session->request;
    pram_machine_options options = request->machine;
    options.processors = n;
    options.on_progress = report_progress;
    options.progress_context = session;
    pram_machine *machine;
    pram_error error;
    if (pram_machine_create(&options, &machine, &error) != PRAM_OK) {
        say_error("n = %" PRIu64 ": %s", n, error.message);
        return false;
    }
    stop_watch_machine(machine);
    uint64_t *names = allocate(n, sizeof *names);
    bool going = true;
    for (size_t i = 0; going && i < request->variant_count; i++)
        going = run_variant(session, machine, &request->variants[i], names);
    if (pram_machine_cpu(machine, 0) >= 0)
        writer_add_placement(&session->writer, observe_placement(machine, request->setting.pin));
    free(names);
    stop_watch_machine(NULL);
    pram_machine_destroy(machine);
    return going;
}

static int run(const struct arguments *arguments)
{
    /* Static, since the thread that winds up after a signal may outlast this call. */
    static struct run_request request;
    static struct output output;
    static struct session session = {.request = &request};
    run_request_read(&request, arguments);
    enum format format = argument_output(arguments, &output);
    stop_catch_signals();

    json_t *context = format == FORMAT_JSON ? context_describe("run") : json_object();
    json_object_set_new(context, "run", run_request_describe(&request));
    writer_begin(&session.writer, &output, format, context);
    stop_promptly(writer_wind_up, &session.writer);
    bool complete = true;
    for (size_t i = 0; complete && i < request.sizes.count; i++)
        complete = !stop_is_wanted() && run_size(&session, request.sizes.values[i]);
    bool written = writer_finish(&session.writer, complete);
    if (session.limited > 1)
        say_error("%" PRIu64 " trials reached a limit", session.limited);
    return complete && written && !session.limited ? EXIT_RAN : EXIT_FAILED;
}

const struct command run_command = {
    .name = "run",
    .operands = "ALGORITHM|all",
    .purpose = "Name n processors, check the names, and count what it took",
    .options = run_options,
    .examples = "  anonpram run all -n 64\n"
                "  anonpram run common-unbounded-lv -n 8 --seed 1 --names\n"
                "  anonpram run arbitrary-bounded-mc -n 2,3,8 --trials 1000\n"
                "  anonpram run common-bounded-lv -n 32 --pin cores --trials 20 -o trials.csv\n",
    .most_operands = 1,
    .run = run,
};
