#include "program/launch.h"

#include "base/folders.h"
#include "program/executable.h"
#include "program/inheritance.h"
#include "program/preloads.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

#define MARKER_VARIABLE "ANONPRAM_RUN"

static bool has_list_of_cpus(const struct program_setting *setting)
{
    return setting->pin && setting->placement && setting->placement->policy == PIN_LIST;
}

static void confine(struct cpu_mask *given, const struct placement *placement)
{
    *given = (struct cpu_mask){0};
    for (size_t i = 0; i < placement->cpu_count; i++)
        cpu_mask_add(given, placement->cpus[i]);
}

/* Under a tight ulimit no file can be shared. The pinner then keeps a board that only it reads. */
static pram_status open_board(struct launch *launch, pram_error *error)
{
    /* Nested calls of `exec` become one process, so its id alone cannot tell their boards apart. */
    launch->board_name =
        keep_text(BOARD_FILE_NAME "-%d-%" PRIu64 "-run", (int)getpid(), os_now_ns());
    launch->board =
        share_with_preloads(launch->board_name, sizeof *launch->board, &launch->board_file, error);
    if (launch->board)
        return PRAM_OK;
    void *own = mmap(NULL, sizeof *launch->board, PROT_READ | PROT_WRITE,
                     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    launch->board = own == MAP_FAILED ? NULL : own;
    return launch->board ? PRAM_OK : PRAM_ERROR_RESOURCES;
}

static pram_status open_shared_files(struct launch *launch, pram_error *error)
{
    const struct program_setting *setting = launch->setting;
    if (!setting->placement && !setting->uses_our_barrier)
        return PRAM_OK;
    if (open_board(launch, error) != PRAM_OK)
        return PRAM_ERROR_RESOURCES;
    os_allowed_mask(&launch->board->given_cpus);
    if (has_list_of_cpus(setting))
        confine(&launch->board->given_cpus, setting->placement);
    if (setting->uses_our_barrier && launch->board_file >= 0)
        launch->tally = share_with_preloads("anonpram-tally", sizeof *launch->tally,
                                            &launch->tally_file, error);
    return PRAM_OK;
}

pram_status launch_open(struct launch *launch, const struct program_setting *setting,
                        pram_error *error)
{
    *launch = (struct launch){setting, .board_file = -1, .tally_file = -1,
                              .environment = inheritance_environment()};
    text_list *environment = &launch->environment;
    if (setting->wait_policy)
        environment_set(environment, "OMP_WAIT_POLICY", setting->wait_policy);
    if (setting->threads)
        environment_set(environment, "OMP_NUM_THREADS", keep_text("%" PRIu64, setting->threads));
    if (setting->pin)
        launch->dropped_binding = drop_openmp_binding(environment);
    const pram_status status = open_shared_files(launch, error);
    const bool wanted[PRELOADS_END] = {[PRELOAD_PROBE] = launch->board,
                                       [PRELOAD_PROFILER] = setting->profiling &&
                                                            setting->profiling->ledger_file >= 0,
                                       [PRELOAD_DROP_IN] = launch->tally};
    if (status != PRAM_OK || (!launch->board && !setting->profiling))
        return status;
    struct obstacle obstacle =
        executable_find_obstacle(setting->words[0], environment_get(*environment, "PATH"));
    if ((launch->board && launch->board_file < 0) || (setting->uses_our_barrier && !launch->tally))
        obstacle = (struct obstacle){"runs under a ulimit that leaves no room for a shared file",
                                     .loader_would_complain = true};
    launch->obstacle = obstacle.reason;
    const char *run = keep_text("%d-%" PRIx64, (int)getpid(), os_now_ns());
    environment_set(environment, MARKER_VARIABLE, run);
    launch->marker = keep_text("%s=%s", MARKER_VARIABLE, run);
    return obstacle.loader_would_complain ? PRAM_OK : preload_libraries(environment, wanted, error);
}

static void name_file(struct launch *launch, const char *variable, pid_t holder, int file)
{
    if (file >= 0)
        environment_set(&launch->environment, variable,
                        keep_text("/proc/%d/fd/%d", (int)holder, file));
}

void launch_set_holder(struct launch *launch, pid_t holder)
{
    const struct profiling *profiling = launch->setting->profiling;
    name_file(launch, BOARD_VARIABLE, holder, launch->board_file);
    name_file(launch, TALLY_VARIABLE, holder, launch->tally_file);
    if (profiling)
        name_file(launch, profiling->ledger_variable, holder, profiling->ledger_file);
}

int launch_exec(struct launch *launch)
{
    const struct program_setting *setting = launch->setting;
    /* A runtime sizes its pool as it starts, so a list of CPUs must hold from then on. */
    if (has_list_of_cpus(setting) &&
        !os_confine_to_cpus(setting->placement->cpus, setting->placement->cpu_count))
        return errno;
    LIST_ADD(launch->environment, NULL);
    inheritance_restore();
    environ = (char **)launch->environment.each;
    execvp(setting->words[0], setting->words);
    return errno;
}

void launch_report(const struct launch *launch, struct program_outcome *outcome)
{
    struct preload_report *report = &outcome->preloads;
    outcome->dropped_binding = launch->dropped_binding;
    report->obstacle = launch->obstacle;
    if (launch->board) {
        report->processes = launch->board->processes;
        report->threads_started = launch->board->threads_started;
        report->uses_openmp = *(const volatile unsigned char *)&launch->board->uses_openmp;
    }
    if (launch->tally) {
        for (enum fate fate = 0; fate < FATE_COUNT; fate++)
            report->barriers[fate] = launch->tally->barriers[fate];
        report->largest_barrier = launch->tally->largest_count;
    }
}

void launch_close(struct launch *launch)
{
    unshare_with_preloads(launch->board, sizeof *launch->board, launch->board_file);
    unshare_with_preloads(launch->tally, sizeof *launch->tally, launch->tally_file);
    free(launch->environment.each);
}
