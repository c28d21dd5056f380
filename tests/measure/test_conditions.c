#include "fixtures.h"

#include "commands/bench/rows.h"
#include "measure/conditions.h"

TestSuite(conditions, .init = enter_scratch_folder, .fini = remove_scratch_folder, .timeout = 60);

static void expect_warning(const char *governor, const char *expected)
{
    static unsigned cpus[LIMIT_CPU_NUMBER + 1];
    os_allowed_cpus(cpus);
    put_file(keep_text("sys/devices/system/cpu/cpu%u/cpufreq/scaling_governor", cpus[0]), governor);
    struct placement placement = {PIN_NONE, NULL, cpus, os_allowed_cpus(NULL)};
    struct conditions found = conditions_examine(".", (struct cpu_use){&placement, .threads = 2});
    cr_assert_eq(found.warnings.count, (size_t)(expected != NULL) + !is_release_build());
    cr_assert(!expected || strstr(found.warnings.each[0], expected));
    cr_assert(is_release_build() || strstr(found.warnings.each[found.warnings.count - 1], "debug"));
    free(found.warnings.each);
    free(found.load_avg.each);
}

Test(conditions, what_spoils_a_result_is_named)
{
    expect_warning("performance\n", NULL);
    expect_warning("powersave\n", "governor powersave");
    put_file("proc/self/cgroup", "0::/\n");
    put_file("proc/self/mountinfo", "1 1 0:1 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n");
    put_file("sys/fs/cgroup/cpu.max", "50000 100000\n");
    expect_warning("performance\n", "quota allows only 0.5");
}

Test(conditions, an_unsteady_row_is_named)
{
    struct bench_row rows[] = {{.run_name = "steady", .real_time_low = 1, .real_time_high = 9},
                               {.run_name = "wild", .real_time_low = 1, .real_time_high = 11}};
    cr_assert_null(rows_find_unsteadiness((bench_rows){rows, 1}));
    cr_assert_str_eq(rows_find_unsteadiness((bench_rows){rows, 2}),
                     "times varied over tenfold between repetitions in 1 row, such as wild");
}

Test(conditions, load_is_judged_by_the_cpus_in_use)
{
    cr_assert(load_is_harmful(0.5, 2, 2));
    cr_assert_not(load_is_harmful(0.3, 2, 2));
    cr_assert_not(load_is_harmful(1, 2, 1), "a free thread has the other CPU");
    cr_assert_not(load_is_harmful(2, 256, 256), "so large a machine is never silent");
    cr_assert(load_is_harmful(8, 256, 256));
    cr_assert_not(load_is_harmful(100, 256, 8));
}
