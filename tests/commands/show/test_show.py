"""`show`, Markdown, and what -o leaves on the terminal."""
import json
import os
import pathlib
import re

import pytest

BENCH = ("bench -n 2 --min-time 0.001 --repetitions 2 --filter "
         "(default|pthread|own|bare-barrier|common-unbounded-lv|arbitrary-bounded-lv)/threads:2$")
RUN = "run arbitrary-bounded-mc common-unbounded-lv -n 2,3 --trials 6 --seed 1"
CLAIMS = "claims common-unbounded-lv --effort 0.01 --seed 1"


def without_times(text):
    """Takes out all that depends on the clock, and the padding that depends on its width."""
    lines = [line for line in text.splitlines()
             if not re.search(r"Beware|last seen|Pick |is fastest|--trials", line)]
    return [re.sub(r"[\d.,]+ [nmu]?s\b", "TIME", line).split() for line in lines]


@pytest.fixture(scope="module")
def results(anonpram, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    for call in (RUN, BENCH, CLAIMS, "topo -n 3", "list", "compare run.json run.json"):
        anonpram(call, "-o", call.split()[0] + ".json", cwd=folder)
    return folder


@pytest.mark.parametrize("call", [RUN, CLAIMS, "topo -n 3", "list", "compare run.json run.json"])
def test_show_prints_what_the_command_would_have(anonpram, results, call):
    shown = anonpram("show", call.split()[0] + ".json", cwd=results).stdout
    assert without_times(shown) == without_times(anonpram(call, cwd=results).stdout) != []


def test_show_prints_a_benchmark_with_the_answers_that_were_saved(anonpram, results):
    saved = json.loads((results / "bench.json").read_text())
    shown = anonpram("show bench.json", cwd=results).stdout
    assert saved["comparisons"] and all(each["answer"] in shown for each in saved["comparisons"])
    assert re.search(r"balanced +2 +pthread +[\d.]+ [nmu]s", shown)


@pytest.mark.parametrize("kind", ["run", "bench", "claims", "topo", "list", "compare"])
def test_json_goes_through_show_unchanged(anonpram, results, kind):
    path = results / f"{kind}.json"
    assert anonpram.json("show", path) == json.loads(path.read_text())


@pytest.mark.parametrize("kind", ["run", "bench", "claims", "list", "compare"])
def test_markdown_has_whole_tables(anonpram, results, kind):
    assert anonpram("show -o out.md", results / f"{kind}.json").stdout == ""
    text = pathlib.Path("out.md").read_text()
    assert text == anonpram("show --format markdown", results / f"{kind}.json",
                            keeps_load=True).stdout
    tables = [block.splitlines() for block in text.split("\n\n") if block.startswith("|")]
    assert tables
    for lines in tables:
        assert len(lines) > 2 and re.fullmatch(r"\|(--[-:]\|)+", lines[1])
        assert len({line.count("|") for line in lines}) == 1


def test_text_in_a_file_stays_text_in_markdown(anonpram, results):
    text = (results / "run.json").read_text().replace("common-unbounded-lv", "a|<b>*c*[d](e)")
    pathlib.Path("odd.json").write_text(text)
    shown = anonpram("show odd.json --format markdown").stdout
    assert r"a\|\<b\>\*c\*[d]\(e)" in shown and "<b>" not in shown


def test_several_files_are_shown_under_their_names(anonpram, results):
    shown = anonpram("show topo.json list.json", cwd=results).stdout
    assert shown.startswith("topo.json:\n") and "\nlist.json:\n" in shown
    refusal = anonpram("show topo.json list.json --format csv", cwd=results, status=2)
    assert "one file at a time" in refusal.stderr


@pytest.mark.parametrize("spoil, cause", [
    (lambda text: "", "empty"), (lambda text: text[:len(text) // 2], "cut"),
    (lambda text: '{"a": 1}', "not a result"), (lambda text: "a,b\n1,2\n", "JSON"),
    (lambda text: text.replace('"schema": 1', '"schema": 9'), "schema 9"),
    (lambda text: text.replace('"rounds": ', '"rounds": "x", "was": ', 1), "rounds")])
def test_a_damaged_file_gets_its_name_and_the_cause(anonpram, results, spoil, cause):
    pathlib.Path("bad.json").write_text(spoil((results / "run.json").read_text()))
    done = anonpram("show bad.json", status=2)
    assert "bad.json" in done.stderr and cause in done.stderr and done.stdout == ""


@pytest.mark.parametrize("call, answer", [
    (RUN, "fewest rounds"), ("run common-unbounded-lv -n 4", "rounds"), (BENCH, "names fastest"),
    (CLAIMS, "stayed open"), ("compare run.json run.json", "0 slower")])
def test_with_o_the_answer_goes_to_standard_error(anonpram, results, tmp_path, call, answer):
    done = anonpram(call, "-o", tmp_path / "out.json", cwd=results)
    assert done.stdout == "" and answer in done.stderr


def test_o_html_writes_the_report(anonpram):
    anonpram(RUN, "-o", "page.html")
    page = pathlib.Path("page.html").read_text()
    assert page.startswith("<!DOCTYPE html>") and "<figure" in page


def test_o_html_is_refused_before_measuring_where_nothing_can_draw(anonpram):
    done = anonpram(RUN, "-o", "page.html", env={"ANONPRAM_PYTHON": "/bin/false"}, status=None)
    assert done.returncode and "Python" in done.stderr and os.listdir() == []


def test_bench_of_all_suites_ends_in_one_screen_of_answers(anonpram):
    text = anonpram("bench -n 2,4 --repetitions 1 --min-time 0.0002 --filter",
                    "threads:.$|cores").stdout
    screen = text[text.index("Which algorithm names fastest"):].splitlines()
    # Notes on a leader come and go with the times.
    tables = re.sub(r"(?ms)^(At n|Beside|\S+ was not timed).*?\.\n", "", "\n".join(screen))
    assert len(tables.splitlines()) <= 28 and max(map(len, screen)) <= 80
    assert [line.split()[:2] for line in screen if line.endswith("?")] == [
        ["Which", "algorithm"], ["Which", "barrier"], ["What", "do"], ["Does", "pinning"]]


def test_an_algorithm_that_never_reads_beta_shows_none(anonpram):
    mine = anonpram.root / "docs/examples/mine.c"
    assert "beta" not in anonpram("run -n 4", mine).stdout
    assert "beta" in anonpram("run -n 4 common-unbounded-lv", mine).stdout
    assert anonpram.csv("run -n 4", mine)[0]["beta"] == "3"
