#!/usr/bin/env python3
"""Times this build against another, in turns and on the same seeds, and checks that they agree."""
import argparse
import json
import os
import signal
import statistics
import subprocess
import time
from typing import Any, NamedTuple

COUNTS = ("outcome", "attempts", "rounds", "reads", "writes", "cells", "random_bits")
VARIANTS = ["arbitrary-bounded-lv", "arbitrary-unbounded-lv", "common-bounded-lv",
            "common-unbounded-lv", "arbitrary-bounded-mc", "arbitrary-unbounded-mc",
            "arbitrary-unbounded-mc --growth double", "common-bounded-mc", "common-unbounded-mc",
            "common-unbounded-mc --growth double"]
UNBOUNDED = [variant for variant in VARIANTS if "unbounded" in variant]
NAMING = {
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


class Run(NamedTuple):
    document: Any
    peak_bytes: int


def run(command: str, arguments: str) -> Run:
    with subprocess.Popen([command, *arguments.split(), "--format", "json"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        document = json.load(child.stdout)
        return Run(document, 1024 * os.wait4(child.pid, 0)[2].ru_maxrss)


def in_turns(commands: list[str], arguments: str, turn: int) -> list[Run]:
    order = 1 if turn % 2 else -1
    return [run(command, arguments) for command in commands[::order]][::order]


def print_row(name: str, pairs: list[tuple[float, float]], unit: str, more: str = "") -> float:
    ratios = [old / new for old, new in pairs]
    old, new = (statistics.median(times) for times in zip(*pairs))
    print(f"| {name} | {old:.3g} {unit} | {new:.3g} {unit} | {statistics.median(ratios):.2f} "
          f"| {min(ratios):.2f} to {max(ratios):.2f} | {more} |", flush=True)
    return statistics.median(ratios)


def time_naming(commands: list[str], case: str, turns: int) -> None:
    variants, arguments = NAMING[case]
    speedups = []
    for variant in variants:
        pairs = []
        peaks = [0, 0]
        for seed in range(turns):
            runs = in_turns(commands, f"run {variant} {arguments} --seed {seed}", seed)
            old, new = (each.document["trials"] for each in runs)
            if any(a[key] != b[key] for a, b in zip(old, new) for key in COUNTS):
                raise SystemExit(f"the builds disagree on {variant}, seed {seed}")
            pairs.append((statistics.median(trial["seconds"] for trial in old),
                          statistics.median(trial["seconds"] for trial in new)))
            peaks = [max(peak, each.peak_bytes) for peak, each in zip(peaks, runs)]
        # A child's peak is never below that of this script, from which it was forked.
        memory = " and ".join(f"{peak / 2**20:.0f}" for peak in peaks) + " MiB"
        speedups.append(print_row(f"{case} {variant}", pairs, "s", memory * (min(peaks) > 2**25)))
    print(f"| {case}, geometric mean | | | {statistics.geometric_mean(speedups):.2f} | | |")


def time_suite(commands: list[str], suite: str, filters: list[str], turns: int) -> None:
    times: dict[str, list[tuple[float, float]]] = {}
    for turn in range(turns):
        for rows in filters:
            runs = in_turns(commands, f"bench {suite} -n 2,4,8,16,64,256,1024 --repetitions 1 "
                            f"--min-time 0.05 --filter {rows}", turn)
            old, new = ({row["name"]: row["real_time"] for row in each.document["benchmarks"]
                         if row["run_type"] == "iteration" and not row["cut_off"]} for each in runs)
            for name in (name for name in old if name in new):
                times.setdefault(name, []).append((old[name] / 1e3, new[name] / 1e3))
    for name, pairs in times.items():
        print_row(name, pairs, "µs")


def seconds_to_stop(command: str, interrupted: bool) -> float:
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
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--case", action="append", choices=cases, help="default: all")
    options = parser.parse_args()
    commands = [options.old, options.new]
    print("| case | old | new | times as fast | range | peak memory |\n|---|--:|--:|--:|--:|--:|")
    for case in options.case or cases:
        if case in SUITE_ROWS:
            time_suite(commands, case, SUITE_ROWS[case], options.turns)
        elif case == "stopping":
            for name, interrupted in (("--timeout", False), ("SIGINT", True)):
                print_row(f"2^22 fibers, from {name} to the stop",
                          [(seconds_to_stop(options.old, interrupted),
                            seconds_to_stop(options.new, interrupted))
                           for _ in range(options.turns)], "s")
        else:
            time_naming(commands, case, options.turns)


if __name__ == "__main__":
    main()
