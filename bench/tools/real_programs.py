#!/usr/bin/env python3
"""Runs programs that we did not write under `exec` and `profile`. Status 1 if one is harmed.

Each must give the output and the status that it gives without us, and be pinned if it has two busy
threads. With --turns, each is also timed in turns against its plain self. A pinned one may then be
over 10% slower only if the summary told of a cause, and a profiled one over 5% slower not at all.
"""
import argparse
import hashlib
import os
import pathlib
import random
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import NamedTuple

from tables import COMMAND, absolute_path, markdown
from turns import Race, race

MOST_PINNED_SLOWDOWN = 1.10
MOST_PROFILED_SLOWDOWN = 1.05
CAUSES = re.compile("outnumbered the CPUs|waited for their CPUs|shared a core")
ENVIRONMENT = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1", "LC_ALL": "C",
               "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
               "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_rmaps_base_oversubscribe": "1"}
POOL = """import multiprocessing, numpy
def total(seed):
    matrix = numpy.random.default_rng(seed).integers(0, 9, (260, 260))
    return int((matrix @ matrix @ matrix @ matrix).sum())
with multiprocessing.Pool(2) as pool:
    print(sum(pool.map(total, range(24))))
"""


class Program(NamedTuple):
    name: str
    line: str
    result: str = ""  # a shell command that prints its result, if that is not on standard output


PROGRAMS = [
    Program("xz", "xz -T2 -1 --block-size=1MiB -c text"),
    Program("zstd", "zstd -T2 -9 -B1M -c text text"),
    Program("pigz", "pigz -p2 -nc text"),
    Program("lbzip2", "lbzip2 -n2 -c text"),
    Program("sort", "sort --parallel=2 -S 400M text text text text"),
    Program("sox",
            "sox -V1 -R --multi-threaded --buffer 131072 in.wav -t raw - rate -v 44101 reverb"),
    Program("GraphicsMagick", "gm convert in.ppm -blur 0x9 -resize 150% -median 1 ppm:-"),
    Program("iqtree", "iqtree2 -s genes.phy -m HKY+G -T 2 -seed 1 -n 6 -redo -quiet",
            "sed -E 's/:[-0-9.e]+//g' genes.phy.treefile"),
    Program("numpy in a pool", "/usr/bin/python3 pool.py"),
    Program("mpirun", "mpirun -np 2 --bind-to none sh -c 'gzip -nc <text | cksum'"),
    Program("esbuild (Go)", "esbuild --minify --bundle --log-level=error modules/all.js"),
    Program("javac (Java)", "javac -d classes @sources", "cat classes/*"),
    Program("ripgrep (Rust)", r"rg -j2 -cIw '(\w+e\s){2}\w{6}'" + " text" * 24),
    Program("a pipeline", "sh -c 'gzip -1 <text | gzip -d | gzip -1 | gzip -d | sha512sum'"),
]


def write_sources(draw: random.Random) -> None:
    for folder in ("modules", "java"):
        os.mkdir(folder)
    for unit in range(120):
        sums = [f"x * {draw.randrange(99)} + (x > {draw.randrange(99)} ? 1 : x / 3)"
                for _ in range(400)]
        pathlib.Path(f"modules/m{unit}.js").write_text("".join(
            f"export function f{unit}_{i}(x) {{ return {each}; }}\n"
            for i, each in enumerate(sums)))
        pathlib.Path(f"java/C{unit}.java").write_text(f"class C{unit} {{" + "".join(
            f"int f{i}(int x) {{ return {each}; }}\n" for i, each in enumerate(sums[:10])) + "}")
    pathlib.Path("modules/all.js").write_text(
        "".join(f'export * from "./m{unit}.js";\n' for unit in range(120)))
    pathlib.Path("sources").write_text("".join(f"java/C{unit}.java\n" for unit in range(120)))


