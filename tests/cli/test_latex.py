"""--format latex gives booktabs tables, in which users' text stays text."""
import json
import pathlib
import re
import shutil
import subprocess

import pytest

AWKWARD = r"""[a]\input{x}$&#%_^~<|>--"*"""
DOCUMENT = r"""\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}
\usepackage{booktabs}
\usepackage[paperwidth=60cm,paperheight=200cm]{geometry}\begin{document}\input{t}\end{document}"""


@pytest.fixture
def awkward_run(anonpram, write):
    write(name=AWKWARD.replace("\\", "\\\\").replace('"', '\\"'))
    anonpram("run mine.c arbitrary-bounded-mc -n 2,3 --trials 20 --seed 1 -o run.json")


def typeset():
    pathlib.Path("paper.tex").write_text(DOCUMENT)
    done = subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"],
                          stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    return subprocess.check_output(["pdftotext", "-layout", "paper.pdf", "-"], text=True)


def test_a_tex_file_has_the_cells_of_the_markdown_table(anonpram):
    anonpram("run arbitrary-bounded-mc -n 2,3 --trials 20 --seed 1 -o run.json")
    anonpram("show run.json --summary -o t.tex")
    text = pathlib.Path("t.tex").read_text()
    heading, *rows = re.findall(r"^(.*) \\\\$", text, re.MULTILINE)
    lines = anonpram("show run.json --summary --format markdown").stdout.splitlines()
    expected = [[cell.strip(" `").replace("\\", "") for cell in line.split("|")[1:-1]]
                for line in lines if line.startswith("|")][2:]
    assert [row.replace("{[}", "[").split(" & ") for row in rows] == expected and len(rows) == 2
    assert r"$\beta$" in heading and r"95\% interval" in heading
    outside = re.sub(r"\\begin{tabular}.*\\end{tabular}", "", text, flags=re.DOTALL)
    assert all(line.startswith("% ") for line in outside.splitlines() if line)


def test_a_line_break_in_a_file_cannot_end_a_comment(anonpram, awkward_run):
    result = json.loads(pathlib.Path("run.json").read_text())
    result["context"]["cpu_model"] = "a\n\\input{x}\r\\input{y}"
    pathlib.Path("run.json").write_text(json.dumps(result))
    assert "\\input" not in anonpram("show run.json --summary --format latex").stdout


def test_pdflatex_prints_a_name_as_it_is(anonpram, awkward_run):
    assert shutil.which("pdflatex"), "scripts/check-slow installs it"
    anonpram("show run.json --summary -o t.tex")
    assert AWKWARD.replace("_", "") in re.sub("[ _]", "", typeset()).replace("ˆ", "^")


def test_pdflatex_takes_every_kind_of_result(anonpram):
    samples = [path for path in sorted(anonpram.root.glob("tests/results/saved/*/*.json"))
               if "traceEvents" not in path.read_text()]
    tables = "".join(anonpram("show --format latex", path).stdout for path in samples)
    pathlib.Path("t.tex").write_text(tables)
    assert tables.count("\\toprule") > 20 and "arbitrary-bounded-lv" in typeset()
