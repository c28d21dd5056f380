#!/usr/bin/env python3
"""Times knockout and duel against their best rivals, in turns. Status 1 if a goal is missed."""
import argparse
import statistics
from functools import partial
from typing import NamedTuple

from turns import judge, race, run

KNOCKOUT, DUEL = "arbitrary-knockout-lv", "common-duel-lv"
KNOCKOUT_MC, DUEL_MC = "arbitrary-knockout-mc", "common-duel-mc"
FIBERS = "-n 2^20 --engine fibers --trials 3"
GOAL_PEAK_GIB = {KNOCKOUT: 0.7, KNOCKOUT_MC: 1.5, DUEL_MC: 1.5}
GOAL_READS = {KNOCKOUT: 6, KNOCKOUT_MC: 7.5}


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


def fastest_other(command: str, models: tuple[str, ...], settings: str) -> Side:
    """Among the Monte Carlo algorithms that run on those models, but for knockout and duel."""
    sides = [Side(command, f"{each['algorithm']} --growth {each['growth']}" if each["growth"]
                  else each["algorithm"])
             for each in run(command, "list").document["algorithms"]
             if each["kind"] == "Monte Carlo" and each["model"] in models
             and each["memory"] != "bounded" and each["algorithm"] not in (KNOCKOUT_MC, DUEL_MC)]
    # A tradeoff algorithm is fastest when it has registers to spare.
    sides = [side._replace(algorithm=f"{side.algorithm} --cells 2^20")
             if "tradeoff" in side.algorithm else side for side in sides]
    return min(sides, key=lambda side: seconds(side, settings, 0))


def race_monte_carlo(command: str, turns: int) -> list[bool]:
    """An algorithm for Common runs on Arbitrary too, so it is a rival there."""
    both = ("Arbitrary", "Common")
    met = [compare(Side(command, ours), fastest_other(command, models, settings), settings, turns,
                   goal)
           for ours, models, settings, goal in ((KNOCKOUT_MC, both, "-n 64 --trials 51", 5),
                                                (KNOCKOUT_MC, both, "-n 1024 --trials 7", 12),
                                                (DUEL_MC, ("Common",), "-n 1024 --trials 5", 5))]
    known, unknown = (partial(seconds, Side(command, name), "-n 1024 --trials 15")
                      for name in (KNOCKOUT, KNOCKOUT_MC))
    price = race(known, unknown, turns)
    return [*met, report("knockout's time without n over that with it, -n 1024", str(price),
                         "at most 1.6", price.ratio <= 1.6)]


def count_reads(command: str, algorithm: str) -> bool:
    means = []
    for n in (64, 65, 73, 100, 217, 1024, 5833, 2**16):
        call = f"run {algorithm} -n {n} --engine fibers --seed 1 --trials {2**22 // n}"
        trials = run(command, call).document["trials"]
        means.append(statistics.fmean(trial["reads"] / n for trial in trials))
    return report(f"{algorithm}: reads for each processor, n = 64 to 2^16",
                  f"{min(means):.2f} to {max(means):.2f}", f"at most {GOAL_READS[algorithm]}",
                  max(means) <= GOAL_READS[algorithm])


def measure_memory(command: str, algorithm: str) -> bool:
    gib = run(command, f"run {algorithm} {FIBERS} --seed 1").peak_bytes / 2**30
    return report(f"{algorithm}: peak memory, {FIBERS}", f"{gib:.2f} GiB",
                  f"at most {GOAL_PEAK_GIB[algorithm]}", gib <= GOAL_PEAK_GIB[algorithm])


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
        KNOCKOUT, "arbitrary-unbounded-lv", DUEL, "common-unbounded-lv"))
    print("| what | median (interval) | goal | |\n|---|---|---|---|")
    met = [compare(knockout, its_rival, "-n 64 --trials 51", turns, 2),
           compare(knockout, its_rival, "-n 1024 --trials 7", turns, 3),
           compare(duel, duels_rival, "-n 1024 --trials 7", turns, 2.5),
           compare(knockout, its_rival, FIBERS, max(6, turns // 7), 5),
           *race_monte_carlo(command, turns),
           *(measure_memory(command, name) for name in GOAL_PEAK_GIB),
           *(count_reads(command, name) for name in GOAL_READS)]
    if options.earlier:
        earlier = Side(*options.earlier)
        met.append(compare(knockout, earlier, "-n 1024 --trials 7", 2 * turns, 1.3))
    show_hardware_limit(command, turns)
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
