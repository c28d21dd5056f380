#include "cli/cpu_model.h"

#include <stdbool.h>
#include <string.h>

enum {
    MOST_KINDS = 8
};

/* On aarch64, Linux gives only the implementer and part numbers of each core's MIDR register. */
static const struct arm_core {
    unsigned long implementer;
    unsigned long part;
    const char *name;
} arm_cores[] = {{0x41, 0xd03, "Arm Cortex-A53"},
                 {0x41, 0xd05, "Arm Cortex-A55"},
                 {0x41, 0xd07, "Arm Cortex-A57"},
                 {0x41, 0xd08, "Arm Cortex-A72"},
                 {0x41, 0xd0b, "Arm Cortex-A76"},
                 {0x41, 0xd41, "Arm Cortex-A78"},
                 {0x41, 0xd0c, "Arm Neoverse-N1"},
                 {0x41, 0xd49, "Arm Neoverse-N2"},
                 {0x41, 0xd8e, "Arm Neoverse-N3"},
                 {0x41, 0xd40, "Arm Neoverse-V1"},
                 {0x41, 0xd4f, "Arm Neoverse-V2"},
                 {0x41, 0xd84, "Arm Neoverse-V3"},
                 {0x43, 0x0af, "Cavium ThunderX2"},
                 {0x46, 0x001, "Fujitsu A64FX"},
                 {0x48, 0xd01, "HiSilicon TaiShan-v110"},
                 {0xc0, 0xac3, "Ampere-1"},
                 {0xc0, 0xac4, "Ampere-1a"}};

struct kinds {
    struct arm_core cores[MOST_KINDS];
    size_t count;
};

static bool is_among(struct arm_core core, const struct arm_core *cores, size_t count,
                     const char **name)
{
    for (size_t i = 0; i < count; i++) {
        if (cores[i].implementer == core.implementer && cores[i].part == core.part) {
            *name = cores[i].name;
            return true;
        }
    }
    return false;
}

static void add_arm_core(struct buffer *into, struct kinds *seen, struct arm_core core)
{
    if (seen->count == MOST_KINDS || is_among(core, seen->cores, seen->count, &core.name))
        return;
    buffer_print(into, "%s", seen->count ? " and " : "");
    seen->cores[seen->count++] = core;
    if (is_among(core, arm_cores, COUNT_OF(arm_cores), &core.name))
        buffer_print(into, "%s", core.name);
    else
        buffer_print(into, "Arm implementer 0x%02lx part 0x%03lx", core.implementer, core.part);
}

void cpu_model_describe(struct buffer *into, const char *cpuinfo_path)
{
    char model[256] = "unknown";
    struct kinds seen = {0};
    struct arm_core core = {0};
    FILE *file = fopen(cpuinfo_path, "re");
    for (char line[4096], number[16]; file && fgets(line, sizeof line, file);) {
        if (sscanf(line, "CPU implementer : %15s", number) == 1) {
            core.implementer = strtoul(number, NULL, 16);
        } else if (sscanf(line, "CPU part : %15s", number) == 1) {
            core.part = strtoul(number, NULL, 16);
            add_arm_core(into, &seen, core);
        } else if (strcmp(model, "unknown") == 0) {
            sscanf(line, "model name : %255[^\n]", model);
        }
    }
    if (file)
        fclose(file);
    if (seen.count == 0)
        buffer_print(into, "%s", model);
}
