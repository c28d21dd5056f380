"""Signals, closed pipes and full disks lose nothing that was measured, and hold nothing up."""
import fcntl
import json
import os
import pathlib
import signal
import subprocess

import pytest
from support.processes import children_of, wait_until

ROW = "bench barrier -n 1 --filter default/threads:1$ --min-time 1ms --repetitions"
ENDLESS = "run arbitrary-bounded-lv -n 2 --trials 1e9"


def is_catching(pid, number):
    status = pathlib.Path(f"/proc/{pid}/status").read_text()
    return int(status.split("SigCgt:")[1].split()[0], 16) >> (number - 1) & 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_bench_saves_and_then_dies_of_the_signal(anonpram, number):
    seen = set()
    with subprocess.Popen(["env", "--default-signal", *anonpram.words(f"{ROW} 1000 -o out.json")],
                          stderr=subprocess.DEVNULL) as command:
        wait_until(lambda: seen.update(children_of(command.pid)) or len(seen) > 8)
        command.send_signal(number)
        assert command.wait(60) == -number
    result = json.loads(pathlib.Path("out.json").read_text())
    assert result["benchmarks"] and not result["complete"]


@pytest.mark.parametrize("name", ["INT", "HUP"])
def test_a_signal_that_was_inherited_as_ignored_stays_so(anonpram, write, name):
    write(f"raise(SIG{name}); kill(getppid(), SIG{name});",
          outside="#include <signal.h>\n#include <unistd.h>")
    assert anonpram.json("run mine.c -n 2 --trials 3",
                         before=["env", f"--ignore-signal={name}"])["complete"]


@pytest.mark.parametrize("call, key", [(f"{ROW} 2", "benchmarks"),
                                       ("check arbitrary-bounded-lv --budget 0.05", "checks"),
                                       ("claims arbitrary-bounded-lv --effort 0.01", "sweeps")])
def test_results_that_cannot_be_saved_are_printed(anonpram, call, key):
    done = anonpram(f"{call} --format json -o /dev/full", status=1)
    assert json.loads(done.stdout)[key] and "No space left" in done.stderr
    with open("/dev/full", "w") as full:
        assert f'"{key}"' in anonpram(f"{call} --format json", stdout=full, status=1).stderr


def test_a_run_that_cannot_be_saved_prints_its_summary(anonpram):
    done = anonpram("run arbitrary-bounded-lv -n 2 --trials 5 -o /dev/full", status=1)
    assert "arbitrary-bounded-lv" in done.stdout and "rounds" in done.stdout


def test_a_report_that_cannot_be_saved_prints_its_results(anonpram):
    os.symlink("/dev/full", "out.html")
    pathlib.Path("python").write_text("#!/bin/sh\nprintf '4 page\\nhtml'\n")
    os.chmod("python", 0o755)
    done = anonpram(f"{ROW} 2 -o out.html", status=1, env={"ANONPRAM_PYTHON": "./python"})
    assert json.loads(done.stdout)["benchmarks"]


def test_what_is_known_at_the_start_is_refused_at_once(anonpram):
    reader, writer = os.pipe()
    os.close(reader)
    said = [anonpram(f"{ROW} 2", stdout=writer, status=1).stderr,
            anonpram(f"{ROW} 2 -o out.json", before=["prlimit", "--fsize=0"], status=1).stderr]
    os.close(writer)
    assert all("cannot write" in text and "measuring" not in text for text in said)
    assert os.listdir() == []


@pytest.mark.parametrize("call", [ENDLESS, f"{ROW} 1000 --min-time 1s",
                                  "check arbitrary-bounded-lv --budget 1000",
                                  "run mine.c -n 4 --trials 1e9 --explain -o /dev/null"])
def test_the_work_ends_when_its_reader_leaves(anonpram, write, call):
    write()
    with subprocess.Popen(anonpram.words(call), stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as command:
        if "--explain" in call:
            command.stdout.readline()
        wait_until(lambda: is_catching(command.pid, signal.SIGTERM))
        command.stdout.close()
        assert command.wait(60) == 1


@pytest.mark.parametrize("call", ["merge 1.json --format csv", f"{ROW} 1000 --format json",
                                  "check arbitrary-bounded-lv -n 30 --seed 1 --replay --explain"])
def test_a_stalled_reader_does_not_keep_a_signal_from_ending_it(anonpram, call):
    anonpram("run arbitrary-bounded-lv -n 2 --trials 200 --seed 1 --shard 1/1 -o 1.json")
    reader, writer = os.pipe()
    os.write(writer, b"x" * fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ))
    with subprocess.Popen(anonpram.words(call), stdout=writer, stderr=subprocess.DEVNULL) \
            as command:
        wait_until(lambda: is_catching(command.pid, signal.SIGTERM))
        wait_until(lambda: call.startswith("bench") or "pipe_write" in pathlib.Path(
            f"/proc/{command.pid}/wchan").read_text())
        command.terminate()
        assert command.wait(60) == -signal.SIGTERM
    os.close(reader)
    os.close(writer)
