"""Every answer says what to pick and what that may cost, whatever the verdicts."""
import json
import pathlib
import re
import subprocess

import pytest

SAVED = pathlib.Path(__file__).parent / "saved/schema-1-with-comparisons"


def row(label, verdict="fastest", low=1, high=1, **more):
    ratio = (low * high) ** 0.5 if low else 1.1
    return {"name": label, "label": label, "verdict": verdict, "ratio": ratio, "low": low,
            "high": high, "turns": 30, "time": 47100 * ratio, **more}


def erring(rate, **more):
    return row("A", can_give_duplicates=True, duplicate_rate=rate, trials=2000, **more)


@pytest.mark.pure
@pytest.mark.parametrize("rows, words", [
    ([row("A"), row("B", "slower", 1.03, 1.39)],
     "A is fastest, at 47.1 us. B takes 1.03 to 1.39 times as long."),
    ([row("A"), row("B", "undecided", 1.01, 1.39)],
     "Pick A, which takes 47.1 us. B takes 1.01 to 1.39 times as long."),
    ([erring(0), row("B", "slower", 1.1, 1.1), row("C", "undecided", 1, 1.44)],
     "Pick C, at 56.5 us, since the leader, A, can give duplicate names (0% of 2,000 trials). "
     "No other is more than 44% faster."),
    ([row("A"), row("B", "undecided", 0.985, 1.08), row("C", "slower", 2, 3)],
     "Pick A, which takes 47.1 us. No other is more than 2% faster."),
    ([row("A"), row("B", "tie", 0.97, 1.04)], "Pick A, which takes 47.1 us. B takes 0.97 to 1.04 "
     "times as long, so it is at most 4% faster."),
    ([row("A"), row("B", "undecided", None, None)],
     "Pick A, which takes 47.1 us. B took 1.10 times as long, but that may be chance, since 8 "
     "trials are too few."),
    ([erring(0), row("B", "undecided", 1, 1.21)],
     "Pick B, at 51.8 us, since the leader, A, can give duplicate names (0% of 2,000 trials). "
     "No other is more than 21% faster."),
    ([erring(0.0005), row("B", "slower", 2, 2)], "Pick B, at 94.2 us. It takes 2.00 to 2.00 times "
     "as long as A, which gave duplicate names in 0.050% of 2,000 trials."),
    ([erring(0), row("B", "slower", 2, 2)], "A is fastest, at 47.1 us, and gave duplicate names in "
     "0% of 2,000 trials. B takes 2.00 to 2.00 times as long.")])
def test_the_terminal_and_markdown_have_the_same_words(anonpram, rows, words):
    result = json.loads((SAVED / "run.json").read_text())
    result["comparisons"] = [{**result["comparisons"][0], "rows": rows}]
    pathlib.Path("run.json").write_text(json.dumps(result))
    for form in ("table", "markdown"):
        assert anonpram(f"show run.json --format {form}").stdout.strip().endswith(f"n = 2: {words}")


def test_the_json_has_the_pick_and_its_bound(anonpram):
    answer, = anonpram.json("run arbitrary-bounded-lv common-bounded-lv -n 4 --trials 30")[
        "comparisons"]
    leader, other = answer["rows"]
    assert answer["pick"] == leader["name"]
    assert answer["most_gain"] == pytest.approx(max(1, 1 / other["low"]))


@pytest.mark.pure
def test_the_closing_screen_fits_and_cuts_no_name(anonpram):
    name = "a-barrier-with-a-very-long-name"
    result = json.loads((SAVED / "bench.json").read_text())
    question, = (each for each in result["comparisons"] if each["name"] == "barrier/threads:2")
    question["rows"] = [{**row(name), "name": "barrier/pthread/threads:2"},
                        {**row("default", "slower", 1.3, 1.5), "name": "barrier/default/threads:2"}]
    pathlib.Path("bench.json").write_text(json.dumps(result))
    screen = anonpram("show bench.json").stdout.split("Which algorithm names fastest here?")[1]
    assert max(map(len, screen.splitlines())) <= 80 and "undecided" not in screen
    assert name in screen and "1.40 x" in screen


@pytest.mark.pure
@pytest.mark.parametrize("low, high, words", [
    (1.5, 2, "about 30.9 ns to 61.9 ns"),
    (0.9, 1.5, "too small to measure: < 30.9 ns"),
    (0.9, 0.98, "too small to measure")])
def test_contention_has_a_cost_only_where_its_interval_shows_one(anonpram, low, high, words):
    result = json.loads((SAVED / "bench.json").read_text())
    question, = (each for each in result["comparisons"]
                 if each["name"] == "contention/write-own-against-bare-barrier/threads:2")
    question["rows"][1].update(ratio=(low * high) ** 0.5, low=low, high=high)
    pathlib.Path("bench.json").write_text(json.dumps(result))
    table = anonpram("show bench.json").stdout.split("What do our barrier and contention cost?")[1]
    assert re.split(" {2,}", table.splitlines()[2])[2] == words


@pytest.mark.parametrize("call", [
    "run old.c new.c arbitrary-knockout-lv -n 2 --trials 2",
    "bench naming --with old.c --with new.c -n 2 --filter mine|knockout --repetitions 1",
    "bench barrier --with old.c --with new.c -n 2 --filter /(old|new|default)/threads:2$ "
    "--repetitions 1"])
def test_two_files_of_the_users_are_set_against_each_other(anonpram, write, barrier_file, call):
    for file in ("old.c", "new.c"):
        (barrier_file if "barrier" in call else write)(file=file)
    pair, = (each for each in anonpram.json(call)["comparisons"] if each["topic"] == "your-files")
    assert sorted(re.search("old|new", each["label"])[0] for each in pair["rows"]) == ["new", "old"]


def test_markdown_makes_no_link_of_a_name(anonpram, write):
    for file in ("old.c", "www.new.c"):
        write(file=file)
    text = anonpram("run old.c www.new.c -n 2 --trials 2 --format markdown").stdout
    page = subprocess.check_output(["cmark-gfm", "-e", "table", "-e", "autolink"], input=text,
                                   text=True)
    assert "mine@old.c" in page and "mine@www.new.c" in page and "<a " not in page
