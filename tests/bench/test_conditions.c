#include "fixtures.h"

#include "bench/conditions.h"
#include "os/os.h"

#include <criterion/redirect.h>

TestSuite(conditions, .init = enter_scratch_folder, .fini = remove_scratch_folder, .timeout = 60);

static void expect_warning(const char *governor, json_t *context, const char *expected)
{
    static unsigned cpus[1 << 13];
    os_allowed_cpus(cpus);
    char path[128];
    snprintf(path, sizeof path, "sys/devices/system/cpu/cpu%u/cpufreq/scaling_governor", cpus[0]);
    put_file(path, governor);
    conditions_examine(context, ".");
    const json_t *warnings = json_object_get(context, "warnings");
    cr_assert_eq(json_array_size(warnings), expected != NULL);
    cr_assert(!expected || strstr(json_string_value(json_array_get(warnings, 0)), expected));
    json_decref(context);
}

Test(conditions, what_spoils_a_result_is_named, .init = cr_redirect_stderr)
{
    expect_warning("performance\n", json_object(), NULL);
    expect_warning("powersave\n", json_object(), "governor powersave");
    expect_warning("performance\n", json_pack("{sf}", "cpu_quota", 0.5), "quota allows only 0.5");
    expect_warning("performance\n", json_pack("{ss}", "library_build_type", "debug"), "debug");
}
