"""`run --explain` and `run --trace`."""
import json
import os
import pathlib
import re

import pytest

ONE = "run common-unbounded-lv -n 4 --seed 1"


def test_every_variant_tells_who_took_which_name(anonpram):
    done = anonpram("run all --cells 12 -n 2 --seed 3 --names --explain --format json")
    trials = json.loads(done.stdout)["trials"]
    stories = done.stderr.strip().split("\n\n")
    assert len(stories) == len(trials) == 12
    for story, trial in zip(stories, trials):
        assert story.startswith(trial["algorithm"]) and "\n-- " in story
        taken = dict(re.findall(r"(P\d|all): name = (\d+)", story))
        assert [int(taken.get(f"P{i}", taken.get("all"))) for i in range(2)] == trial["names"]


def test_the_explanation_is_the_same_on_both_engines(anonpram):
    call = "run arbitrary-bounded-lv -n 5 --seed 1 --trials 3 --explain -o out.csv"
    story = anonpram(call).stdout
    assert re.search(r"P\d writes \d+ to Pad: wins", story) and story.count("Attempt 1") == 3
    assert anonpram(f"{call} --engine fibers").stdout == story


@pytest.mark.parametrize("engine", ["threads", "fibers"])
def test_a_trace_has_every_operation_nested_on_its_processors_track(anonpram, engine):
    cpu = max(os.sched_getaffinity(0))
    trial = anonpram.json(f"{ONE} --engine {engine} --pin {cpu} --trace t.json")["trials"][0]
    assert {**trial, "seconds": 0} == {**anonpram.json(
        f"{ONE} --engine {engine} --pin {cpu}")["trials"][0], "seconds": 0}
    events = json.loads(pathlib.Path("t.json").read_text())["traceEvents"]
    tracks = {event["tid"]: event["args"]["name"] for event in events
              if event["name"] == "thread_name"}
    assert sorted(tracks.values()) == ["P0", "P1", "P2", "P3"]
    operations = [event for event in events if event.get("cat") == "operation"]
    assert len(operations) == trial["reads"] + trial["writes"]
    assert sum(event["name"] == "wait" for event in events) == len(operations)
    assert {event["args"]["cpu"] for event in operations} == {cpu}
    assert re.fullmatch(r"write Heads\[\d+\]", operations[0]["name"])
    for track in tracks:
        open_until = []
        for event in (event for event in events if event.get("tid") == track and "dur" in event):
            start, end = round(event["ts"] * 1000), round((event["ts"] + event["dur"]) * 1000)
            open_until = [until for until in open_until if until > start]
            assert start >= 0 and all(end <= until for until in open_until)
            open_until.append(end)


def test_a_trace_keeps_to_its_bound_and_says_so(anonpram):
    done = anonpram("run common-bounded-mc -n 30 --seed 1 --trace t.json --max-events 500")
    assert "raise --max-events" in done.stderr and os.path.getsize("t.json") < 500 * 1024
    assert json.loads(pathlib.Path("t.json").read_text())["otherData"]["cut_short"] is True


@pytest.mark.parametrize("call, status, cause", [
    ("--trace old.json --trials 2", 2, "one trial"), ("--max-events 5", 2, "--explain"),
    ("--trace old.json -o ./old.json", 2, "both go"), ("--trace new -o ./new", 2, "both go"),
    ("--trace -", 2, "both go"), ("--trace no/t.json -o old.json", 1, "no/t.json"),
    ("--explain --trace /dev/stdout -o old.json", 2, "both go"),
    ("--trace /dev/full", 1, "No space left")])
def test_a_wrong_call_loses_nothing(anonpram, call, status, cause):
    pathlib.Path("old.json").write_text("old")
    assert cause in anonpram(f"{ONE} {call}", status=status).stderr
    assert pathlib.Path("old.json").read_text() == "old" and os.listdir() == ["old.json"]
