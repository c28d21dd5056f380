"""A seed gives the same names and counts in every release. Only ever add to released.csv."""
import csv
import pathlib

import pytest

with open(pathlib.Path(__file__).with_name("released.csv")) as table:
    RELEASED = list(csv.DictReader(table))
COUNTS = ("attempts", "rounds", "reads", "writes", "cells", "random_bits")


@pytest.mark.parametrize("name", sorted({row["algorithm"] for row in RELEASED}))
def test_a_seed_gives_its_released_names_and_counts(anonpram, name):
    for row in (row for row in RELEASED if row["algorithm"] == name):
        call = f"run {name} -n {row['n']} --seed {row['seed']} --engine {row['engine']} --names"
        trial, = anonpram.json(call)["trials"]
        assert [trial[key] for key in COUNTS] == [int(row[key]) for key in COUNTS]
        assert trial["names"][:12] == [int(each) for each in row["first_names"].split()]


def test_every_algorithm_is_pinned(anonpram):
    assert {row["algorithm"] for row in anonpram.csv("list")} == {
        row["algorithm"] for row in RELEASED}
