#include "cli/shard.h"

#include "cli/arguments.h"
#include "tool/message.h"

#include <inttypes.h>
#include <string.h>

static uint64_t number_in(const char *variable, uint64_t lowest, uint64_t highest,
                          uint64_t otherwise)
{
    const char *text = getenv(variable);
    pram_error error;
    if (text)
        insist(parse_whole(variable, text, lowest, highest, &otherwise, &error), &error);
    return otherwise;
}

/* MPI comes first: a launcher inside a Slurm job leaves the job's own variables in place. */
static bool find_task(struct shard *shard)
{
    static const char *const launchers[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                               {"PMI_RANK", "PMI_SIZE"},
                                               {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
                                               {"SLURM_PROCID", "SLURM_NTASKS"}};
    for (size_t i = 0; i < COUNT_OF(launchers); i++) {
        if (!getenv(launchers[i][0]) || !getenv(launchers[i][1]))
            continue;
        shard->count = number_in(launchers[i][1], 1, LIMIT_SHARDS, 1);
        shard->index = 1 + number_in(launchers[i][0], 0, shard->count - 1, 0);
        return true;
    }
    return false;
}

/* Each job of a Slurm array takes a part, which its tasks divide again. */
static bool add_array_job(struct shard *shard)
{
    if (!getenv("SLURM_ARRAY_TASK_ID") || !getenv("SLURM_ARRAY_TASK_COUNT"))
        return false;
    uint64_t jobs = number_in("SLURM_ARRAY_TASK_COUNT", 1, LIMIT_SHARDS / shard->count, 1);
    uint64_t first = number_in("SLURM_ARRAY_TASK_MIN", 0, UINT32_MAX, 0);
    uint64_t step = number_in("SLURM_ARRAY_TASK_STEP", 1, UINT32_MAX, 1);
    uint64_t job = number_in("SLURM_ARRAY_TASK_ID", first, first + (jobs - 1) * step, first);
    shard->index += (job - first) / step * shard->count;
    shard->count *= jobs;
    return true;
}

struct shard shard_choose(const char *text)
{
    struct shard shard = {1, 1};
    pram_error error;
    if (text && strcmp(text, "auto") == 0) {
        bool found = find_task(&shard);
        if (!add_array_job(&shard) && !found)
            refuse("--shard auto found no rank from Slurm, Open MPI or MPICH in the environment: "
                   "start it with srun or mpirun, or give I/N");
    } else if (text) {
        insist(parse_share("--shard", text, LIMIT_SHARDS, &shard.index, &shard.count, &error),
               &error);
    }
    return shard;
}

void shard_name_file(struct buffer *into, const char *pattern, struct shard shard)
{
    static const char mark[] = "{shard}";
    for (const char *at; (at = strstr(pattern, mark)); pattern = at + strlen(mark))
        buffer_print(into, "%.*s%" PRIu64, (int)(at - pattern), pattern, shard.index);
    buffer_print(into, "%s", pattern);
}
