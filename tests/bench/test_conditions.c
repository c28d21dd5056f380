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

Test(conditions, an_unsteady_row_is_named, .init = cr_redirect_stderr)
{
    json_t *context = json_pack("{s[]}", "warnings");
    json_t *rows = json_pack("[{ss sf sf} {ss sf sf}]", "run_name", "steady", "real_time_low", 1.0,
                             "real_time_high", 9.0, "run_name", "wild", "real_time_low", 1.0,
                             "real_time_high", 11.0);
    conditions_review(context, rows);
    cr_assert_str_eq(json_string_value(json_array_get(json_object_get(context, "warnings"), 0)),
                     "times varied over tenfold between repetitions in 1 row, such as wild");
    json_decref(context);
    json_decref(rows);
}
