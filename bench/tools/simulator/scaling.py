#!/usr/bin/env python3
"""Prints simulated times on many-core machines, and fails if one is past its bound."""
import argparse
import concurrent.futures
import os
import pathlib
import sys
from functools import partial

from machines import INVENTED, PUBLISHED, SHAPES, TEXTBOOK, VARIANTS, Machine, simulate

SLACK = 1.25
LATENESS_NS = 1000000
LATE_SLACK = 1.2
# A round of these, over one that all attend. Posting spares about half of the waits.
WHOLE_NAMINGS = ("arbitrary-knockout-lv", "arbitrary-knockout-mc")
WHOLE_NAMING_BOUND = 0.7
LINK_NS = (2, 8)  # 32 and 8 GB/s


class Study:
    def __init__(self, program: pathlib.Path) -> None:
        self.program = program
        self.misses: list[str] = []
        self.pool = concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0)))

    def times(self, machine: Machine, cases: list[str], threads: int = 0,
              program: pathlib.Path | None = None) -> list[float]:
        return list(self.pool.map(
            lambda case: simulate(program or self.program, machine, case, threads).ns_each, cases))

    def bound(self, what: str, ratio: float, most: float) -> str:
        if ratio > most:
            self.misses.append(f"{what}: {ratio:.3f}, where the bound is {most}")
        return f"{ratio:.2f}"

    def barriers(self) -> None:
        print_heading("A round that all attend", "machine", "threads", *TEXTBOOK, "ours", "ratio",
                      "unpinned", *(f"as {shape}" for shape in SHAPES))
        for machine in PUBLISHED + INVENTED:
            textbook = self.times(machine, TEXTBOOK)
            ours, *others = self.times(machine, [
                "rounds", "rounds --pin none", *(f"rounds --barrier {shape}" for shape in SHAPES)])
            self.bound(f"{machine.name}, unpinned", others[0] / ours, SLACK)
            print_row(machine.name, machine.threads, *textbook, ours,
                      self.bound(machine.name, ours / min(textbook), machine.bound), *others)

    def late(self) -> None:
        print_heading("The overhead of a round to which one thread comes 1 ms late", "machine",
                      "threads", "like glibc's", "ours", "ratio", "unpinned", "ratio")
        for machine in PUBLISHED + INVENTED:
            if machine.threads < 8 or machine.options:
                continue
            theirs = simulate(self.program, machine, "sleeping-late").ns_each - LATENESS_NS
            # A run has one barrier fewer than it has rounds.
            pinned, free = ((each.ns_each - LATENESS_NS) * each.rounds / (each.rounds - 1)
                            for each in self.pool.map(partial(simulate, self.program, machine),
                                                      ["rounds-late", "rounds-late --pin none"]))
            print_row(machine.name, machine.threads, theirs, pinned,
                      self.bound(f"{machine.name}, late", pinned / theirs, LATE_SLACK), free,
                      self.bound(f"{machine.name}, late and unpinned", free / theirs, LATE_SLACK))

    def links(self) -> None:
        print_heading("The same with limited links", "machine", "GB/s", *TEXTBOOK, "ours", "ratio")
        for machine in PUBLISHED:
            for ns in LINK_NS:
                *textbook, ours = self.times(
                    machine, [f"{case} --link {ns}" for case in (*TEXTBOOK, "rounds")])
                print_row(machine.name, 64 // ns, *textbook, ours,
                          f"{ours / min(textbook):.2f}")

    def crowds(self, old: pathlib.Path | None) -> None:
        print_heading("Four threads on each CPU", "machine", "threads", "pinned", "unpinned",
                      "old, pinned")
        for machine in PUBLISHED[:3]:
            threads = 4 * machine.threads
            times = self.times(machine, ["rounds", "rounds --pin none"], threads)
            self.bound(f"{machine.name}, crowded and unpinned", times[1] / times[0], SLACK)
            if old:
                times += self.times(machine, ["rounds"], threads, old)
                self.bound(f"{machine.name}, crowded", times[0] / times[2], 1)
            print_row(machine.name, threads, *times)

    def whole_namings(self, machines: list[Machine]) -> None:
        print_heading("A whole naming", "machine", "algorithm", "time", "rounds",
                      "a round / one that all attend")
        for machine in machines:
            bare, *namings = self.pool.map(partial(simulate, self.program, machine),
                                           ["rounds", *WHOLE_NAMINGS])
            for name, naming in zip(WHOLE_NAMINGS, namings):
                print_row(machine.name, name, naming.ns_each * naming.rounds, naming.rounds,
                          self.bound(f"{machine.name}, {name}", naming.ns_each / bare.ns_each,
                                     WHOLE_NAMING_BOUND))

    def variants(self, machines: list[Machine], old: pathlib.Path | None) -> None:
        print_heading("A round of naming", "machine", "variant", "pinned", "unpinned / pinned",
                      "pinned / old")
        for machine in machines:
            pinned = self.times(machine, VARIANTS)
            free = self.times(machine, [f"{variant} --pin none" for variant in VARIANTS])
            before = self.times(machine, VARIANTS, program=old) if old else []
            for i, variant in enumerate(VARIANTS):
                what = f"{machine.name}, {variant}"
                print_row(machine.name, variant, pinned[i],
                          self.bound(f"{what}, unpinned", free[i] / pinned[i], SLACK),
                          self.bound(f"{what}, against old", pinned[i] / before[i], 1)
                          if before else "")


def print_row(*cells: object) -> None:
    texts = [f"{cell:,.0f}" if isinstance(cell, float) else str(cell) for cell in cells]
    print("| " + " | ".join(texts) + " |", flush=True)


def print_heading(title: str, *columns: str) -> None:
    print(f"\n{title}, in simulated nanoseconds\n")
    print_row(*columns)
    print("|---" + "|--:" * (len(columns) - 1) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=pathlib.Path, help="the simulator")
    parser.add_argument("--old", type=pathlib.Path, help="the same, with an older library")
    parser.add_argument("--most-cores", type=int, default=256, help="for naming, which is slow")
    options = parser.parse_args()
    study = Study(options.program)
    study.barriers()
    study.late()
    study.links()
    study.crowds(options.old)
    for_naming = [each for each in PUBLISHED if each.threads <= options.most_cores]
    study.whole_namings(for_naming)
    study.variants(for_naming, options.old)
    if study.misses:
        sys.exit("\n".join(study.misses))


if __name__ == "__main__":
    main()
