"""Times two things in turns, as the command does, through the program take-turns."""
import functools
import json
import math
import os
import pathlib
import statistics
import subprocess
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

BUILD = pathlib.Path(os.environ.get("ANONPRAM_BUILD",
                                    pathlib.Path(__file__).resolve().parents[2] / "build"))


class Run(NamedTuple):
    document: Any
    peak_bytes: int


def run(command: str, arguments: str) -> Run:
    """One call of anonpram. Its peak is never below this script's, from which it is forked."""
    with subprocess.Popen([command, *arguments.split(), "--format", "json"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        document = json.load(child.stdout)
        return Run(document, 1024 * os.wait4(child.pid, 0)[2].ru_maxrss)


class Race(NamedTuple):
    """The two median times, and the second's time over the first's within turns."""
    first: float
    second: float
    ratio: float
    low: float  # of its interval; NaN with too few turns
    high: float

    def __str__(self) -> str:
        interval = f" ({self.low:.2f} to {self.high:.2f})" if math.isfinite(self.high) else ""
        return f"{self.ratio:.2f}{interval}" if self.ratio >= 0.01 else "under 0.01"


@functools.cache
def find_program() -> pathlib.Path:
    program = "bench/tools/take-turns"
    if not (BUILD / program).exists():
        subprocess.check_output(["ninja", "-C", BUILD, program])
    return BUILD / program


def race(first: Callable[[int], float], second: Callable[[int], float], turns: int) -> Race:
    """Each function is given the turn's number, and returns a time."""
    times: list[list[float]] = [[], []]
    ratios = []
    with subprocess.Popen([find_program(), "2", str(turns)], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True) as program:
        assert program.stdin and program.stdout
        for word, *numbers in map(str.split, program.stdout):
            if word == "ratio":
                ratios.append([float(number) for number in numbers])
                continue
            times[int(word)].append((first, second)[int(word)](int(numbers[0])))
            print(times[int(word)][-1], file=program.stdin, flush=True)
    (ratio, low, high), over_first = ratios
    if ratio != 1:  # the second is the fastest
        over_first = [1 / ratio, 1 / high if high else math.nan, 1 / low if low else math.nan]
    return Race(statistics.median(times[0]), statistics.median(times[1]), *over_first)


def judge(first: Sequence[float], second: Sequence[float]) -> Race:
    """The same for times that have been taken in turns already."""
    return race(first.__getitem__, second.__getitem__, min(len(first), len(second)))
