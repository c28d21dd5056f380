#include "results/context.h"

#include "base/build_id.h"
#include "cli/cpu_model.h"
#include "cli/message.h"

#include <math.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

enum {
    TOPOLOGY_SECONDS = 20
};

#define RECORD struct run_setting
DEFINE_COLUMNS(
    run_setting_columns, {LIST_COLUMN(variants), .record = &variant_columns}, {LIST_COLUMN(n)},
    {COLUMN(trials), .compared_as = "settings"}, {COLUMN(seed), .compared_as = "settings"},
    {COLUMN(engine), .compared_as = "settings"}, {COLUMN(arbiter), .compared_as = "settings"},
    {COLUMN(barrier), .compared_as = "settings"}, {COLUMN(pin), .compared_as = "settings"},
    {COLUMN(max_rounds), .compared_as = "settings"}, {COLUMN(timeout), .compared_as = "settings"},
    {COLUMN(names)}, {COLUMN(posting), .is_optional = true, .compared_as = "settings"});
#undef RECORD

#define RECORD struct shard
static DEFINE_COLUMNS(shard_columns, {COLUMN(index), .is_required = true},
                      {COLUMN(count), .is_required = true});
#undef RECORD

#define RECORD struct origin
DEFINE_COLUMNS(origin_columns, {COLUMN(host_name)}, {COLUMN(cpu_model)}, {COLUMN(version)},
               {COLUMN(date)});
#undef RECORD

#define RECORD struct file_build
DEFINE_COLUMNS(file_build_columns, {COLUMN(file), .is_required = true},
               {COLUMN(compiler), .is_nullable = true, .compared_as = "builds"},
               {COLUMN(variables), .is_nullable = true, .compared_as = "builds"},
               {COLUMN(sanitizers), .is_nullable = true, .compared_as = "builds"});
#undef RECORD

static bool is_run(const void *context)
{
    return is_same_text(((const struct context *)context)->command, "run");
}

static bool is_bench(const void *context)
{
    return is_same_text(((const struct context *)context)->command, "bench");
}

static bool has_pin(const void *context)
{
    return is_bench(context) || is_same_text(((const struct context *)context)->command, "compare");
}

static bool has_conditions(const void *context)
{
    return is_bench(context) || ((const struct context *)context)->conditions.load_avg.count > 0;
}

static bool is_adaptive(const void *context)
{
    return ((const struct context *)context)->adaptive;
}

static bool is_claims(const void *context)
{
    return is_same_text(((const struct context *)context)->command, "claims");
}

#define RECORD struct context
DEFINE_COLUMNS(
    context_columns, {COLUMN(tool)}, {COLUMN(version)}, {COLUMN(command)}, {COLUMN(date)},
    {COLUMN(host_name), .compared_as = "machines"}, {COLUMN(kernel), .compared_as = "machines"},
    {COLUMN(architecture), .compared_as = "machines"},
    {COLUMN(cpu_model), .compared_as = "machines"}, {COLUMN(num_cpus), .compared_as = "machines"},
    {COLUMN(allowed_cpus), .compared_as = "machines"},
    {COLUMN(cpu_quota), .is_nullable = true, .compared_as = "machines"},
    {COLUMN(compiler), .compared_as = "builds"},
    {COLUMN(library_build_type), .compared_as = "builds"},
    {COLUMN(topology), .record = &layout_columns, .is_nullable = true},
    {LIST_COLUMN(caches), .record = &cache_columns},
    {COLUMN(simulated), .is_optional = true, .compared_as = "machines"},
    {COLUMN(run), .record = &run_setting_columns, .applies = is_run, .is_required = true},
    {COLUMN(recorded), .is_optional = true, .compared_as = "settings"},
    {COLUMN(shard), .record = &shard_columns, .is_optional = true, .compared_as = "settings"},
    {LIST_COLUMN(merged_from), .record = &origin_columns, .is_optional = true},
    {COLUMN(executable), .applies = is_bench},
    {COLUMN(pin), .applies = has_pin, .compared_as = "settings"},
    {LIST_COLUMN(placement), .applies = is_bench},
    {COLUMN(repetitions), .applies = is_bench, .compared_as = "settings"},
    {COLUMN(min_time), .applies = is_bench, .compared_as = "settings"},
    {COLUMN(sampled_pairs), .is_optional = true},
    {LIST_COLUMN_AS("load_avg", conditions.load_avg), .applies = has_conditions},
    {COLUMN_AS("cpu_scaling_enabled", conditions.cpu_scaling_enabled), .applies = has_conditions},
    {LIST_COLUMN_AS("warnings", conditions.warnings), .applies = has_conditions},
    {LIST_COLUMN(ignored_environment), .applies = is_bench},
    {COLUMN(adaptive), .is_optional = true, .compared_as = "settings"},
    {COLUMN(budget), .applies = is_adaptive}, {COLUMN(seed), .applies = is_claims},
    {COLUMN(effort), .applies = is_claims}, {COLUMN(engine), .applies = is_claims},
    {COLUMN_AS("preload", conditions.preload), .is_optional = true, .compared_as = "settings"},
    {LIST_COLUMN_AS("builds", conditions.builds), .record = &file_build_columns,
     .is_optional = true},
    {LIST_COLUMN(program), .is_optional = true}, {LIST_COLUMN(left_out), .is_optional = true},
    {LIST_COLUMN(caveats), .is_optional = true}, {LIST_COLUMN(setbacks), .is_optional = true},
    {COLUMN(input), .is_optional = true}, {COLUMN(prepare), .is_optional = true},
    {COLUMN(build_id), .is_optional = true});
