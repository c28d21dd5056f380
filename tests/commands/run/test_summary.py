"""--summary gives one row for each algorithm and n, from run, merge and show alike."""
import json
import pathlib
import statistics

import pytest

RUN = "run arbitrary-bounded-mc common-unbounded-lv -n 2,64 --trials 9 --seed 1 --engine fibers"


def without_times(rows):
    return [{key: value for key, value in row.items() if not key.startswith("seconds")}
            for row in rows]


def test_a_row_has_the_statistics_of_its_trials(anonpram):
    anonpram(f"{RUN} -o run.json")
    trials, rows = anonpram.csv("show run.json"), anonpram.csv("show run.json --summary")
    assert len(rows) == 4
    for row in rows:
        own = [trial for trial in trials
               if (trial["algorithm"], trial["n"]) == (row["algorithm"], row["n"])]
        assert int(row["trials"]) == len(own) == 9
        assert int(row["duplicates"]) == sum(trial["outcome"] == "duplicates" for trial in own)
        for key in ("seconds", "rounds", "cells", "random_bits"):
            quartiles = [float(row[f"{key}_{part}"]) for part in ("q1", "median", "q3")]
            assert quartiles == pytest.approx(
                statistics.quantiles([float(trial[key]) for trial in own], method="inclusive"))


def test_run_and_merge_agree(anonpram):
    for shard in (1, 2):
        anonpram(f"{RUN} --shard {shard}/2 -o {shard}.json")
    assert without_times(anonpram.csv("merge 1.json 2.json --summary")) == without_times(
        anonpram.csv(f"{RUN} --summary"))


@pytest.mark.parametrize("trials", [1, 9])
def test_markdown_has_one_unit_in_a_column_and_names_the_machine(anonpram, trials):
    text = anonpram(f"{RUN} --trials {trials} --summary --format markdown").stdout
    heading, _, *rows = [line.split("|")[2:-1] for line in text.splitlines() if line[:1] == "|"]
    assert len(rows) == 4 and heading[4].startswith(" time (")
    assert all(float(cell.replace(",", "")) >= 0 for row in rows for cell in row[3:-1])
    model = anonpram.json("topo")["context"]["cpu_model"]
    assert f"Measured on {model}" in text.replace("\\", "").replace("`", "")


def test_a_table_has_intervals_of_errors_and_the_parameters(anonpram):
    text = anonpram("run arbitrary-unbounded-mc -n 2 --trials 20 --seed 1 --beta 9 --start-k 3 "
                    "--growth add --summary --format markdown").stdout
    heading, _, row = [[cell.strip(" `").replace("\\", "") for cell in line.split("|")]
                       for line in text.splitlines() if line[:1] == "|"]
    cells = dict(zip(heading, row))
    assert (cells["beta"], cells["start k"], cells["95% interval"]) == ("9", "3", "[0, 16.1]")


def test_results_of_two_machines_make_one_csv(anonpram):
    result = anonpram.json(RUN)
    for name in ("one", "=two"):
        pathlib.Path(f"{name}.json").write_text(json.dumps(
            {**result, "context": {**result["context"], "cpu_model": name}}))
    rows = anonpram.csv("show one.json =two.json --summary")
    assert [row["cpu_model"] for row in rows] == ["one"] * 4 + ["'=two"] * 4


def test_a_saved_summary_opens_again(anonpram):
    anonpram(f"{RUN} --summary -o short.json")
    saved = json.loads(pathlib.Path("short.json").read_text())
    assert saved["trials"] == [] and len(saved["summary"]) == 4
    assert anonpram.json("show short.json") == saved and len(anonpram.csv("show short.json")) == 4
    assert {row["ratio"] for row in anonpram.json("compare short.json short.json")["rows"]} == {1}
    assert "no trials to merge" in anonpram("merge short.json", status=2).stderr


@pytest.mark.parametrize("call, cause", [
    (f"{RUN} --names", "only one"), (f"{RUN} --shard 1/2", "to merge instead"),
    ("show topo.json", "is for results of run")])
def test_a_wrong_call_is_refused(anonpram, call, cause):
    anonpram("topo -o topo.json")
    assert cause in anonpram(f"{call} --summary", status=2).stderr
