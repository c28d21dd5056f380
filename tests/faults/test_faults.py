"""The command under shortage, signals and hostile surroundings."""
import contextlib
import csv
import itertools
import json
import os
import pathlib
import re
import resource
import shutil
import signal
import subprocess
import time

import pytest

ENDLESS = "run common-unbounded-lv -n 8 --seed 1 --trials 100000000"
ENGINES = ["threads", "fibers"]


def limited(kind, amount):
    return lambda: resource.setrlimit(kind, (amount, amount))


def on_few_cpus():
    """With many, hwloc would be loaded, and it does not survive a failed allocation."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])


def counts(rows):
    return [{key: row[key] for key in ("seed", "rounds", "reads", "random_bits")} for row in rows]


@contextlib.contextmanager
def started(anonpram, call, ready, **options):
    with subprocess.Popen(anonpram.words(call), stderr=subprocess.PIPE, text=True,
                          **options) as process:
        try:
            while not ready(process):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.01)
            yield process
        finally:
            process.kill()


def has_written(path):
    return lambda _: os.path.exists(path) and os.path.getsize(path) > 20000


def has_threads(count):
    return lambda process: len(os.listdir(f"/proc/{process.pid}/task")) > count


def check_failed_cleanly(done):
    assert done.returncode in (0, 1), done.stderr
    assert done.returncode == 0 or re.search(
        r"out of memory|would need|(cannot|could not) start .*thread|could start only",
        done.stderr), done.stderr
    text = pathlib.Path("out.json").read_text()
    if text != "old" or done.returncode == 0:
        assert json.loads(text)["complete"] or done.returncode == 1
    assert set(os.listdir()) <= {"out.json", "injected"}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("lasting", [{}, {"FAIL_ON": "1"}])
def test_an_allocation_or_thread_may_fail_at_any_point(anonpram, engine, lasting):
    call = f"run common-unbounded-lv -n 3 --seed 1 --trials 2 --engine {engine} -o out.json"
    statuses = set()
    for at in itertools.chain(range(40), itertools.count(40, 7)):
        pathlib.Path("out.json").write_text("old")
        done = anonpram(call, status=None, preexec_fn=on_few_cpus, env={
            "LD_PRELOAD": str(anonpram.build / "tests/inject.so"), "FAIL_AT": str(at), **lasting})
        check_failed_cleanly(done)
        statuses.add(done.returncode)
        if not os.path.exists("injected"):
            break
        os.unlink("injected")
    assert at > 100 and statuses == {0, 1}


@pytest.mark.parametrize("engine", ENGINES)
def test_any_limit_on_address_space(anonpram, engine):
    statuses = set()
    for megabytes in (*range(12, 60, 4), 80, 120, 200, 4000):
        pathlib.Path("out.json").write_text("old")
        done = anonpram(f"run common-unbounded-mc --growth double -n 90 --pin cores -o out.json "
                        f"--engine {engine}", status=None,
                        preexec_fn=limited(resource.RLIMIT_AS, megabytes << 20))
        if done.returncode != 127:  # the loader's own refusal
            check_failed_cleanly(done)
            statuses.add(done.returncode)
    assert statuses == {0, 1}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_every_finished_trial(anonpram, engine, number):
    with started(anonpram, f"{ENDLESS} --engine {engine} -o out.json",
                 has_written("out.json")) as process:
        process.send_signal(number)
        assert process.wait(10) == -number
    result = json.loads(pathlib.Path("out.json").read_text())
    assert result["complete"] is False
    seeds = [trial["seed"] for trial in result["trials"]]
    assert len(seeds) > 20 and seeds == sorted(set(seeds))
    assert result["summary"][0]["trials"] == len(seeds)


@pytest.mark.parametrize("call, threads", [("-n 300 --barrier pthread", 300), ("-n 20000", 100)])
def test_a_signal_before_any_result_leaves_the_file_alone(anonpram, call, threads):
    pathlib.Path("out.csv").write_text("old")
    with started(anonpram, f"run common-bounded-mc {call} -o out.csv",
                 has_threads(threads)) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == -signal.SIGINT
    assert pathlib.Path("out.csv").read_text() == "old"


def test_a_signal_ends_a_run_whose_reader_has_stalled(anonpram):
    def is_blocked(process):
        before = pathlib.Path(f"/proc/{process.pid}/io").read_text()
        time.sleep(0.3)
        return has_threads(9)(process) and before == pathlib.Path(
            f"/proc/{process.pid}/io").read_text()

    with started(anonpram, f"{ENDLESS} --format csv", is_blocked,
                 stdout=subprocess.PIPE) as process:
        process.terminate()
        assert process.wait(10) == -signal.SIGTERM


def test_a_signal_keeps_finished_measurements(anonpram):
    seen = set()

    def has_measured(process):
        with contextlib.suppress(FileNotFoundError):
            path = pathlib.Path(f"/proc/{process.pid}/task/{process.pid}/children")
            seen.update(path.read_text().split())
        return len(seen) > 4

    if not os.path.exists(f"/proc/self/task/{os.getpid()}/children"):
        pytest.skip("this kernel does not list children")
    with started(anonpram, "bench contention --min-time 0.05 --repetitions 999 -o out.json",
                 has_measured) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == -signal.SIGINT
    result = json.loads(pathlib.Path("out.json").read_text())
    assert result["complete"] is False and result["benchmarks"]


def test_after_sigkill_a_csv_holds_whole_rows(anonpram):
    with started(anonpram, f"{ENDLESS} -o out.csv", has_written("out.csv")):
        pass
    with open("out.csv", newline="") as file:
        text = file.read()
    assert text.endswith("\r\n")
    assert len({len(row) for row in csv.reader(text.splitlines())}) == 1


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_a_disk_that_fills_keeps_whole_records(anonpram, name):
    done = anonpram(f"{ENDLESS} -o {name}", status=1,
                    preexec_fn=limited(resource.RLIMIT_FSIZE, 100000))
    assert f"cannot write '{name}'" in done.stderr
    text = pathlib.Path(name).read_bytes()
    assert len(text) > 90000
    assert text.endswith(b"\r\n") if name == "out.csv" else not json.loads(text)["complete"]


@pytest.mark.parametrize("call", ["run all -n 2", "list", "topo"])
def test_a_full_disk_leaves_the_old_file(anonpram, call):
    assert "No space left" in anonpram(f"{call} -o /dev/full", status=1).stderr
    pathlib.Path("out.json").write_text("old")
    anonpram(f"{call} -o out.json", status=1, preexec_fn=limited(resource.RLIMIT_FSIZE, 20))
    assert pathlib.Path("out.json").read_text() == "old" and os.listdir() == ["out.json"]


def test_a_closed_pipe_ends_the_run(anonpram):
    with started(anonpram, f"{ENDLESS} --format csv", lambda process: process.stdout.readline(),
                 stdout=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.wait(10) == 1
        assert "Broken pipe" in process.stderr.read()


@pytest.mark.parametrize("engine", ENGINES)
def test_stopping_and_continuing_changes_no_result(anonpram, engine):
    """The run is endless, so that it cannot finish before the first stop on a fast machine."""
    def saved():
        with open("out.csv", newline="") as file:
            return list(csv.DictReader(file))

    call = f"run common-bounded-mc -n 40 --seed 1 --engine {engine}"
    with started(anonpram, f"{call} --trials 100000000 -o out.csv",
                 lambda _: os.path.exists("out.csv")) as process:
        stops = 0
        while stops < 20 or len(saved()) < 5:
            assert process.poll() is None, process.stderr.read()
            for number in (signal.SIGSTOP, signal.SIGCONT):
                process.send_signal(number)
                time.sleep(0.004)
            stops += 1
    trials = saved()
    assert counts(trials) == counts(anonpram.csv(f"{call} --trials {len(trials)}"))


@pytest.fixture
def half_a_cpu():
    """A new cgroup below our own, of whichever version has the CPU controller."""
    for line in pathlib.Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = pathlib.Path(f"/sys/fs/cgroup/{controllers}{path}/anonpram-test-{os.getpid()}")
        with contextlib.suppress(OSError):
            group.mkdir()
        quota = group / ("cpu.cfs_quota_us" if controllers else "cpu.max")
        try:
            if quota.exists():
                quota.write_text("50000")
                yield lambda: (group / "cgroup.procs").write_text(str(os.getpid()))
                return
        finally:
            with contextlib.suppress(OSError):
                group.rmdir()
    pytest.skip("may not make a cgroup with a CPU quota")


def test_a_cpu_quota_is_seen_and_changes_no_result(anonpram, half_a_cpu):
    result = anonpram.json("run all -n 2,9 --seed 4", preexec_fn=half_a_cpu)
    assert result["context"]["cpu_quota"] == 0.5
    assert counts(result["trials"]) == counts(anonpram.json("run all -n 2,9 --seed 4")["trials"])


@pytest.mark.skipif(not shutil.which("localedef"), reason="needs localedef")
def test_a_decimal_comma_locale_changes_nothing(anonpram, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de"], check=True)
    env = {"LOCPATH": str(tmp_path), "LC_ALL": "de"}
    assert subprocess.check_output(["locale", "decimal_point"], env=env) == b",\n"
    row = anonpram.csv("run common-bounded-lv -n 2 --beta 2.5", env=env)[0]
    assert row["beta"] == "2.5" and float(row["seconds"]) > 0
    assert anonpram.json("run common-bounded-lv --beta 2.5", env=env)["trials"][0]["beta"] == 2.5


@pytest.mark.parametrize("form", ["csv", "json"])
def test_memory_does_not_grow_with_the_trials(anonpram, form):
    def peak_kib(trials):
        done = anonpram(f"run arbitrary-bounded-lv -n 1 --trials {trials} --format {form}",
                        before=["/usr/bin/time", "-f", "%M"], stdout=subprocess.DEVNULL)
        return int(done.stderr.split()[-1])

    assert peak_kib(20000) - peak_kib(200) < 1500


def test_a_kernel_whose_yield_gives_up_nothing_changes_no_result(anonpram):
    call = "run all -n 2,24 --seed 1"
    assert counts(anonpram.csv(call)) == counts(
        anonpram.csv(call, before=[anonpram.build / "tests/without", "yielding"]))
