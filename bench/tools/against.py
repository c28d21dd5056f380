#!/usr/bin/env python3
"""Times this build against another, in turns and on the same seeds, and checks that they agree."""
import argparse
import pathlib
import signal
import statistics
import subprocess
import time
from functools import partial
from typing import Any

from turns import Race, judge, race, run

COUNTS = ("outcome", "attempts", "rounds", "reads", "writes", "cells", "random_bits")
VARIANTS = ["arbitrary-bounded-lv", "arbitrary-unbounded-lv", "common-bounded-lv",
            "common-unbounded-lv", "arbitrary-bounded-mc", "arbitrary-unbounded-mc",
            "arbitrary-unbounded-mc --growth double", "common-bounded-mc", "common-unbounded-mc",
            "common-unbounded-mc --growth double"]
UNBOUNDED = [variant for variant in VARIANTS if "unbounded" in variant]
FASTEST = ["arbitrary-knockout-lv", "common-duel-lv"]
WRITE_AND_READ = str(pathlib.Path(__file__).with_name("write_and_read.c"))
NAMING = {
    "pinned-2": ([*FASTEST, WRITE_AND_READ], "-n 2 --pin cores --trials 300"),
    "fastest-256": (FASTEST, "-n 256 --trials 21"),
    "fastest-on-fibers": (FASTEST, "-n 3000 --trials 51 --engine fibers"),
    "threads-256": (VARIANTS, "-n 256"),
    "threads-2": (VARIANTS, "-n 2 --trials 300"),
    "fibers-64": (VARIANTS, "-n 64 --trials 100 --engine fibers"),
    "fibers-3000": (["common-unbounded-lv", "arbitrary-unbounded-lv", "common-unbounded-mc",
                     "common-optimal-mc"], "-n 3000 --trials 5 --engine fibers --workers 1"),
    "fibers-2^18": (UNBOUNDED, "-n 262144 --engine fibers"),
    "fibers-2^20": (["common-unbounded-lv"], "-n 1048576 --engine fibers")}
SUITE_ROWS = {
    "barrier": ["default/threads:(2|4|8|16|64|256|1024)$", "shape-.*/threads:(2|16)$",
                "default/threads:(2|16)/case:(busy|late|work)|default/threads:16/case:one-cpu"],
    "contention": ["(bare-barrier|read-one|write-own|write-one-random)/threads:(2|16)$"]}


def print_row(name: str, timed: Race, unit: str, more: str = "") -> None:
    print(f"| {name} | {timed.second:.3g} {unit} | {timed.first:.3g} {unit} | {timed} | {more} |",
          flush=True)


def time_variant(old: str, new: str, name: str, call: str, turns: int) -> float:
    counts: dict[int, Any] = {}
    peaks = {old: 0, new: 0}

    def seconds(command: str, seed: int) -> float:
        done = run(command, f"{call} --seed {seed}")
        trials = done.document["trials"]
        own = [[trial[key] for key in COUNTS] for trial in trials]
        if counts.setdefault(seed, own) != own:
            raise SystemExit(f"the builds disagree on {name}, seed {seed}")
        peaks[command] = max(peaks[command], done.peak_bytes)
        return float(statistics.median(trial["seconds"] for trial in trials))

    timed = race(partial(seconds, new), partial(seconds, old), turns)
    memory = " and ".join(f"{peak / 2**20:.0f}" for peak in peaks.values()) + " MiB"
    print_row(name, timed, "s", memory * (min(peaks.values()) > 2**25))
    return timed.ratio


def time_naming(old: str, new: str, case: str, turns: int) -> None:
    variants, arguments = NAMING[case]
    speedups = [time_variant(old, new, f"{case} {variant}", f"run {variant} {arguments}", turns)
                for variant in variants]
    print(f"| {case}, geometric mean | | | {statistics.geometric_mean(speedups):.2f} | |")


def time_rows(old: str, new: str, call: str, turns: int) -> None:
    """One call of bench times several rows, so each row is judged afterwards."""
    readings: dict[str, list[dict[str, float]]] = {old: [], new: []}

    def read_rows(command: str, _turn: int) -> float:
        readings[command].append({row["name"]: row["real_time"] / 1e3
                                  for row in run(command, call).document["benchmarks"]
                                  if row["run_type"] == "iteration" and not row["cut_off"]})
        return 1

    race(partial(read_rows, new), partial(read_rows, old), turns)
    for name in dict.fromkeys(name for rows in readings[new] for name in rows):
        pairs = [(a[name], b[name]) for a, b in zip(readings[new], readings[old])
                 if name in a and name in b]
        if pairs:
            print_row(name, judge(*zip(*pairs)), "µs")


def seconds_to_stop(command: str, interrupted: bool, _turn: int) -> float:
    arguments = "run common-unbounded-lv -n 4194304 --engine fibers --seed 1"
    if not interrupted:
        trial = run(command, arguments + " --timeout 0.5").document["trials"][0]
        return float(trial["seconds"]) - 0.5
    with subprocess.Popen([command, *arguments.split()], stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as child:
        time.sleep(2)
        child.send_signal(signal.SIGINT)
        sent = time.monotonic()
    return time.monotonic() - sent


def main() -> None:
    cases = [*NAMING, *SUITE_ROWS, "stopping"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", help="the other build's command")
    parser.add_argument("--new", default="build/anonpram")
    parser.add_argument("--turns", type=int, default=9)
    parser.add_argument("--case", action="append", choices=cases, help="default: all")
    options = parser.parse_args()
    old, new, turns = options.old, options.new, options.turns
    print("| case | old | new | times as fast (interval) | peak memory |\n|---|--:|--:|--:|--:|")
    for case in options.case or cases:
        if case in SUITE_ROWS:
            for rows in SUITE_ROWS[case]:
                time_rows(old, new, f"bench {case} -n 2,4,8,16,64,256,1024 --repetitions 1 "
                          f"--min-time 0.05 --filter {rows}", turns)
        elif case == "stopping":
            for name, interrupted in (("--timeout", False), ("SIGINT", True)):
                print_row(f"2^22 fibers, from {name} to the stop",
                          race(partial(seconds_to_stop, new, interrupted),
                               partial(seconds_to_stop, old, interrupted), turns), "s")
        else:
            time_naming(old, new, case, turns)


if __name__ == "__main__":
    main()
