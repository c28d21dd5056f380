"""The examples give the right answers, and all but the stencil run under the checker."""
import re
import subprocess

import pytest


@pytest.fixture
def example(anonpram):
    return lambda name, *arguments: subprocess.check_output(
        [anonpram.build / "docs/examples" / name, *arguments], text=True, timeout=120).strip()


@pytest.mark.parametrize("name, answer", [
    ("prefix_sum", "3 4 8 9 14 23 25 31"), ("maximum", "the maximum is 59, after 5 rounds"),
    ("list_ranking", "5 1 7 3 0 6 2 4"), ("leader_election", r"1 leader among 100, after \d+ .*")])
def test_it_gives_the_answer(example, name, answer):
    assert re.fullmatch(answer, example(name))


def test_the_stencil_gives_one_temperature_on_either_barrier(example):
    temperature, = {float(example("stencil", threads, barrier).split()[0]) for threads, barrier in (
        ("1", "pthread"), ("2", "anonpram"), ("5", "anonpram"))}
    assert temperature == pytest.approx(44.542375)