static DEFINE_COLUMNS(hardware_columns,
                      {COLUMN(topology), .record = &layout_columns, .is_nullable = true},
                      {LIST_COLUMN(caches), .record = &cache_columns});
#undef RECORD

#define RECORD struct envelope
DEFINE_COLUMNS(envelope_columns, ENVELOPE_COLUMNS);
#undef RECORD

static _Noreturn void send_hardware(int descriptor)
{
    hwloc_topology_t topology;
    close(STDERR_FILENO);
    signal(SIGALRM, SIG_DFL);
    alarm(TOPOLOGY_SECONDS);
    if (topology_load(NULL, &topology, NULL) == PRAM_OK && hwloc_topology_is_thissystem(topology)) {
        struct context found = {.topology = layout_describe(topology),
                                .caches = layout_caches(topology)};
        json_dumpfd(record_json(&hardware_columns, &found), descriptor, 0);
    }
    _exit(0);
}

/* hwloc may crash or hang when an allocation fails. A run must not, so a child asks it. */
static void describe_hardware(struct context *context)
{
    int ends[2];
    if (pipe(ends) != 0)
        return;
    pid_t child = fork();
    if (child == 0)
        send_hardware(ends[1]);
    close(ends[1]);
    /* The context's text points into it. */
    json_t **sent = allocate_for_good(sizeof(json_t *));
    *sent = json_loadfd(ends[0], 0, NULL);
    close(ends[0]);
    if (child > 0)
        waitpid(child, NULL, 0);
    record_read(&hardware_columns, *sent, context);
}

void context_describe(struct context *context)
{
    struct utsname host = {0};
    uname(&host);
    char date[32];
    struct tm now;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%S+00:00", gmtime_r(&(time_t){time(NULL)}, &now));
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    unsigned count = os_allowed_cpus(cpus);
    char allowed[1024];
    cpu_list_format(cpus, count, allowed, sizeof allowed);
    struct buffer model = {0};
    cpu_model_describe(&model, "/proc/cpuinfo");
    double quota = os_cpu_quota();
    context->tool = "anonpram";
    context->version = pram_version();
    context->date = keep_text("%s", date);
    context->host_name = keep_text("%s", host.nodename);
    context->kernel = keep_text("%s", host.release);
    context->architecture = keep_text("%s", host.machine);
    context->cpu_model = buffer_keep(&model);
    context->num_cpus = count;
    context->allowed_cpus = keep_text("%s", allowed);
    context->cpu_quota = quota > 0 ? quota : NAN;
    context->compiler = COMPILER;
    context->library_build_type = is_release_build() ? "release" : "debug";
    context->build_id = build_id_of_command();
    describe_hardware(context);
}

static const char *describe_build(const struct file_build *build)
{
    return keep_text("'%s' was compiled with %s", build->file, build->variables);
}

void context_examine_conditions(struct context *context, struct cpu_use use)
{
    context->conditions = conditions_examine("", use);
    FOR_EACH (build, context->conditions.builds)
        if (build->variables)
            say_note("%s", describe_build(build));
    FOR_EACH (warning, context->conditions.warnings)
        say_warning("%s, which spoils timings", *warning);
}

void context_add_conditions(struct buffer *into, const struct context *context)
{
    FOR_EACH (build, context->conditions.builds)
        if (build->variables)
            add_line(into, "%s.", describe_build(build));
    FOR_EACH (warning, context->conditions.warnings)
        add_line(into, "Beware: %s.", *warning);
}

void context_add_machine(struct buffer *into, const struct context *context)
{
    const char *topology = context->topology.summary;
    add_line(into, "Measured on %s%s, with Linux %s and anonpram %s%s.", context->cpu_model,
             topology ? keep_text(" (%s)", topology) : "", context->kernel, context->version,
             context->merged_from.count > 1 ? ", for the first of its shards" : "");
}
