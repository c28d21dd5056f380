#include "fixtures.h"

#include "cli/cpu_model.h"
#include "cli/layout.h"
#include "os/os.h"

TestSuite(context, .init = enter_scratch_folder, .fini = remove_scratch_folder, .timeout = 60);

static void expect_model(const char *cpuinfo, const char *expected)
{
    struct buffer model = {0};
    put_file("cpuinfo", cpuinfo);
    cpu_model_describe(&model, "cpuinfo");
    cr_assert_str_eq(model.text, expected);
    buffer_free(&model);
}

#define ARM_CORE(implementer, part)                                                                \
    "processor\t: 0\nCPU implementer\t: " implementer "\nCPU variant\t: 0x1\nCPU part\t: " part "\n"

Test(context, the_cpu_model_is_found_on_both_architectures)
{
    expect_model("model\t\t: 1\nmodel name\t: AMD EPYC 7R13\n", "AMD EPYC 7R13");
    expect_model(ARM_CORE("0x41", "0xd40") ARM_CORE("0x41", "0xd40"), "Arm Neoverse-V1");
    expect_model(ARM_CORE("0x41", "0xd05") ARM_CORE("0x61", "0x023"),
                 "Arm Cortex-A55 and Arm implementer 0x61 part 0x023");
    expect_model("", "unknown");
}

Test(context, isolated_cpus_are_noted_when_none_is_used)
{
    static const char path[] = "sys/devices/system/cpu/isolated";
    struct buffer note = {0};
    put_file(path, "\n");
    cr_assert_not(layout_note_isolated_cpus(&note, "."));
    char with_ours[32];
    snprintf(with_ours, sizeof with_ours, "%d,8000-8003\n", os_current_cpu());
    put_file(path, with_ours);
    cr_assert_not(layout_note_isolated_cpus(&note, "."));
    put_file(path, "8000-8003\n");
    cr_assert(layout_note_isolated_cpus(&note, ".") && strstr(note.text, "taskset -c 8000-8003"));
    buffer_free(&note);
}
