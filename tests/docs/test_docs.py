"""The docs' commands run, their output and code are real, and their links lead somewhere.

A `sh` block runs whole. Each line of a `sh long` block must show that it was accepted: see
`check_long_call`. The scripts of a `sh ci` block are too heavy to nest here, so CI must run them.
A `sh git` block runs in a repository. A `console` block has its command's whole output. A `console
sample` is an excerpt whose figures vary, so only the words that it begins with must be printed.
"""
import contextlib
import os
import pathlib
import pty
import re
import resource
import select
import signal
import subprocess
import time

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
PATIENCE = 240  # seconds, after which a call counts as hung
LONG_CALL_BYTES = 3 << 30  # enough for the largest long call

STAND_IN_FOR_SRUN = """#!/bin/sh
tasks=$2; shift 2
export SLURM_NTASKS=$tasks SLURM_STEP_NUM_TASKS=$tasks SLURM_STEP_ID=0
for rank in $(seq 0 $((tasks - 1))); do SLURM_PROCID=$rank "$@" || exit; done
"""
REPOSITORY = """mkdir clone; cp docs/examples/mine.c clone; cd clone; git init -q -b main
git add mine.c; git -c user.name=test -c user.email=test@localhost commit -qm first
git remote add origin ."""


def blocks(page):
    return re.findall(r"^```(.*?)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def lines_of(kind):
    return [line for page in PAGES for found, text in blocks(page) if found == kind
            for line in text.replace("\\\n", "").splitlines()]


def memory_at_hand():
    """In bytes: what is free, or less under a limit on this process or on a cgroup above it."""
    free = re.search(r"MemAvailable: *(\d+)", pathlib.Path("/proc/meminfo").read_text())
    limits = [1024 * int(free[1]), resource.getrlimit(resource.RLIMIT_AS)[0]]
    for line in pathlib.Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        group = pathlib.Path(f"/sys/fs/cgroup/{controllers}{path}")
        for folder in (group, *group.parents):
            for name in ("memory.max", "memory.limit_in_bytes"):
                with contextlib.suppress(OSError, ValueError):
                    limits.append(int((folder / name).read_text()))
    return min(limit for limit in limits if limit >= 0)


def without_timing(text):
    text = re.sub(r"(?m)^.*other load is.*\n", "", text)
    text = re.sub(r"[\d.]+ ([nmu]?s|seconds)\b|seen on CPUs? .*|writes posted, ", "", text)
    return [line.split() for line in text.strip().splitlines()]


def headings_of(text):
    """The questions of bench's closing screen. Their answers depend on the machine."""
    return re.findall(r"^[A-Z].*\?$", text, re.MULTILINE)


@pytest.fixture
def env(anonpram, tmp_path):
    """Lets commands run as if from the checkout, with anonpram installed."""
    for name, target in (("docs", ROOT / "docs"), ("bench", ROOT / "bench"),
                         ("build", anonpram.build)):
        os.symlink(target, name)
    os.mkdir("scripts")
    os.symlink(anonpram.path, "scripts/run")
    pathlib.Path("srun").write_text(STAND_IN_FOR_SRUN)
    os.chmod("srun", 0o700)
    return {**os.environ, "PATH": f"{anonpram.build}:{tmp_path}:{os.environ['PATH']}",
            "PKG_CONFIG_PATH": f"{anonpram.build}/meson-uninstalled", "TERM": "xterm",
            "LD_LIBRARY_PATH": f"{anonpram.build}/src", "OMPI_MCA_rmaps_base_oversubscribe": "1",
            "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "PARALLEL_HOME": str(tmp_path)}


def shell(script, env):
    done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], env=env, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0, script + done.stderr
    return done.stdout


def check_work_begins(line, env):
    """On a terminal, the call must draw its progress bar, or else finish with success."""
    ours, theirs = pty.openpty()
    deadline = time.monotonic() + PATIENCE
    said = b""
    with open(ours, "rb", buffering=0) as terminal, subprocess.Popen(
            ["bash", "-c", line], env=env, stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs,
            start_new_session=True) as call:
        os.close(theirs)
        try:
            while not re.search(rb"\[[#.]+\] +\d+% .*, n = \d+", said):
                assert select.select([terminal], [], [], max(0, deadline - time.monotonic()))[0], (
                    f"no work began: {line}")
                said += terminal.read(4096)
        except OSError:  # the call has ended, and closed the terminal
            assert call.wait(PATIENCE) == 0 and said, f"{line}: {said.decode()}"
        finally:
            if call.returncode is None:
                os.killpg(call.pid, signal.SIGKILL)


def check_long_call(line, env):
    """bench plans its rows, the scripts do a little, and anything else is started as it is."""
    if line.startswith("anonpram bench program"):
        shell("cc -O2 -pthread docs/examples/jacobi.c -o jacobi", env)
        assert "program/as-is" in shell(line.replace(" -- ", " --dry-run -- "), env)
    elif line.startswith("anonpram compare old.c new.c"):
        copy = "cp docs/examples/mine.c old.c; cp old.c new.c"
        assert "new.c" in shell(f"{copy}; {line} --budget 0.1s || true", env)
    elif line.startswith("anonpram bench"):
        assert re.search(r"^[1-9]\d* rows?, ", shell(f"{line} --dry-run --format table -o -", env),
                         re.MULTILINE), line
    elif line.startswith("bench/tools/renew_figures.py"):
        assert "| one register |" in shell(f"{line} --print --part split", env)
    elif memory_at_hand() < LONG_CALL_BYTES:
        pytest.skip(f"needs {LONG_CALL_BYTES >> 30} GiB of memory")
    else:
        check_work_begins(line, env)


@each_page
def test_every_block_runs(page, env):
    examples = "".join(path.read_text() for path in ROOT.glob("docs/examples/*.c"))
    for kind, text in blocks(page):
        assert text.strip()
        if kind == "sh":
            shell(text, env)
        elif kind == "console":
            command, output = text.removeprefix("$ ").split("\n", 1)
            assert without_timing(shell(command, env)) == without_timing(output)
        elif kind == "console sample":
            command, first, _ = text.removeprefix("$ ").split("\n", 2)
            # In a short budget a program runs too seldom for its table to have intervals.
            brief = "--repetitions 3" if "bench program" in command else "--budget 0.5s"
            quick = re.sub(r"--budget \d+s", brief, command)
            words = re.split(r"\b\d", first)[0].split()
            assert len(words) > 3 and words in [line.split()[:len(words)] for line in
                                                shell(f"{quick} 2>&1", env).splitlines()]
        elif kind == "sh git":
            quick = re.sub(r"--budget \d+s", "--budget 1ms", text)
            said = shell(f"{REPOSITORY}; {quick.strip()} || test $? = 3", env)
            assert "against old/mine.c" in said
        elif kind == "console long":
            command, output = text.removeprefix("$ ").split("\n", 1)
            quick = shell(f"{command} -n 2 --repetitions 1 --min-time 0.0002 2>&1", env)
            assert headings_of(quick) == headings_of(output) != []
        elif kind == "c":
            assert text in examples
        else:
            assert kind in ("sh long", "sh ci")


@pytest.mark.parametrize("line", lines_of("sh long"))
def test_every_long_call_is_accepted(line, env):
    check_long_call(line, env)


@pytest.mark.pure
@pytest.mark.parametrize("line", lines_of("sh ci"))
def test_ci_runs_what_is_too_heavy_to_run_here(line):
    run_by_ci = [each.split("#")[0].strip() for each in (ROOT / ".ci/run").read_text().splitlines()]
    run_by_ci += re.findall(r'^[^#\n]*"\$root/(scripts/[-\w]+)"',
                            (ROOT / "scripts/check-install").read_text(), re.MULTILINE)
    assert line.split("#")[0].strip() in run_by_ci


@pytest.mark.pure
@each_page
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                              for heading in headings]


