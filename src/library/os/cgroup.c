/* The limits of the process's cgroups, versions 1 and 2. Any ancestor's limit binds too. */
#include "os/os.h"

#include "support/text.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

struct hierarchy {
    const char *root;
    const char *controller; /* NULL for version 2 */
    double (*read_limit)(const char *directory);
};

static FILE *open_in(const char *directory, const char *name)
{
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%s", directory, name);
    return fopen(path, "re");
}

/* Cuts a line into its first words. The drop-in cannot use scanf, whose name differs among libcs.
 */
static size_t split(char *line, char **words, size_t most)
{
    size_t count = 0;
    while (count < most && line)
        words[count++] = strsep(&line, " \n");
    return count;
}

/* The number at that position of a one-line file, or 0: "max" and "-1" both mean no limit. */
static double read_number(const char *directory, const char *name, size_t position)
{
    FILE *file = open_in(directory, name);
    if (!file)
        return 0;
    char line[64] = "";
    char *words[2];
    const size_t count = fgets(line, sizeof line, file) ? split(line, words, COUNT_OF(words)) : 0;
    fclose(file);
    const char *word = position < count ? words[position] : "";
    uint64_t number;
    return text_take_number(&word, &number) ? (double)number : 0;
}

static double quota_v1(const char *directory)
{
    double period = read_number(directory, "cpu.cfs_period_us", 0);
    return period > 0 ? read_number(directory, "cpu.cfs_quota_us", 0) / period : 0;
}

static double quota_v2(const char *directory)
{
    double period = read_number(directory, "cpu.max", 1);
    return period > 0 ? read_number(directory, "cpu.max", 0) / period : 0;
}

static double memory_v1(const char *directory)
{
    return read_number(directory, "memory.limit_in_bytes", 0);
}

static double memory_v2(const char *directory)
{
    return read_number(directory, "memory.max", 0);
}

static double tighter(double a, double b)
{
    return a > 0 && (b <= 0 || a < b) ? a : b;
}

static bool list_has(char *list, const char *word)
{
    for (const char *item; (item = strsep(&list, ","));)
        if (strcmp(item, word) == 0)
            return true;
    return false;
}

/* Lines are "id:controllers:path". */
static bool find_group(const struct hierarchy *hierarchy, char group[PATH_MAX])
{
    FILE *file = open_in(hierarchy->root, "proc/self/cgroup");
    if (!file)
        return false;
    bool found = false;
    for (char line[PATH_MAX]; !found && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        found = rest && list_has(controllers, hierarchy->controller ? hierarchy->controller : "");
        if (found)
            snprintf(group, PATH_MAX, "%s", strsep(&rest, "\n"));
    }
    fclose(file);
    return found;
}

static double limit_at_mount(const struct hierarchy *hierarchy, const char *mount_point,
                             const char *mounted_group, const char *group)
{
    /* A container often mounts its own group and nothing above it. */
    size_t shared = strcmp(mounted_group, "/") == 0 ? 0 : strlen(mounted_group);
    const char *below = strncmp(group, mounted_group, shared) == 0 ? group + shared : "";
    char directory[PATH_MAX];
    if (snprintf(directory, sizeof directory, "%s%s%s", hierarchy->root, mount_point, below) >=
        PATH_MAX)
        return 0;
    const char *top = directory + strlen(directory) - strlen(below);
    double limit = hierarchy->read_limit(directory);
    for (char *slash; (slash = strrchr(directory, '/')) && slash >= top;) {
        *slash = '\0';
        limit = tighter(limit, hierarchy->read_limit(directory));
    }
    return limit;
}

static double limit_of(struct hierarchy hierarchy)
{
    char group[PATH_MAX];
    if (!find_group(&hierarchy, group))
        return 0;
    FILE *file = open_in(hierarchy.root, "proc/self/mountinfo");
    if (!file)
        return 0;
    double limit = 0;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        /* A line is "id parent device group mount-point ... - type source options". */
        char *tail = strstr(line, " - ");
        char *mount[5];
        char *kind[3];
        if (!tail || split(tail + strlen(" - "), kind, COUNT_OF(kind)) < COUNT_OF(kind) ||
            split(line, mount, COUNT_OF(mount)) < COUNT_OF(mount))
            continue;
        if (hierarchy.controller
                ? strcmp(kind[0], "cgroup") == 0 && list_has(kind[2], hierarchy.controller)
                : strcmp(kind[0], "cgroup2") == 0)
            limit = tighter(limit, limit_at_mount(&hierarchy, mount[4], mount[3], group));
    }
    fclose(file);
    return limit;
}

double os_cpu_quota_below(const char *root)
{
    return tighter(limit_of((struct hierarchy){root, "cpu", quota_v1}),
                   limit_of((struct hierarchy){root, NULL, quota_v2}));
}

double os_cpu_quota(void)
{
    return os_cpu_quota_below("");
}

double os_memory_limit_below(const char *root)
{
    return tighter(limit_of((struct hierarchy){root, "memory", memory_v1}),
                   limit_of((struct hierarchy){root, NULL, memory_v2}));
}
