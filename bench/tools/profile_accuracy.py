#!/usr/bin/env python3
"""Profiles generated programs that know where their time went. Status 1 if `profile` is wrong.

Each program is phases.c with a seeded draw of phases, for pthreads, libgomp or LLVM's OpenMP. In
95% of them every share must be within 5 points of the truth. In none may the advice rest on a cause
that took under 10% of the time.
"""
import argparse
import json
import os
import pathlib
import random
import statistics
import subprocess
import sys
import tempfile
from typing import NamedTuple, Optional

from tables import COMMAND, absolute_path, markdown

SOURCE = pathlib.Path(__file__).resolve().with_name("phases.c")
RUNTIMES = {"pthreads": "gcc -O2 -g -pthread {source} -o {program}",
            "libgomp": "gcc -O2 -g -fopenmp {source} -o {program}",
            "LLVM": "clang -O2 -g -fopenmp -c {source} -o {program}.o"
                    " && clang {program}.o -l:libomp.so.5 -o {program}"}
KNOWN_SHARES = ("work", "serial", "imbalance", "barriers", "locks", "queued")
KINDS = ("serial", "pool", "even", "uneven", "lock", "late", "mixed", "teams", "child")
MOST_ERROR = 0.05
LEAST_CAUSE = 0.10
LEAST_CLOSE = 0.95  # of the programs


def draw_phase(draw: random.Random) -> str:
    kind = draw.choice(KINDS)
    length_us = draw.randint(60000, 240000)
    first = round(10 ** draw.uniform(0.7, 3.7))
    second = 0 if kind in ("serial", "pool", "even") else round(first * draw.uniform(0.3, 4))
    if kind == "mixed":  # each of its steps starts a team
        first, second = first + 3000, second + 3000
    name = {"even": "team", "uneven": "team",
            "child": "child-" + draw.choice(("exit", "_exit", "kill"))}.get(kind, kind)
    return f"{name}:{max(2, length_us // (first + second + 3))}:{first}:{second}"


class Trial(NamedTuple):
    runtime: str
    phases: list[str]
    truth: dict[str, float]
    found: dict[str, float]
    cause: Optional[str]

    @property
    def error(self) -> float:
        return max(abs(share - self.truth.get(key, 0)) for key, share in self.found.items())

    @property
    def is_misadvised(self) -> bool:
        return self.cause is not None and self.truth.get(self.cause, 0) < LEAST_CAUSE

    def __str__(self) -> str:
        shares = ", ".join(f"{key} {share:.0%} for {self.truth.get(key, 0):.0%}"
                           for key, share in self.found.items()
                           if max(share, self.truth.get(key, 0)) > 0.02)
        return f"{self.runtime} {' '.join(self.phases)}: {shares}; advice on {self.cause}"


def try_program(command: str, seed: int, threads: int) -> Trial:
    draw = random.Random(seed)
    runtime = list(RUNTIMES)[seed % len(RUNTIMES)]
    phases = [draw_phase(draw) for _ in range(draw.randint(2, 4))]
    printed = subprocess.check_output(
        [command, "profile", "-o", "profile.json", "--", f"./{runtime}", str(threads), *phases],
        stderr=subprocess.DEVNULL, text=True, timeout=60)
    profile = json.loads(pathlib.Path("profile.json").read_text())["profile"]
    columns = zip(*(map(float, line.split()) for line in printed.splitlines()))
    truth = {key: sum(column) / profile["seconds"] for key, column in zip(KNOWN_SHARES, columns)}
    return Trial(runtime, phases, truth, profile["shares"], profile["cause"])


def summarise(name: str, trials: list[Trial]) -> list[str]:
    errors = [100 * trial.error for trial in trials]
    return [name, str(len(trials)), str(sum(trial.error <= MOST_ERROR for trial in trials)),
            f"{statistics.median(errors):.1f}", f"{max(errors):.1f}",
            str(sum(trial.cause is not None for trial in trials)),
            str(sum(trial.is_misadvised for trial in trials))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default=COMMAND, type=absolute_path)
    parser.add_argument("--programs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1, help="that of the first program")
    parser.add_argument("--threads", type=int, default=min(8, len(os.sched_getaffinity(0))))
    options = parser.parse_args()
    if options.threads < 2:
        parser.error("a team needs at least 2 CPUs")
    trials = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.symlink(SOURCE, SOURCE.name)
        for runtime, line in RUNTIMES.items():
            subprocess.check_call(line.format(source=SOURCE.name, program=runtime), shell=True)
        for seed in range(options.seed, options.seed + options.programs):
            trials.append(try_program(options.command, seed, options.threads))
            if trials[-1].error > MOST_ERROR or trials[-1].is_misadvised:
                print(f"seed {seed}: {trials[-1]}", file=sys.stderr)
    groups = {runtime: [trial for trial in trials if trial.runtime == runtime]
              for runtime in RUNTIMES}
    print(markdown([["runtime", "programs", "all shares within 5 points", "median error, in points",
                     "largest", "advised", "wrongly"],
                    *(summarise(name, group) for name, group in groups.items() if group)]))
    close = sum(trial.error <= MOST_ERROR for trial in trials)
    return int(close < LEAST_CLOSE * len(trials) or any(trial.is_misadvised for trial in trials))


if __name__ == "__main__":
    raise SystemExit(main())
