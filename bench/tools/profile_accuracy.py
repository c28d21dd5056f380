#!/usr/bin/env python3
"""Measures how exactly `profile` finds planted faults, and what it costs. Status 1 on a miss."""
import argparse
import json
import pathlib
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from operator import itemgetter
from typing import Any, NamedTuple

from turns import race

SOURCE = pathlib.Path(__file__).resolve().with_name("planted.c")
RUNTIMES = {"pthreads": "-pthread", "OpenMP": "-fopenmp"}


class Figure(NamedTuple):
    text: str
    is_met: bool


class Program:
    """planted.c, built for one runtime. Its arguments are given as one string."""

    def __init__(self, command: str, path: pathlib.Path, flag: str, turns: int) -> None:
        subprocess.check_call(["cc", "-O2", "-g", flag, SOURCE, "-o", path])
        self.command, self.path, self.turns = command, str(path), turns
        self.saved = path.with_suffix(".json")

    def words(self, arguments: str, is_profiled: bool) -> list[str]:
        how = ["profile", "-o", str(self.saved)] if is_profiled else ["exec"]
        return [self.command, *how, "--pin", "cores", "--", self.path, *arguments.split()]

    def wait_ns(self, arguments: str, is_profiled: bool) -> float:
        return float(subprocess.check_output(self.words(arguments, is_profiled),
                                             stderr=subprocess.DEVNULL))

    def profiles(self, arguments: str) -> Iterator[Any]:
        for _ in range(self.turns):
            self.wait_ns(arguments, True)
            yield json.loads(self.saved.read_text())["profile"]

    def peak_mib(self, arguments: str) -> float:
        said = subprocess.run(["time", "-f", "%M", "env", "OMP_WAIT_POLICY=passive",
                               *self.words(arguments, True)], capture_output=True, check=True)
        return int(said.stderr.split()[-1]) / 1024


def is_within_a_tenth(found: list[float], planted: float) -> Figure:
    median = statistics.median(found)
    return Figure(f"{1000 * median:.0f} ms", abs(median / planted - 1) <= 0.1)


def measure(program: Program) -> Iterator[tuple[str, Figure]]:
    line = next(number for number, text in enumerate(SOURCE.read_text().splitlines(), 1)
                if "uneven one" in text and ("omp" in text) == ("OpenMP" in program.path))
    uneven = list(program.profiles("2 500 200 300 100"))
    worst = [max(each["sites"], key=itemgetter("imbalance_seconds")) for each in uneven]
    yield "150 ms of planted imbalance reads as", is_within_a_tenth(
        [site["imbalance_seconds"] for site in worst], 0.15)
    right = sum((site["name"], site["slowest_thread"]) == (f"planted.c:{line}", 1)
                for site in worst)
    yield "at the right line and thread", Figure(f"{right} of {len(worst)}", right == len(worst))
    yield "100 ms of planted serial time reads as", is_within_a_tenth(
        [each["serial_seconds"] for each in uneven], 0.1)
    share = statistics.median(each["imbalance_seconds"] / (2 * each["seconds"])
                              for each in program.profiles("2 1000 200 0 0"))
    yield "imbalance where the work is even", Figure(f"{share:.1%}", share < 0.03)
    # One thread never sleeps at a barrier, so the probe's cost stands out from the noise.
    alone = race(lambda _: program.wait_ns("1 300000 0 0 0", False),
                 lambda _: program.wait_ns("1 300000 0 0 0", True), program.turns)
    added = alone.second - alone.first
    yield "added to a wait, with one thread", Figure(f"{added:.0f} ns", added <= 100)
    slowed = race(lambda _: program.wait_ns("2 10000 10 0 0", False),
                  lambda _: program.wait_ns("2 10000 10 0 0", True), program.turns)
    yield "time over unprofiled, with 10 µs of work", Figure(str(slowed), slowed.ratio <= 1.05)
    short, long = (program.peak_mib(f"1024 {episodes} 0 0 0") for episodes in (20, 400))
    yield "peak memory at 1,024 threads, and in a run 20 times as long", Figure(
        f"{short:.0f} and {long:.0f} MiB", long <= 1.05 * short)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="build/anonpram")
    parser.add_argument("--turns", type=int, default=15)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        columns = [dict(measure(Program(options.command, pathlib.Path(folder, name), flag,
                                        options.turns))) for name, flag in RUNTIMES.items()]
    print(f"| | {' | '.join(RUNTIMES)} |\n|---{'|--:' * len(RUNTIMES)}|")
    for what in columns[0]:
        cells = (each[what].text + " MISSED" * (not each[what].is_met) for each in columns)
        print(f"| {what} | {' | '.join(cells)} |")
    return int(not all(figure.is_met for each in columns for figure in each.values()))


if __name__ == "__main__":
    raise SystemExit(main())
