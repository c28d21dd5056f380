#!/usr/bin/env python3
"""Measures what `profile` adds to a lock and a wait, and its memory. Status 1 on a miss."""
import argparse
import os
import pathlib
import subprocess
import tempfile

from tables import COMMAND, absolute_path, markdown
from turns import race

FOLDER = pathlib.Path(__file__).resolve().parent
# For each kind of call in wait_costs.c: what it is, and the most nanoseconds that may be added.
CALLS = {"mutex": ("locking and unlocking a free mutex", 10),
         "condition": ("a wait for a condition", 150),
         "barrier": ("a pthread barrier of one thread", 150),
         "omp-critical": ("a free OpenMP critical section", 150),
         "omp-barrier": ("libgomp's barrier for two spinning threads", 150)}
MOST_GROWTH = 1.05


def time_call(prefix: list[str], kind: str) -> float:
    return float(subprocess.check_output([*prefix, "./wait_costs", kind],
                                         stderr=subprocess.DEVNULL))


def cost_row(command: str, kind: str, turns: int) -> list[str]:
    meaning, most_ns = CALLS[kind]
    times = race(lambda _: time_call([], kind),
                 lambda _: time_call([command, "profile", "--"], kind), turns)
    added = times.second - times.first
    return [meaning, f"{times.first:.0f} ns", f"{added:+.0f} ns" + " MISSED" * (added > most_ns)]


def peak_mib(command: str, phase: str) -> float:
    said = subprocess.run(["time", "-f", "%M", command, "profile", "--", "./phases", "64", phase],
                          capture_output=True, check=True)
    return int(said.stderr.split()[-1]) / 1024


def memory_row(command: str) -> list[str]:
    short, long = (peak_mib(command, f"mixed:{teams}:10:10") for teams in (200, 4000))
    return ["peak memory for 200 teams of 64 threads, and for 4,000", f"{short:.0f} MiB",
            f"{long - short:+.1f} MiB" + " MISSED" * (long > MOST_GROWTH * short)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default=COMMAND, type=absolute_path)
    parser.add_argument("--turns", type=int, default=15)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, flag in (("wait_costs", "-fopenmp"), ("phases", "-pthread")):
            subprocess.check_call(["gcc", "-O2", "-g", flag, FOLDER / f"{name}.c", "-o", name])
        table = markdown([["", "alone", "added"],
                          *(cost_row(options.command, kind, options.turns) for kind in CALLS),
                          memory_row(options.command)])
    print(table)
    return int("MISSED" in table)


if __name__ == "__main__":
    raise SystemExit(main())
