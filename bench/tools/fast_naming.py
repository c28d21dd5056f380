#!/usr/bin/env python3
"""Times knockout and duel against the paper's best, in turns. Status 1 if a goal is missed."""
import argparse
import statistics
from functools import partial
from typing import NamedTuple

from turns import judge, race, run

KNOCKOUT = "arbitrary-knockout-lv"
FIBERS = "-n 2^20 --engine fibers --trials 3"
GOAL_PEAK_BYTES = 0.7 * 2**30
GOAL_READS = 6


class Side(NamedTuple):
    command: str
    algorithm: str


def report(what: str, figure: str, goal: str, is_met: bool) -> bool:
    print(f"| {what} | {figure} | {goal} | {'met' if is_met else 'MISSED'} |", flush=True)
    return is_met


def seconds(side: Side, settings: str, turn: int) -> float:
    call = f"run {side.algorithm} {settings} --seed {1000 * turn} --no-check"
    return float(statistics.median(each["seconds"]
                                   for each in run(side.command, call).document["trials"]))


def compare(ours: Side, rival: Side, settings: str, turns: int, goal: float) -> bool:
    timed = race(partial(seconds, ours, settings), partial(seconds, rival, settings), turns)
    return report(f"{ours.algorithm} over {rival.algorithm}, {settings}",
                  f"{timed}: {timed.first:.3g} s and {timed.second:.3g} s",
                  f"{goal:g} times as fast", timed.ratio >= goal)


def count_reads(command: str) -> bool:
    means = []
    for n in (64, 65, 73, 100, 217, 1024, 5833, 2**16):
        call = f"run {KNOCKOUT} -n {n} --engine fibers --seed 1 --trials {2**22 // n}"
        trials = run(command, call).document["trials"]
        means.append(statistics.fmean(trial["reads"] / n for trial in trials))
    return report("knockout's reads for each processor, n = 64 to 2^16",
                  f"{min(means):.2f} to {max(means):.2f}", f"at most {GOAL_READS}",
                  max(means) <= GOAL_READS)


def measure_memory(command: str) -> bool:
    peak = run(command, f"run {KNOCKOUT} {FIBERS} --seed 1").peak_bytes
    return report(f"knockout's peak memory, {FIBERS}", f"{peak / 2**30:.2f} GiB",
                  f"at most {GOAL_PEAK_BYTES / 2**30:g}", peak <= GOAL_PEAK_BYTES)


def show_hardware_limit(command: str, turns: int) -> None:
    rows = "(knockout-lv|fetch-and-add)/threads:1024$"
    call = f"bench naming -n 1024 --repetitions {turns} --filter {rows}"
    times: dict[bool, list[float]] = {True: [], False: []}
    for row in run(command, call).document["benchmarks"]:
        if row["run_type"] == "iteration":
            times[KNOCKOUT in row["name"]].append(row["real_time"])
    ratio = judge(times[False], times[True])
    print(f"| knockout's time over one fetch-and-add's, -n 1024 | {ratio} | | |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="build/anonpram")
    parser.add_argument("--turns", type=int, default=21)
    parser.add_argument("--earlier", nargs=2, metavar=("COMMAND", "ALGORITHM"),
                        help="also race knockout against this algorithm or file, on that build")
    options = parser.parse_args()
    command, turns = options.command, options.turns
    knockout, its_rival, duel, duels_rival = (Side(command, name) for name in (
        KNOCKOUT, "arbitrary-unbounded-lv", "common-duel-lv", "common-unbounded-lv"))
    print("| what | median (interval) | goal | |\n|---|---|---|---|")
    met = [compare(knockout, its_rival, "-n 64 --trials 51", turns, 2),
           compare(knockout, its_rival, "-n 1024 --trials 7", turns, 3),
           compare(duel, duels_rival, "-n 1024 --trials 7", turns, 2.5),
           compare(knockout, its_rival, FIBERS, max(6, turns // 7), 5),
           measure_memory(command), count_reads(command)]
    if options.earlier:
        earlier = Side(*options.earlier)
        met.append(compare(knockout, earlier, "-n 1024 --trials 7", 2 * turns, 1.3))
    show_hardware_limit(command, turns)
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
