"""What `report` reads and writes."""
import html
import json
import os
import pathlib
import re
import shutil
import xml.etree.ElementTree

import pytest


def figures_of(page):
    return dict(re.findall(r'<figure id="([^"]+)"(.*?)</figure>', page, re.DOTALL))


def test_every_kind_of_figure_is_drawn_with_its_sentence(page):
    text = page.read_text()
    figures = figures_of(text)
    assert {"time-common-unbounded-lv", "rounds-arbitrary-bounded-mc", "barriers", "contention-2",
            "barrier-4-balanced", "false-sharing", "errors-arbitrary-bounded-mc", "placement",
            "tradeoff-arbitrary-tradeoff-lv-1024"} <= set(figures)
    assert ("cores" in figures) == (len(os.sched_getaffinity(0)) > 1)
    captions = re.findall(r"<figcaption>([^<]+)<|</h2>\s*<p>([^<]+)<", text)
    assert len(set(captions)) > 6
    assert all("<figcaption>" in figure and "<table" in figure for figure in figures.values())
    assert text.index('class="answer"') < text.index("<figure") < text.index("<h2")
    assert text.rindex("<figure") < text.index("kernel") and "time-split-4" in figures
    assert all("CPU" in figures[name] for name in ("barriers", "time-common-unbounded-lv"))
    assert "O(n), constant" in figures["rounds-arbitrary-bounded-mc"]
    assert "&lt;script&gt;" in figures["rounds-arbitrary-bounded-mc"]
    assert "<script" not in text and "http" not in text.replace("http-equiv", "")


@pytest.fixture(scope="module")
def plain_page(anonpram, saved):
    text = anonpram("report run.json topo.json", cwd=saved).stdout
    assert {"errors-arbitrary-bounded-mc", "placement"} <= set(figures_of(text))
    return text


def test_a_resaved_file_gives_the_same_page(anonpram, saved, plain_page, resave):
    for name in ("run.json", "topo.json"):
        resave(shutil.copy(saved / name, "copy-" + name))
    assert anonpram("report copy-run.json copy-topo.json").stdout == plain_page


def test_a_killed_run_gives_the_same_figures_and_a_warning(anonpram, saved, plain_page):
    result = json.loads((saved / "run.json").read_text())
    pathlib.Path("run.json").write_text(json.dumps({**result, "summary": [], "complete": False}))
    killed = anonpram("report run.json", saved / "topo.json").stdout
    assert "Incomplete" in killed and figures_of(killed) == figures_of(plain_page)


@pytest.mark.parametrize("form", ["svg", "pdf"])
def test_each_figure_can_be_saved(anonpram, saved, plain_page, form):
    done = anonpram(f"report --figures out/figures --figure-format {form}", saved / "run.json",
                    saved / "topo.json")
    names = figures_of(plain_page)
    assert sorted(os.listdir("out/figures")) == sorted(f"{name}.{form}" for name in names)
    assert names and not done.stdout
    for path in pathlib.Path("out/figures").iterdir():
        assert (path.read_bytes().startswith(b"%PDF") if form == "pdf"
                else xml.etree.ElementTree.parse(path).getroot().tag.endswith("svg"))


