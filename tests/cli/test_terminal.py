"""On a terminal of 80 columns everything fits, and nothing that a pipe gets is lost."""
import contextlib
import fcntl
import os
import pty
import re
import signal
import struct
import subprocess
import termios

import pytest

QUICK = "--min-time 0.001 --repetitions 2"


@contextlib.contextmanager
def on_terminal(anonpram, call):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
    with subprocess.Popen(anonpram.words(call), stdout=theirs, stderr=theirs,
                          env={**os.environ, "TERM": "xterm"}) as child:
        os.close(theirs)

        def pieces():
            with contextlib.suppress(OSError):
                yield from iter(lambda: os.read(ours, 4096), b"")
        yield child, pieces()
    os.close(ours)


def shown(anonpram, call):
    with on_terminal(anonpram, call) as (child, pieces):
        text = b"".join(pieces).decode()
    assert child.returncode == 0, text
    return re.sub(r"\x1b\[\d*[mK]", "", text)


def timeless_words(text):
    return set(re.sub(r"[\d.]+\s+[nmu]?s\b|CPUs\s+[-,\d]+", "", text).split())


@pytest.mark.parametrize("call", [
    "--help", *(f"{command} --help" for command in
                ("list", "run", "merge", "topo", "bench", "compare", "claims", "show",
                 "report")),
    "list", "topo -n 99", "run all -n 1,30 --seed 1 --names", "run all -n 2 --seed 1 --cells 9",
    "run common-unbounded-mc -n 3,20 --trials 9 --seed 1",
    "claims common-tradeoff-lv --effort 0.01 --seed 1 --all"])
def test_it_fits_and_keeps_every_word(anonpram, call):
    text = shown(anonpram, call)
    assert max(map(len, text.splitlines())) <= 80
    assert set() < timeless_words(anonpram(call).stdout) <= timeless_words(text)


def test_benchs_tables_fit_and_keep_their_columns(anonpram):
    call = f"bench -n 2 {QUICK} --also-pin none --filter double|/(def|pthr).*:2$|own|bare|cores/"
    text = shown(anonpram, call)
    assert max(map(len, text.splitlines())) <= 80
    assert {"median", "interval", "rounds", "p99", "extra"} <= set(text.split())
    assert max(map(len, anonpram(call).stdout.splitlines())) > 100


@pytest.mark.parametrize("call", ["run arbitrary-bounded-lv -n 20000 --engine fibers --workers 1",
                                  "run common-bounded-lv -n 200 --lockstep"])
def test_progress_moves_within_one_trial(anonpram, call):
    seen = set()
    with on_terminal(anonpram, call) as (child, pieces):
        for piece in pieces:
            seen |= set(re.findall(rb"(\d+)% .* trial 1", piece))
            if len(seen) > 2:
                child.send_signal(signal.SIGINT)
    assert len(seen) > 2
