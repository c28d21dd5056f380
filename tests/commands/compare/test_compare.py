"""`compare`, on results whose times are set here."""
import copy
import json
import pathlib

import pytest

SAVED = pathlib.Path(__file__).parents[2] / "results/saved"
ROW = "barrier/default/threads:2"
STEADY = [100, 101, 102, 103, 104, 105]


@pytest.fixture(scope="module")
def measured(anonpram):
    result = anonpram.json("bench barrier -n 2 --repetitions 6 --filter default/threads:2$")
    return {**result, "context": {**result["context"], "warnings": []}}


@pytest.fixture
def save(measured):
    def save_times(name, times, row=ROW, **context):
        result = copy.deepcopy(measured)
        result["context"].update(context)
        median = {"run_name": row, "aggregate_name": "median", "real_time": times[0],
                  "repetitions": len(times), "confidence": 1 - 2 ** (1 - len(times))}
        result["benchmarks"] = [*({"run_name": row, "run_type": "iteration", "real_time": time}
                                  for time in times), median]
        result["bounds"] = []
        pathlib.Path(name).write_text(json.dumps(result))
        return result
    return save_times


@pytest.mark.parametrize("times, verdict", [
    ([2 * time for time in STEADY], "slower"), ([time / 2 for time in STEADY], "faster"),
    (STEADY, "same"), ([time * 1.07 for time in STEADY], "same"),
    ([time * 1.14 for time in STEADY], "unknown"), ([40, 70, 100, 105, 150, 300], "unknown"),
    ([300], "unknown"), ([102, 103], "unknown")])
def test_a_verdict_needs_evidence(anonpram, save, times, verdict):
    save("old.json", STEADY)
    save("new.json", times)
    row, = anonpram.json("compare old.json new.json")["rows"]
    assert (row["name"], row["verdict"]) == (ROW, verdict)
    assert row["low"] < row["ratio"] < row["high"] if len(times) > 2 else row["low"] is None
    anonpram("compare old.json new.json --fail-if-slower",
             status=int(verdict == "slower" or len(times) < 3))


def test_the_table_ends_in_its_answer(anonpram, save):
    save("old.json", STEADY)
    save("new.json", [2 * time for time in STEADY])
    assert anonpram("compare old.json new.json").stdout.splitlines()[-2:] == [
        "1 slower, 0 faster, 0 the same and 0 unknown.",
        f"The most slowed is {ROW}: it takes 2.00 times as long (1.73 to 2.31)."]


def test_a_row_that_was_cut_off_gives_no_ratio(anonpram, save):
    bounded = {**save("old.json", STEADY), "benchmarks": [],
               "bounds": [{"run_name": ROW, "cut_off": True, "real_time_at_least": 9000}]}
    pathlib.Path("new.json").write_text(json.dumps(bounded))
    row, = anonpram.json("compare old.json new.json")["rows"]
    assert row["verdict"] == "slower"
    assert (row["ratio"], row["high"], row["new_seconds"]) == (None, None, None)


def test_it_says_what_differs_and_what_only_one_file_has(anonpram, save):
    save("old.json", STEADY)
    save("new.json", STEADY, row="=other\x1b[2J", cpu_model="Another", pin="none")
    done = anonpram("compare old.json new.json")
    assert "machines differ in cpu_model" in done.stderr and "cores, then none" in done.stderr
    assert f"Only in the old file: {ROW}" in done.stdout and "new file: =other?[2J" in done.stdout


def test_it_compares_runs(anonpram):
    result = anonpram.json("run common-unbounded-mc --growth double -n 3 --trials 9 --seed 1")
    for name, seconds in (("old.json", 1.0), ("new.json", 0.5)):
        trials = [{**trial, "seconds": seconds} for trial in result["trials"]]
        pathlib.Path(name).write_text(json.dumps({**result, "trials": trials}))
    row, = anonpram.csv("compare old.json new.json")
    assert (row["name"], row["ratio"], row["verdict"]) == (
        "common-unbounded-mc/n:3/growth:double", "0.5", "faster")


@pytest.mark.parametrize("path", [*SAVED.glob("*/run.json"), *SAVED.glob("*/bench.json")], ids=str)
def test_it_opens_released_files_however_they_were_saved_again(anonpram, path, resave):
    pathlib.Path("again.json").write_bytes(path.read_bytes())
    resave("again.json")
    compared = anonpram.json("compare again.json", path)
    bounds = {row["run_name"] for row in json.loads(path.read_text()).get("bounds", [])}
    assert {row["ratio"] for row in compared["rows"] if row["name"] not in bounds} == {1}
    assert not [warning for warning in compared["warnings"] if "differ" in warning]