def write_inputs() -> None:
    draw = random.Random(1)
    words = ["".join(draw.choices("etaoinshrdlu", k=draw.randint(2, 9))) for _ in range(20000)]
    pathlib.Path("text").write_text(
        "".join(" ".join(draw.choices(words, k=8)) + "\n" for _ in range(250000)))
    pathlib.Path("pool.py").write_text(POOL)
    pathlib.Path("in.ppm").write_bytes(b"P6 900 700 255\n" + draw.randbytes(3 * 900 * 700))
    genes = ["".join(draw.choices("ACGT", k=4000))]
    while len(genes) < 24:
        genes.append("".join(draw.choice("ACGT") if draw.random() < 0.1 else base
                             for base in draw.choice(genes)))
    pathlib.Path("genes.phy").write_text(
        "24 4000\n" + "".join(f"taxon{i} {gene}\n" for i, gene in enumerate(genes)))
    subprocess.check_call("sox -R -n -c 2 -r 48000 in.wav synth 90 sine 300 sine 500".split())
    write_sources(draw)


class Outcome(NamedTuple):
    seconds: float
    result: tuple[int, str]  # the status, and a hash of the output
    said: str


def run(program: Program, prefix: list[str]) -> Outcome:
    with open("output", "wb") as output:
        start = time.perf_counter()
        done = subprocess.run([*prefix, *shlex.split(program.line)], stdin=subprocess.DEVNULL,
                              stdout=output, stderr=subprocess.PIPE, text=True, timeout=300,
                              env={**os.environ, **ENVIRONMENT})
        seconds = time.perf_counter() - start
    printed = subprocess.check_output(program.result or "cat output", shell=True)
    return Outcome(seconds, (done.returncode, hashlib.sha256(printed).hexdigest()), done.stderr)


def prefixes(command: str) -> dict[str, list[str]]:
    backwards = ",".join(map(str, sorted(os.sched_getaffinity(0), reverse=True)))
    calls = {**{policy: f"exec --pin {policy}" for policy in ("cores", "compact", "scatter")},
             "a list": f"exec --pin {backwards}", "our barrier": "exec --barrier default",
             "profile": "profile"}
    return {name: [command, *call.split(), "--"] for name, call in calls.items()}


def find_changes(program: Program, command: str) -> Iterator[str]:
    plain = run(program, [])
    if plain.result[0]:
        yield f"it fails by itself: {plain.said}"
    was_pinned = False
    for name, prefix in prefixes(command).items():
        outcome = run(program, prefix)
        was_pinned |= "anonpram: Pinned" in outcome.said
        if outcome.result != plain.result:
            yield f"its output or status changed under {name}: {outcome.said}"
    if not was_pinned and len(os.sched_getaffinity(0)) > 1:
        yield "it was never pinned"


def time_against_plain(program: Program, prefix: list[str], turns: int) -> tuple[Race, bool]:
    """Also whether the summary told of a cause for slowness, in most runs."""
    told = []

    def under_us(_: int) -> float:
        outcome = run(program, prefix)
        told.append(bool(CAUSES.search(outcome.said)))
        return outcome.seconds
    return race(lambda _: run(program, []).seconds, under_us, turns), 2 * sum(told) > len(told)


def time_program(program: Program, command: str, turns: int) -> list[str]:
    pinned, has_cause = time_against_plain(program, prefixes(command)["cores"], turns)
    profiled, _ = time_against_plain(program, prefixes(command)["profile"], turns)
    is_harmed = pinned.ratio > MOST_PINNED_SLOWDOWN and not has_cause
    return [program.name, f"{pinned.first:.2f} s",
            f"{pinned}{', cause told' * has_cause}{' MISSED' * is_harmed}",
            f"{profiled}{' MISSED' * (profiled.ratio > MOST_PROFILED_SLOWDOWN)}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default=COMMAND, type=absolute_path)
    parser.add_argument("--turns", type=int, default=0)
    parser.add_argument("--only-time", action="store_true")
    parser.add_argument("--filter", default="", help="a regular expression for programs' names")
    options = parser.parse_args()
    chosen = [program for program in PROGRAMS if re.search(options.filter, program.name)]
    changes = []
    rows = [["program", "its own time", "under `--pin cores`", "under `profile`"]]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs()
        for program in chosen:
            if not options.only_time:
                found = list(find_changes(program, options.command))
                print(f"{program.name}: {'; '.join(found) or 'the same'}", file=sys.stderr)
                changes += found
            if options.turns:
                rows.append(time_program(program, options.command, options.turns))
    if options.turns:
        print(markdown(rows))
    return int(bool(changes) or "MISSED" in markdown(rows))


if __name__ == "__main__":
    raise SystemExit(main())
