#include "measure/conditions.h"

#include "base/buffer.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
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

bool is_release_build(void)
{
#if defined(__OPTIMIZE__) && !WITH_ASAN && !WITH_TSAN
    return true;
#else
    return false;
#endif
}

struct conditions conditions_examine(const char *root)
{
    struct cpus cpus;
    cpus.count = os_allowed_cpus(cpus.numbers);
    struct conditions found = {0};
    double busy = count_busy_cpus(&cpus, root);
    if (busy > 0.4)
        LIST_ADD(found.warnings,
                 keep_text("other load is keeping %.1f of these %u CPUs busy", busy, cpus.count));
    char governor[32];
    found.cpu_scaling_enabled = find_scaling_governor(&cpus, root, governor);
    if (found.cpu_scaling_enabled)
        LIST_ADD(found.warnings,
                 keep_text("CPU frequency scaling is on (governor %s, not performance)", governor));
    double quota = os_cpu_quota_below(root);
    if (quota > 0 && quota < cpus.count)
        LIST_ADD(found.warnings,
                 keep_text("a CPU quota allows only %g of these %u CPUs", quota, cpus.count));
    if (!is_release_build())
        LIST_ADD(found.warnings, "this is a debug build");
    double load[3] = {0};
    getloadavg(load, COUNT_OF(load));
    for (size_t i = 0; i < COUNT_OF(load); i++)
        LIST_ADD(found.load_avg, load[i]);
    return found;
}
