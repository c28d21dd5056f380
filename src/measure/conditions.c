#include "measure/conditions.h"

#include "base/buffer.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define HARMFUL_THEFT 0.1

enum {
    LEAST_STOLEN_TICKS = 50,
    LOOK_NS = 200000000,
    GLANCES = 4,
    GLANCE_NS = 250000,
    STAT_FIELDS = 8,
    IDLE_FIELD = 3,
    IO_WAIT_FIELD = 4,
    STEAL_FIELD = 7
};

struct cpus {
    const unsigned *numbers;
    size_t count;
};

static bool has_cpu(const struct cpus *cpus, unsigned long cpu)
{
    for (size_t i = 0; i < cpus->count; i++)
        if (cpus->numbers[i] == cpu)
            return true;
    return false;
}

static struct cpu_ticks read_ticks(const struct cpus *cpus, const char *root)
{
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/stat", root);
    FILE *file = fopen(line, "re");
    struct cpu_ticks ticks = {0};
    while (file && fgets(line, sizeof line, file) && strncmp(line, "cpu", 3) == 0) {
        char *at = line + 3;
        if (*at == ' ' || !has_cpu(cpus, strtoul(at, &at, 10)))
            continue;
        for (int field = 0; field < STAT_FIELDS; field++) {
            double spent = (double)strtoull(at, &at, 10);
            ticks.all += spent;
            ticks.stolen += field == STEAL_FIELD ? spent : 0;
            ticks.busy += field == IDLE_FIELD || field == IO_WAIT_FIELD ? 0 : spent;
        }
    }
    if (file)
        fclose(file);
    return ticks;
}

struct cpu_ticks conditions_read_ticks(const char *root, const struct placement *placement)
{
    return read_ticks(&(struct cpus){placement->cpus, placement->cpu_count}, root);
}

const char *conditions_find_theft(struct cpu_ticks before, struct cpu_ticks after)
{
    const double stolen = after.stolen - before.stolen;
    const double wanted = after.busy - before.busy;
    return stolen >= LEAST_STOLEN_TICKS && stolen > HARMFUL_THEFT * wanted
               ? keep_text(
                     "a hypervisor withheld the CPUs for %.0f%% of the time that they were wanted",
                     100 * stolen / wanted)
               : NULL;
}

/* The load average would still show the build that came just before, so this looks at now. */
static double count_busy_cpus(const struct cpus *cpus, const char *root)
{
    struct cpu_ticks before = read_ticks(cpus, root);
    nanosleep(&(struct timespec){0, LOOK_NS}, NULL);
    struct cpu_ticks after = read_ticks(cpus, root);
    double passed = after.all - before.all;
    return passed > 0 ? (double)cpus->count * (after.busy - before.busy) / passed : 0;
}

/* The fourth field of /proc/loadavg counts the threads that can run now, this one among them. */
static bool sees_others_running(const char *root)
{
    char text[PATH_MAX];
    for (int i = 0; i < GLANCES; i++) {
        nanosleep(&(struct timespec){0, i ? GLANCE_NS : 0}, NULL);
        snprintf(text, sizeof text, "%s/proc/loadavg", root);
        FILE *file = fopen(text, "re");
        const bool is_read = file && fscanf(file, "%*s %*s %*s %20s", text) == 1;
        if (file)
            fclose(file);
        if (is_read && strtol(text, NULL, 10) <= 1)
            return false;
    }
    return true;
}

/* Threads that are free to move leave the spare CPUs to others. A large machine is never silent. */
bool load_is_harmful(double busy, size_t watched, size_t threads)
{
    const double used = (double)min_u64(watched, threads);
    return busy - ((double)watched - used) > 0.35 + 0.025 * used;
}

static bool find_scaling_governor(const struct cpus *cpus, const char *root, char governor[32])
{
    for (size_t i = 0; i < cpus->count; i++) {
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

/* It may have been linked in, or preloaded. */
static bool has_sanitizer(void)
{
    static const char *const entries[] = {"__asan_init", "__tsan_init", "__lsan_init",
                                          "__msan_init", "__ubsan_handle_add_overflow"};
    bool found = WITH_ASAN || WITH_TSAN;
    for (size_t i = 0; i < COUNT_OF(entries); i++)
        found |= dlsym(RTLD_DEFAULT, entries[i]) != NULL;
    return found;
}

static bool is_own_build_slow(void)
{
#ifdef __OPTIMIZE__
    return has_sanitizer();
#else
    return true;
#endif
}

bool is_release_build(void)
{
    bool is_release = !is_own_build_slow();
    FOR_EACH (file, user_files_opened())
        is_release &= !(*file)->build.sanitizers;
    return is_release;
}

static void examine_machine(struct conditions *found, const char *root, struct cpu_use use)
{
    const struct cpus cpus = {use.placement->cpus, placement_cpus_used(use.placement, use.threads)};
    const bool watches = use.watch == WATCH_ALWAYS ||
                         (use.watch == WATCH_IF_OTHERS_RUN && sees_others_running(root));
    const double busy = watches ? count_busy_cpus(&cpus, root) : 0;
    if (load_is_harmful(busy, cpus.count, use.threads))
        LIST_ADD(found->warnings,
                 keep_text("other load is keeping %.1f of %s busy", busy,
                           cpus.count == 1 ? "this CPU" : keep_text("these %zu CPUs", cpus.count)));
    char governor[32];
    found->cpu_scaling_enabled = find_scaling_governor(&cpus, root, governor);
    if (found->cpu_scaling_enabled)
        LIST_ADD(found->warnings,
                 keep_text("CPU frequency scaling is on (governor %s, not performance)", governor));
    const double quota = os_cpu_quota_below(root);
    const size_t used = min_u64(cpus.count, use.threads);
    if (quota > 0 && quota < (double)used)
        LIST_ADD(found->warnings,
                 keep_text("a CPU quota allows only %g of these %zu CPUs", quota, used));
    double load[3] = {0};
    getloadavg(load, COUNT_OF(load));
    for (size_t i = 0; i < COUNT_OF(load); i++)
        LIST_ADD(found->load_avg, load[i]);
}

static void examine_code(struct conditions *found)
{
    const char *preload = getenv("LD_PRELOAD");
    found->preload = preload && preload[strspn(preload, ": ")] ? preload : NULL;
    if (found->preload)
        LIST_ADD(found->warnings, keep_text("LD_PRELOAD adds %s to every process", preload));
    FOR_EACH (opened, user_files_opened()) {
        const struct user_file *file = *opened;
        LIST_ADD(found->builds, file->build);
        if (file->build.sanitizers)
            LIST_ADD(found->warnings, keep_text("'%s' runs under a sanitizer (%s)",
                                                file->build.file, file->build.sanitizers));
        if (file->slowing_flag)
            LIST_ADD(found->warnings,
                     keep_text("'%s' was compiled with %s", file->build.file, file->slowing_flag));
        if (file->interposition)
            LIST_ADD(found->warnings, keep_text("'%s' %s", file->build.file, file->interposition));
    }
    if (is_own_build_slow())
        LIST_ADD(found->warnings, has_sanitizer() ? "this is a debug build, under a sanitizer"
                                                  : "this is a debug build");
}

struct conditions conditions_examine(const char *root, struct cpu_use use)
{
    struct conditions found = {0};
    examine_machine(&found, root, use);
    examine_code(&found);
    return found;
}
