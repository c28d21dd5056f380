"""Markdown tables for the manual, and the calls whose output fills them."""
import pathlib
import subprocess
import sys
from collections.abc import Iterable, Sequence

from turns import BUILD

COMMAND = str(BUILD / "anonpram")
Rows = list[list[str]]


def markdown(rows: Iterable[Sequence[object]]) -> str:
    """The first row is the headings. All columns but the first are aligned right."""
    heading, *body = (f"| {' | '.join(map(str, row))} |" for row in rows)
    return "\n".join([heading, "|---" + "|--:" * (heading.count("|") - 2) + "|", *body])


def table_of(script: str, arguments: str = "") -> Rows:
    """What another script here prints. Its goals are for developers, so they are left out."""
    printed = subprocess.run(
        [sys.executable, "-B", str(pathlib.Path(__file__).with_name(script)), *arguments.split()],
        stdout=subprocess.PIPE, text=True, cwd=BUILD.parent).stdout
    print(printed, file=sys.stderr)
    heading, _, *body = ([cell.replace("MISSED", "").strip() for cell in line.split("|")[1:-1]]
                         for line in printed.splitlines())
    kept = heading.index("goal") if "goal" in heading else len(heading)
    return [row[:kept] for row in (heading, *body)]


def show_seconds(seconds: float) -> str:
    unit, size = next((unit, size) for unit, size in (
        ("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if seconds >= size or unit == "ns")
    return f"{float(f'{seconds / size:.3g}'):g} {unit}"


def show_ratio(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio >= 0.01 else "under 0.01"


def first_number(cell: str) -> float:
    return float(cell.removeprefix("under ").split()[0])


def absolute_path(path: str) -> str:
    """For a command that is run from a scratch folder."""
    return str(pathlib.Path(path).absolute())
