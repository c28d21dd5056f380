"""`--shard auto` under the variables that each launcher sets, and the files of other shares."""
import os
import pathlib
import pty
import subprocess

import pytest

RUN = "run common-unbounded-lv -n 2 --trials 8 --seed 5"


def array(job, first, last, count=None, step=1):
    return (f"SLURM_ARRAY_TASK_ID={job} SLURM_ARRAY_TASK_MIN={first} SLURM_ARRAY_TASK_MAX={last} "
            f"SLURM_ARRAY_TASK_COUNT={count or last - first + 1} SLURM_ARRAY_TASK_STEP={step}")


def srun(task, tasks):
    return f"SLURM_PROCID={task} SLURM_NTASKS={tasks} SLURM_STEP_NUM_TASKS={tasks} SLURM_STEP_ID=0"


def under(variables):
    return {"before": ["env", "-i", *variables.split()]}


@pytest.mark.parametrize("variables, index, count", [
    (srun(0, 4), 1, 4), (srun(2, 4), 3, 4), ("SLURM_PROCID=0 SLURM_NTASKS=1", 1, 1),
    (f"{srun(0, 2)} SLURM_PTY_PORT=9", 1, 2), ("PMI_RANK=0 PMI_SIZE=2", 1, 2),
    ("PMI_RANK=1 PMI_SIZE=2 SLURM_PROCID=0 SLURM_NTASKS=2", 2, 2), (array(2, 1, 3), 2, 3),
    (array(0, 0, 3), 1, 4), (f"{array(2, 1, 3)} {srun(1, 2)}", 4, 6)])
def test_auto_takes_its_share_from_the_launcher(anonpram, variables, index, count):
    result = anonpram.json(f"{RUN} --shard auto", **under(variables), stdin=subprocess.DEVNULL)
    assert result["context"]["shard"] == {"index": index, "count": count}


@pytest.mark.parametrize("variables, advice", [
    ("SLURM_PROCID=0 SLURM_NTASKS=4", "srun anonpram"),
    (f"SLURM_PROCID=0 SLURM_NTASKS=4 {array(1, 1, 2)}", "srun anonpram"),
    ("SLURM_PROCID=0 SLURM_NTASKS=4 SLURM_STEP_ID=4294967290", "srun anonpram"),
    (array(3, 3, 4), "$SLURM_ARRAY_TASK_ID/N"), (array(2, 2, 2), "$SLURM_ARRAY_TASK_ID/N"),
    (array(2, 1, 4, count=3), "$SLURM_ARRAY_TASK_ID/N"),
    (array(3, 1, 3, count=2, step=2), "$SLURM_ARRAY_TASK_ID/N"),
    ("SLURM_ARRAY_TASK_ID=1 SLURM_PROCID=0 SLURM_NTASKS=1", "$SLURM_ARRAY_TASK_ID/N")])
def test_an_ambiguous_share_is_refused_with_what_to_type(anonpram, variables, advice):
    assert advice in anonpram(f"{RUN} --shard auto", status=2, **under(variables)).stderr


@pytest.mark.parametrize("plugin", ["", "PMI_RANK=0 PMI_SIZE=2", "PMIX_RANK=0"])
def test_the_shell_of_srun_pty_is_not_one_task_of_many(anonpram, plugin):
    ours, theirs = pty.openpty()
    anonpram(f"{RUN} --shard auto", status=2, stdin=theirs,
             **under(f"{srun(0, 2)} SLURM_PTY_PORT=9 {plugin}"))
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("form", ["json", "csv", "txt"])
def test_only_the_same_share_may_replace_a_file(anonpram, form):
    anonpram(f"{RUN} --shard 2/4 -o p.{form}")
    anonpram(f"{RUN} --shard 2/4 -o p.{form}")
    before = pathlib.Path(f"p.{form}").read_bytes()
    for share in ("2/3", "1/4"):
        assert "--shard 2/4" in anonpram(f"{RUN} --shard {share} -o p.{form}", status=2).stderr
    assert pathlib.Path(f"p.{form}").read_bytes() == before


@pytest.mark.parametrize("form", ["json", "csv"])
def test_resubmitted_first_jobs_are_known_by_the_files_of_the_rest(anonpram, form):
    call = f"{RUN} --shard auto -o p-{{shard}}.{form}"
    anonpram(call, **under(array(3, 1, 4)))
    assert f"p-3.{form}" in anonpram(call, status=2, **under(array(1, 1, 2))).stderr
    assert os.listdir() == [f"p-3.{form}"]


def test_shards_that_start_together_do_not_share_a_file(anonpram):
    call = "run common-bounded-mc -n 60 --trials 3 --seed 1 --shard auto -o run1.json"
    tasks = [subprocess.Popen([*under(srun(task, 3))["before"], *anonpram.words(call)],
                              stderr=subprocess.DEVNULL) for task in range(3)]
    assert [task.wait() for task in tasks].count(0) == 1
