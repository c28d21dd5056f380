#!/usr/bin/env python3
"""Prints a POSIX program's time with libanonpram-pthread.so over its time without, in turns."""
import argparse
import contextlib
import os
import pathlib
import subprocess
from collections.abc import Iterator, Mapping
from functools import partial

from turns import race

# For each case: the waits of all threads together, steps of work, more arguments, a busy process.
CASES: dict[str, tuple[int, int, list[str], bool]] = {
    "only waits": (40000, 0, [], False),
    "does even work": (4000, 20000, [], False),
    "does uneven work": (4000, 20000, ["uneven"], False),
    "does long uneven work": (256, 500000, ["uneven"], False),
    "waits, beside a busy process": (20000, 0, [], True),
    "works, beside a busy process": (2000, 20000, ["uneven"], True)}


@contextlib.contextmanager
def busy_process(is_wanted: bool) -> Iterator[None]:
    with subprocess.Popen(["sh", "-c", "while :; do :; done" if is_wanted else ":"]) as process:
        try:
            yield
        finally:
            process.kill()


def seconds(command: list[str], environment: Mapping[str, str], _turn: int) -> float:
    return float(subprocess.check_output(command, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=pathlib.Path, default=pathlib.Path("build"))
    parser.add_argument("--threads", type=int, nargs="+", default=[2, 6, 64])
    parser.add_argument("--turns", type=int, default=9)
    parser.add_argument("--length", type=float, default=4, help="scales the episodes of a run")
    options = parser.parse_args()
    preloaded = {**os.environ,
                 "LD_PRELOAD": str(options.build.resolve() / "src/libanonpram-pthread.so")}
    print(f"| the program | {' | '.join(f'{each} threads' for each in options.threads)} |\n"
          f"|---{'|--:' * len(options.threads)}|")
    for name, (waits, work, more, is_busy) in CASES.items():
        cells = []
        for threads in options.threads:
            command = [str(options.build / "bench/tools/waits"), str(threads),
                       str(round(options.length * max(waits // threads, 100))),
                       str(work * 2 // max(threads // 3, 2)), *more]
            with busy_process(is_busy):
                timed = race(partial(seconds, command, os.environ),
                             partial(seconds, command, preloaded), options.turns)
            cells.append(str(timed))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