@pytest.mark.parametrize("name, spoil, cause", [
    ("run.json", lambda text: text[:len(text) // 2], "is cut off"),
    ("run.json", lambda text: "", "is empty"),
    ("run.json", lambda text: text.replace('"named"', '"zzz"'), "'outcome' is missing"),
    ("run.json", lambda text: text.rstrip()[:-1] + ",}", "not valid JSON at line"),
    ("run.json", lambda text: '{"context": {}, "benchmarks": []}', "not a result of anonpram"),
    ("run.json", lambda text: "algorithm,n\r\n", "not anonpram's JSON"),
    ("run.json", lambda text: text.replace('"rounds"', '"round"', 1), "trial 1, 'rounds' is"),
    ("bench.json", lambda text: re.sub(r'"schema": ?1', '"schema": 2', text), "has schema 2"),
    ("bench.json", lambda text: text.replace('"real_time_low"', '"low"'), "'real_time_low'")])
def test_a_bad_file_is_named_and_the_old_page_kept(anonpram, saved, name, spoil, cause):
    pathlib.Path("bad.json").write_text(spoil((saved / name).read_text()))
    pathlib.Path("page.html").write_text("old")
    done = anonpram("report bad.json -o page.html", status=2)
    assert "'bad.json'" in done.stderr and cause in done.stderr
    assert pathlib.Path("page.html").read_text() == "old"


@pytest.mark.parametrize("call, env, status, cause", [
    ("", {}, 2, "needs JSON files"), ("-o a.json run.json", {}, 2, "named like a result"),
    ("run.json --figure-format pdf", {}, 2, "needs --figures"),
    ("run.json --figures run.json/x", {}, 1, "cannot write figures"),
    ("run.json", {"ANONPRAM_PYTHON": "/nowhere"}, 1, "python3-matplotlib")])
def test_a_wrong_call_is_refused(anonpram, saved, call, env, status, cause):
    assert cause in anonpram(f"report {call}", status=status, env=env, cwd=saved).stderr


def test_variants_at_different_sizes_are_all_drawn_and_named(anonpram):
    anonpram("run arbitrary-bounded-lv -n 3 --seed 1 -o _a.json")
    anonpram("run arbitrary-bounded-lv -n 3 --seed 2 -o b.json")
    anonpram("run common-bounded-lv -n 5 --seed 1 -o c.json")
    figures = figures_of(anonpram("report _a.json b.json c.json",
                                  before=["sh", "-c", '"$@" <&-', "sh"]).stdout)
    assert "_a.json" in figures["naming-time-3"] and "common-bounded-lv" in figures["naming-time-5"]


def test_runs_make_one_line_against_c_for_each_beta(anonpram):
    for cells, beta in ((8, 2), (32, 2), (32, 12)):
        anonpram(f"run common-tradeoff-lv -n 4 --cells {cells} --beta {beta} --seed 1 "
                 f"-o {cells}-{beta}.json")
    figure = figures_of(anonpram("report", *os.listdir()).stdout)["tradeoff-common-tradeoff-lv-4"]
    assert "runs, beta 2<" in figure and "runs, beta 12<" in figure


def test_the_page_says_what_weakens_a_result(anonpram, page):
    assert "only 50% confidence" in page.read_text()
    anonpram("run common-bounded-mc -n 2 --seed 9 --trials 4 --start-k 4 --shard 1/2 -o a.json")
    text = anonpram("report a.json").stdout
    assert "only shard 1 of 2" in text and "trials 4, seed 9, beta 2, start-k 4" in text


def test_a_peer_cut_off_after_one_repetition_is_no_loss_of_confidence(anonpram, saved):
    result = json.loads((saved / "bench.json").read_text())
    row = next(row for row in result["benchmarks"]
               if row["name"] == "barrier/pthread/threads:2_median")
    result["benchmarks"] = [{**row, "cut_off": True, "confidence": 0}]
    pathlib.Path("bench.json").write_text(json.dumps(result))
    text = anonpram("report bench.json").stdout
    assert "cut off: at least" in text and "confidence" not in text


@pytest.mark.parametrize("variable, value", [("MPLBACKEND", "inline"), ("PYTHONHOME", "."),
                                             ("PYTHONPATH", ".")])
def test_settings_meant_for_another_python_do_no_harm(anonpram, saved, variable, value):
    pathlib.Path("numpy.py").write_text("raise ImportError('built for another Python')")
    done = anonpram("report", saved / "topo.json", env={variable: value})
    assert "<svg" in done.stdout and not done.stderr


def test_a_python_that_cannot_start_gets_one_sentence(anonpram, saved):
    pathlib.Path("python").write_text("#!/bin/sh\necho 'Fatal\nOSError: no codec\nbye' >&2; exit 1")
    os.chmod("python", 0o700)
    said = anonpram("report", saved / "topo.json", status=1,
                    env={"ANONPRAM_PYTHON": "./python", "PYTHONHOME": "."}).stderr
    assert said.count("\n") == 1 and "OSError: no codec" in said and "PYTHONHOME" in said


def test_a_figure_is_written_through_a_link(anonpram, saved):
    os.symlink("for-the-paper.svg", "placement.svg")
    anonpram("report --figures .", saved / "topo.json")
    assert "<svg" in pathlib.Path("for-the-paper.svg").read_text()


def test_algorithms_are_drawn_together_and_legends_name_only_what_differs(anonpram):
    anonpram("run arbitrary-bounded-lv -n 2,4 --trials 3 --seed 1 -o a.json")
    anonpram("run common-bounded-mc -n 2,4 --trials 3 --seed 1 -o b.json")
    figures = figures_of(anonpram("report a.json b.json").stdout)
    assert all(name in figures["time-together"]
               for name in ("arbitrary-bounded-lv", "common-bounded-mc"))
    assert not re.search(r"start-k|default|\.json", "".join(figures.values()))


def test_a_row_that_was_cut_off_is_drawn_as_a_bound(anonpram, saved):
    result = json.loads((saved / "bench.json").read_text())
    result["bounds"] = [{"suite": "barrier", "kind": "ck-mcs", "case": "balanced", "threads": 4,
                         "cpus": 2, "cut_off": True, "real_time_at_least": 1e7}]
    pathlib.Path("bench.json").write_text(json.dumps(result))
    figures = figures_of(anonpram("report bench.json").stdout)
    assert all("cut off: at least" in figures[name] for name in ("barriers", "barrier-4-balanced"))


def test_every_figure_of_a_simulated_machine_says_so(anonpram, saved):
    text = anonpram("report simulated.json", cwd=saved).stdout
    figures = figures_of(text)
    assert {"barriers", "cores", "time-together"} <= set(figures) and "nothing was measured" in text
    assert all("simulated" in figure.split(">", 1)[1] for figure in figures.values())
    assert "16 cores" in figures["barriers"] and "32 CPUs" in figures["barriers"]


def test_one_run_gives_four_resources_with_every_algorithm_under_its_own_label(anonpram):
    shown = anonpram("run all -n 2,4 --trials 2 --seed 1 --cells 9 -o all.json").stderr
    page = anonpram("report all.json").stdout
    labels = {row["label"] for row in anonpram.json("show all.json")["comparisons"][0]["rows"]}
    assert len(labels) == 12
    for resource in ("Time", "Rounds", "Registers", "Random bits"):
        figure = figures_of(page.split(f">{resource}</h2>")[1].split("<h2")[0])[
            resource.lower().replace(" ", "-") + "-together"]
        assert {label.split(" C=")[0] for label in labels} <= set(
            re.findall(r"<td>([^<]+)", figure))
    assert html.escape(shown.splitlines()[-1]) in page


def test_bench_labels_an_algorithm_as_run_does(anonpram):
    def labels(call):
        return {row["label"] for row in anonpram.json(call)["comparisons"][0]["rows"]}
    assert labels("run all -n 2 --trials 2") < labels("bench naming -n 2 --budget 1ms")


def test_two_machines_share_their_axes(anonpram):
    result = anonpram.json("run common-bounded-lv arbitrary-bounded-lv -n 2,4 --seed 1")
    for name, scale in (("quick", 1), ("slow", 1000)):
        pathlib.Path(f"{name}.json").write_text(json.dumps({
            **result, "context": {**result["context"], "cpu_model": name},
            "trials": [{**trial, "seconds": scale * 1e-5} for trial in result["trials"]]}))
    figures = figures_of(anonpram("report quick.json slow.json").stdout)
    quick, slow = (re.findall(r">([\d.]+ [µm]?s)</text>", figures[name])
                   for name in ("time-together-quick", "time-together-slow"))
    assert quick == slow and len(quick) > 2
    assert {"#0072b2", "#d55e00"} <= set(re.findall(r"#\w{6}", figures["time-common-bounded-lv"]))


def test_a_trace_shows_who_won_and_where_each_got_its_name(anonpram):
    trial, = anonpram.csv("run arbitrary-bounded-lv -n 3 --seed 1 --names --trace t.json")
    figure = figures_of(anonpram("report t.json").stdout)["trace"]
    rows = [re.findall(r"<td>([^<]*)", row) for row in re.findall(r"<tr><td>.*?</tr>", figure)]
    assert [row[1] for row in rows] == trial["names"].split()
    assert [(row[2], row[-1]) for row in rows] == [("13", "0"), ("9", "1"), ("5", "1")]
    assert "C is Counter, P is Pad" in figure


@pytest.fixture(scope="module")
def everything(anonpram, tmp_path_factory):
    path = tmp_path_factory.mktemp("everything") / "all.json"
    anonpram("run all ours -n 2,4 --trials 20 --seed 1 --engine fibers -o", path)
    return path


def test_a_joint_figure_has_a_panel_for_each_model_and_knowledge(anonpram, everything):
    page = anonpram("report --only ^time-together$", everything).stdout
    assert set(figures_of(page)) == {"time-together"}
    texts = [html.unescape(text) for text in re.findall(r">([^<]+)</text>", page)]
    assert {f"{model}, n {told}" for model in ("Arbitrary", "Common")
            for told in ("known", "unknown")} <= set(texts)
    assert texts.index("the paper's:") < texts.index("ours:") < texts.index("knockout")


def test_where_no_error_was_seen_the_joint_figure_has_the_upper_bound(anonpram, everything):
    figure = figures_of(anonpram("report --only errors-together", everything).stdout)[
        "errors-together"]
    assert "none seen: at most" in figure and "under 16%" in figure and "-lv" not in figure


def test_a_figure_for_a_paper_has_its_size_and_no_title(anonpram, everything):
    call = "report --only ^rounds-together --figures"
    anonpram(call, "titled", everything)
    anonpram(call, "bare", "--figure-size", "3.25x4", "--no-titles", everything)
    assert os.listdir("bare") == ["rounds-together.svg"]
    root = xml.etree.ElementTree.parse("bare/rounds-together.svg").getroot()
    assert (root.get("width"), root.get("height")) == ("234pt", "288pt")
    assert os.path.getsize("bare/rounds-together.svg") < os.path.getsize(
        "titled/rounds-together.svg")


def test_a_filter_leaves_only_the_algorithms_that_match(anonpram, everything):
    figures = figures_of(anonpram("report --filter knockout --only ^time-", everything).stdout)
    assert set(figures) == {"time-together", "time-arbitrary-knockout-lv",
                            "time-arbitrary-knockout-mc"}
    assert "bounded" not in figures["time-together"]


@pytest.mark.parametrize("option, cause", [
    ("--only nothing", "--only"), ("--filter nothing", "--filter"), ("--only (", "--only"),
    ("--figure-size 3", "--figure-size"), ("--figure-size 0x3", "--figure-size")])
def test_a_choice_that_draws_nothing_is_refused(anonpram, everything, option, cause):
    assert cause in anonpram(f"report {option} -o page.html", everything, status=2).stderr
    assert not os.path.exists("page.html")


def test_the_page_of_another_problem_does_not_speak_of_names(anonpram):
    anonpram("run -n 2,4 --trials 20 --seed 1 -o elect.json",
             anonpram.root / "docs/examples/elect.c")
    page = anonpram("report elect.json").stdout
    assert "errors-elect" in figures_of(page)
    assert not re.search(r"(?i)\b(names?|naming|duplicates?)\b", re.sub("<[^>]*>", " ", page))
