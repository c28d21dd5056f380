#include "bench/conditions.h"

#include "bench/rows.h"
#include "os/os.h"
#include "support/limits.h"
#include "tool/message.h"

#include <limits.h>
#include <stdlib.h>
#include <time.h>

enum {
    LOOK_NS = 200000000,
    STAT_FIELDS = 8,
    IDLE_FIELD = 3,
    IO_WAIT_FIELD = 4
};

struct cpus {
    unsigned numbers[LIMIT_CPU_NUMBER + 1];
    unsigned count;
};

struct ticks {
    double busy;
    double all;
};

static bool has_cpu(const struct cpus *cpus, unsigned long cpu)
{
    for (unsigned i = 0; i < cpus->count; i++)
        if (cpus->numbers[i] == cpu)
            return true;
    return false;
}

static struct ticks read_ticks(const struct cpus *cpus, const char *root)
{
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/stat", root);
    FILE *file = fopen(line, "re");
    struct ticks ticks = {0};
    while (file && fgets(line, sizeof line, file) && strncmp(line, "cpu", 3) == 0) {
        char *at = line + 3;
        if (*at == ' ' || !has_cpu(cpus, strtoul(at, &at, 10)))
            continue;
        for (int field = 0; field < STAT_FIELDS; field++) {
            double spent = (double)strtoull(at, &at, 10);
            ticks.all += spent;
            ticks.busy += field == IDLE_FIELD || field == IO_WAIT_FIELD ? 0 : spent;
        }
    }
    if (file)
        fclose(file);
    return ticks;
}

/* The load average would still show the build that came just before, so this looks at now. */
static double count_busy_cpus(const struct cpus *cpus, const char *root)
{
    struct ticks before = read_ticks(cpus, root);
    nanosleep(&(struct timespec){0, LOOK_NS}, NULL);
    struct ticks after = read_ticks(cpus, root);
    double passed = after.all - before.all;
    return passed > 0 ? cpus->count * (after.busy - before.busy) / passed : 0;
}

static bool find_scaling_governor(const struct cpus *cpus, const char *root, char governor[32])
{
    for (unsigned i = 0; i < cpus->count; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/sys/devices/system/cpu/cpu%u/cpufreq/scaling_governor",
                 root, cpus->numbers[i]);
        FILE *file = fopen(path, "re");
        bool scales = file && fscanf(file, "%31[a-z_]", governor) == 1 &&
                      strcmp(governor, "performance") != 0;
        if (file)
            fclose(file);
        if (scales)
            return true;
    }
    return false;
}

void conditions_examine(json_t *context, const char *root)
{
    struct cpus cpus;
    cpus.count = os_allowed_cpus(cpus.numbers);
    json_t *warnings = json_array();
    double busy = count_busy_cpus(&cpus, root);
    if (busy > 0.4)
        add_sentence(warnings, "other load is keeping %.1f of these %u CPUs busy", busy,
                     cpus.count);
    char governor[32];
    bool scales = find_scaling_governor(&cpus, root, governor);
    if (scales)
        add_sentence(warnings, "CPU frequency scaling is on (governor %s, not performance)",
                     governor);
    double quota = number_at(context, "cpu_quota");
    if (quota > 0 && quota < cpus.count)
        add_sentence(warnings, "a CPU quota allows only %g of these %u CPUs", quota, cpus.count);
    if (row_is(context, "library_build_type", "debug"))
        add_sentence(warnings, "this is a debug build");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        say_warning("%s, which spoils timings", json_string_value(json_array_get(warnings, i)));
    double load[3] = {0};
    getloadavg(load, 3);
    json_object_update_new(context,
                           json_pack("{s[fff] sb so}", "load_avg", load[0], load[1], load[2],
                                     "cpu_scaling_enabled", scales, "warnings", warnings));
}

void conditions_review(json_t *context, const json_t *summaries)
{
    size_t unsteady = 0;
    const char *example = NULL;
    for (size_t i = 0; i < json_array_size(summaries); i++) {
        const json_t *row = json_array_get(summaries, i);
        /* Beside a busy process, and from one seed to the next, times are meant to vary. */
        if (row_is_cut_off(row) || row_is(row, "case", "busy") || row_is(row, "suite", "naming"))
            continue;
        if (number_at(row, "real_time_high") > 10 * number_at(row, "real_time_low") && !unsteady++)
            example = text_at(row, "run_name");
    }
    if (!unsteady)
        return;
    json_t *warnings = json_object_get(context, "warnings");
    add_sentence(warnings, "times varied over tenfold between repetitions in %zu row%s, such as %s",
                 unsteady, unsteady > 1 ? "s" : "", example);
    say_warning("%s", json_string_value(json_array_get(warnings, json_array_size(warnings) - 1)));
}
