#include "commands/run/shard.h"

#include "cli/arguments.h"
#include "cli/message.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* Slurm numbers the batch script, and the shell that salloc starts, from here up. */
#define FIRST_SPECIAL_STEP UINT64_C(0xfffffff0)

static uint64_t number_in(const char *variable, uint64_t lowest, uint64_t highest,
                          uint64_t otherwise)
{
    const char *text = getenv(variable);
    pram_error error;
    if (text)
        insist(parse_whole(variable, text, lowest, highest, &otherwise, &error), &error);
    return otherwise;
}

static bool read_rank(const char *rank, const char *size, struct shard *shard)
{
    if (!getenv(rank) || !getenv(size))
        return false;
    shard->count = number_in(size, 1, LIMIT_SHARDS, 1);
    shard->index = 1 + number_in(rank, 0, shard->count - 1, 0);
    return true;
}

/*
 * The shell of `srun --pty` is task 0 of many, and yet the others do not run what is typed there.
 */
static bool is_interactive_step(void)
{
    return getenv("SLURM_PTY_PORT") &&
           (isatty(STDIN_FILENO) || isatty(STDOUT_FILENO) || isatty(STDERR_FILENO));
}

/* A batch script is task 0 of many too, and runs once. */
static bool has_fellow_tasks(void)
{
    uint64_t step = number_in("SLURM_STEP_ID", 0, UINT64_MAX, 0);
    bool in_step = getenv("SLURM_STEP_NUM_TASKS") || getenv("SLURM_STEP_ID");
    return in_step && step < FIRST_SPECIAL_STEP && !is_interactive_step();
}

/*
 * MPI comes first: a launcher inside a Slurm job leaves the job's own variables in place. But
 * Slurm's pmi2 plugin sets MPICH's variables for its interactive shell too. MPICH's own launcher
 * gives its tasks pipes and no terminal, so they are not taken for that shell.
 */
static bool find_task(struct shard *shard)
{
    if (read_rank("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", shard) ||
        (!is_interactive_step() && read_rank("PMI_RANK", "PMI_SIZE", shard)))
        return true;
    if (!read_rank("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", shard) &&
        !read_rank("SLURM_PROCID", "SLURM_NTASKS", shard))
        return false;
    if (shard->index == 1 && shard->count > 1 && !has_fellow_tasks())
        refuse("--shard auto: this Slurm job has %" PRIu64 " tasks, but srun did not start this "
               "process, so the other shares would never run. Type 'srun anonpram ...', or give "
               "--shard I/N",
               shard->count);
    return true;
}

struct shard shard_of_rank(void)
{
    struct shard shard = {1, 1};
    const bool has_rank = read_rank("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", &shard) ||
                          read_rank("PMI_RANK", "PMI_SIZE", &shard);
    if (!has_rank && has_fellow_tasks())
        find_task(&shard);
    return shard;
}

/*
 * Each job of a Slurm array takes a part, which its tasks divide again. Slurm describes only the
 * array as last submitted, so any but 0-N or 1-N may be some jobs of a larger one.
 */
static bool add_array_job(struct shard *shard)
{
    if (!getenv("SLURM_ARRAY_TASK_ID"))
        return false;
    uint64_t jobs = number_in("SLURM_ARRAY_TASK_COUNT", 1, LIMIT_SHARDS / shard->count, 0);
    uint64_t job = number_in("SLURM_ARRAY_TASK_ID", 0, UINT32_MAX, 0);
    uint64_t first = number_in("SLURM_ARRAY_TASK_MIN", 0, UINT32_MAX, 0);
    uint64_t last = number_in("SLURM_ARRAY_TASK_MAX", 0, UINT32_MAX, first + jobs - 1);
    uint64_t step = number_in("SLURM_ARRAY_TASK_STEP", 0, UINT32_MAX, 1);
    if (jobs == 0 || first > 1 || step > 1 || last != first + jobs - 1 || job < first || job > last)
        refuse("--shard auto cannot tell the share of job %" PRIu64 ": its Slurm array is not 0-N "
               "or 1-N, so it may be part of an earlier one. Type --shard $SLURM_ARRAY_TASK_ID/N, "
               "where the whole run has N shards; add 1 to the ID if they began at 0",
               job);
    shard->index += (job - first) * shard->count;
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

bool shard_may_replace(const char *path, const void *claim)
{
    const struct shard_claim *ours = claim;
    struct shard theirs = shard_in_file(path, ours);
    if (!theirs.count || (theirs.index == ours->shard.index && theirs.count == ours->shard.count))
        return true;
    say_error("'%s' holds shard %" PRIu64 "/%" PRIu64 ", and this is shard %" PRIu64 "/%" PRIu64
              ". To redo that one, type --shard %" PRIu64 "/%" PRIu64
              "; otherwise remove the file, or give -o another name with {shard} in it",
              path, theirs.index, theirs.count, ours->shard.index, ours->shard.count, theirs.index,
              theirs.count);
    return false;
}

void shard_refuse_if_resubmitted(const char *pattern, const struct shard_claim *ours)
{
    if (!getenv("SLURM_ARRAY_TASK_ID") || !strstr(pattern, "{shard}"))
        return;
    struct buffer name = {0};
    shard_name_file(&name, pattern, (struct shard){.index = ours->shard.count + 1});
    struct shard next = shard_in_file(name.text, ours);
    if (next.count)
        refuse("--shard auto found %" PRIu64 " shards, but '%s' is from a run of more, whose jobs "
               "these may be. Type --shard $SLURM_ARRAY_TASK_ID/N with that run's N, adding 1 to "
               "the ID if they began at 0, or give -o another name",
               ours->shard.count, name.text);
    buffer_free(&name);
}