@pytest.mark.parametrize("files, cause", [
    (["run"], "two JSON files"), (["run", "bench"], "not 'anonpram run'"),
    (["claims", "claims"], "has no times"), (["run", "absent"], "cannot read")])
def test_a_wrong_call_is_refused(anonpram, files, cause):
    paths = [SAVED / "schema-1" / f"{name}.json" for name in files]
    assert cause in anonpram("compare", *paths, status=2).stderr


@pytest.fixture
def save_run(anonpram):
    result = anonpram.json("run common-unbounded-lv -n 3 --trials 9 --seed 1")

    def save_trials(name, *changes, **members):
        trials = [{**trial, "seconds": 1.0, **changes[number % len(changes)]}
                  for number, trial in enumerate(result["trials"])]
        pathlib.Path(name).write_text(json.dumps({**result, "trials": trials, **members}))
    save_trials("old.json", {})
    return save_trials


@pytest.mark.parametrize("changes, members, verdicts, cause", [
    ([{}], {}, ["same"], None), ([{"n": 4}], {}, [], "no row in common"),
    ([{}], {"complete": False}, ["same"], "'new.json' is incomplete"),
    ([{"outcome": "timeout", "seconds": 50.0}], {}, ["slower"], ""),
    ([{"outcome": "max-rounds", "seconds": 0.5}], {}, ["unknown"], "now reaches a limit"),
    ([{}, {}, {"outcome": "timeout"}], {}, ["unknown"], "now reaches a limit")])
def test_the_gate_passes_only_what_it_can_see(anonpram, save_run, changes, members, verdicts,
                                              cause):
    save_run("new.json", *changes, **members)
    rows = anonpram.json("compare old.json new.json")["rows"]
    assert [row["verdict"] for row in rows] == verdicts
    said = anonpram("compare old.json new.json --fail-if-slower", status=int(cause is not None))
    assert (cause or "") in said.stderr and ("cannot see" in said.stderr) == bool(cause)


def test_the_gate_fails_where_nothing_ever_had_a_time(anonpram, save_run):
    save_run("new.json", {"outcome": "timeout"})
    anonpram("compare new.json new.json --fail-if-slower", status=1)


@pytest.mark.parametrize("changes, cause", [
    ([{}, {"beta": 9}], "two rows of one name"), ([{"seed": 1}], "twice")])
def test_trials_that_cannot_be_told_apart_are_refused(anonpram, save_run, changes, cause):
    save_run("new.json", *changes)
    assert cause in anonpram("compare old.json new.json", status=2).stderr


@pytest.mark.parametrize("change, cause", [
    (lambda result: result["benchmarks"].extend(result["benchmarks"][-1:]), "two rows of one name"),
    (lambda result: result["bounds"].append({"run_name": ROW, "real_time_at_least": 1}),
     "two rows"),
    (lambda result: result["benchmarks"][0].update(time_unit="us"), "time unit 'us'"),
    (lambda result: result["benchmarks"][0].update(real_time="9"), "its 'real_time' is missing")])
def test_rows_that_would_be_misread_are_refused(anonpram, save, change, cause):
    result = save("old.json", STEADY)
    change(result)
    pathlib.Path("new.json").write_text(json.dumps(result))
    assert cause in anonpram("compare old.json new.json", status=2).stderr


def test_a_change_of_workers_is_warned_of(anonpram):
    for workers in (1, 2):
        anonpram(f"run common-unbounded-lv -n 9 --seed 1 --engine fibers --workers {workers} -o "
                 f"{workers}.json")
    assert anonpram.json("compare 1.json 2.json")["warnings"] == [
        "the settings at n = 9 differ in workers: 1, then 2"]


def test_many_readings_of_one_run_do_not_narrow_the_verdict_between_runs(anonpram, save):
    for adaptive, verdict in ((False, "slower"), (True, "unknown")):
        save("old.json", list(range(800, 1200)), adaptive=adaptive)
        save("new.json", list(range(1000, 1400)), adaptive=adaptive)
        assert anonpram.csv("compare old.json new.json")[0]["verdict"] == verdict
    assert "anonpram compare old.c new.c" in anonpram("compare old.json new.json").stdout