@pytest.mark.parametrize("call, printed", [
    ("speedup.py -n 2", "| common-bounded-lv |"), ("fast_naming.py --help", "--earlier"),
    ("pair_ratios.py --turns 1 || true", "| our time |"),
    ("both_ways.py --threads 2 --turns 1 --length 0.01", "| only waits |"),
    ("profile_accuracy.py --programs 3 || true", "| LLVM | 1 |"),
    ("profile_cost.py --help", "lock"),
    ("verdict_rates.py --runs 1 --copies 2 --budget 0.1s --call 'bench naming'",
     "| bench naming | load | 1 |"),
    ("verdict_rates.py --gate --runs 1 --budget 1ms", "| algorithms | 5% slower |")])
def test_the_scripts_behind_the_figures_run(env, call, printed):
    assert printed in shell(f"bench/tools/{call}", env)


@pytest.mark.pure
@each_page
def test_every_place_for_a_figure_is_filled(page):
    assert not re.search(r"<!-- figures: \S+ -->\s*<!-- end -->", page.read_text())


@pytest.mark.pure
def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_every_example_in_the_help_is_accepted(anonpram, env):
    commands = re.findall(r"^  (\w+)  +[A-Z]", anonpram("--help").stdout, re.MULTILINE)
    assert {"run", "bench", "claims"} <= set(commands)
    long_calls = []
    for command in commands:
        lines = re.findall(r"^  (anonpram .*)", anonpram(f"{command} --help").stdout, re.MULTILINE)
        assert lines, command
        for line in lines:
            if command in ("bench", "claims") or "old.c" in line:
                long_calls.append(line)
            else:
                shell(line, env)
    # These come last, since a small machine skips the test at the first that it cannot hold.
    for line in long_calls:
        check_long_call(line, env)