def test_one_outlier_does_not_hide_a_tripled_row(anonpram, save, save_run):
    save_run("old-run.json", {}, {}, {}, {}, {}, {}, {}, {"seconds": 2.9})
    save_run("new-run.json", {"seconds": 3.0})
    for name in ("old-run.json", "new-run.json"):
        result = json.loads(pathlib.Path(name).read_text())
        pathlib.Path(name).write_text(json.dumps({**result, "trials": result["trials"][2:8]}))
    assert anonpram.csv("compare old-run.json new-run.json")[0]["verdict"] == "slower"
    save("old.json", [*STEADY[:5], 290])
    save("new.json", [3 * time for time in STEADY])
    assert anonpram.csv("compare old.json new.json")[0]["verdict"] == "slower"


@pytest.mark.parametrize("factor, threshold, status", [
    (1.0, 10, 0), (1.0, 5, 3), (1.3, 5, 1), (1.3, 40, 0), (1.3, 20, 1), (1.14, 5, 3), (0.5, 0, 0)])
def test_a_threshold_gives_three_answers(anonpram, save, factor, threshold, status):
    save("old.json", STEADY)
    save("new.json", [factor * time for time in STEADY])
    anonpram(f"compare old.json new.json --fail-if-slower --threshold {threshold}", status=status)


@pytest.fixture
def save_rivals(measured):
    """Saves a user's barrier, and four rows that may serve as its controls."""
    def save_rows(name, own, others, role="peer", leave_out="", **context):
        others = others if isinstance(others, list) else [others] * 4
        kinds = {"mine": (own, {"role": "user", "sha256": name}),
                 **{f"other-{i}": (other, {"role": role}) for i, other in enumerate(others)}}
        rows = []
        for kind, (factor, facts) in kinds.items():
            row = {"run_name": f"barrier/{kind}/threads:2", "suite": "barrier", "kind": kind,
                   "threads": 2, **facts}
            rows += [*({**row, "run_type": "iteration", "real_time": factor * time}
                       for time in STEADY),
                     {**row, "aggregate_name": "median", "real_time": factor * 100,
                      "repetitions": 6, "confidence": 0.97}] * (kind != leave_out)
        pathlib.Path(name).write_text(json.dumps({
            **measured, "context": {**measured["context"], **context}, "benchmarks": rows}))
    return save_rows


@pytest.mark.parametrize("own, others, role, context, verdict, status", [
    (1.6, 1.6, "peer", {}, "same", 0), (1.6, 1.0, "peer", {}, "slower", 1),
    (1.0, 0.6, "peer", {}, "slower", 1), (1.6, 1.6, "ours", {}, "same", 0),
    (1.6, 1.6, "peer", {"build_id": "another"}, "same", 0),
    (1.6, 1.6, "ours", {"build_id": "another"}, "slower", 1),
    (1.6, 1.6, "peer", {"pin": "none"}, "slower", 1), (4, 4, "peer", {}, "same", 1)])
def test_rows_of_unchanged_code_are_controls_for_drift(anonpram, save_rivals, own, others, role,
                                                       context, verdict, status):
    save_rivals("old.json", 1, 1, role)
    save_rivals("new.json", own, others, role, **context)
    row = anonpram.json("compare old.json new.json")["rows"][0]
    assert (row["ratio"], row["verdict"]) == (pytest.approx(own), verdict)
    done = anonpram("compare old.json new.json --fail-if-slower", status=status)
    assert "drifts between calls" in done.stdout


def test_one_disturbed_control_does_not_excuse_a_far_slower_row(anonpram, save_rivals):
    save_rivals("old.json", 1, [1, 1, 1])
    save_rivals("new.json", 5, [1, 1, 8])
    done = anonpram("compare old.json new.json --fail-if-slower", status=1)
    assert "barrier/mine/threads:2 takes 5.00 times as long" in done.stderr


def test_a_row_that_has_vanished_fails_the_gate(anonpram, save_rivals):
    save_rivals("old.json", 1, 1)
    save_rivals("new.json", 1, 1, leave_out="mine")
    done = anonpram("compare old.json new.json --fail-if-slower", status=1)
    assert "barrier/mine/threads:2 is missing" in done.stderr
    anonpram("compare new.json old.json --fail-if-slower")


def test_no_ratio_rounds_to_zero(anonpram, save):
    save("old.json", [400 * time for time in STEADY])
    save("new.json", STEADY)
    assert "takes 0.0025 times as long" in anonpram("compare old.json new.json").stdout
