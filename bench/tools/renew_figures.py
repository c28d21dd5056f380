#!/usr/bin/env python3
"""Measures every figure of the README and the manual on this machine, and writes them in.

A page marks each place with <!-- figures: NAME --> and <!-- end -->. All parts together take about
45 minutes on 2 CPUs, and nothing else should run meanwhile.
"""
import argparse
import pathlib
import re
from collections.abc import Callable

import speed_figures
import verdict_figures
from turns import BUILD

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = (ROOT / "README.md", ROOT / "docs/performance.md", ROOT / "docs/measuring.md")
# Each part measures, and returns the text for one or more places.
PARTS: dict[str, Callable[[], dict[str, str]]] = {**speed_figures.PARTS, **verdict_figures.PARTS}


def put(page: str, name: str, text: str) -> str:
    """A place that stands on lines of its own gets a block, and any other some words."""
    def fill(found: re.Match[str]) -> str:
        edge = "\n\n" * found[2].startswith("\n")
        return f"{found[1]}{edge}{text.strip()}{edge}<!-- end -->"
    return re.sub(rf"(<!-- figures: {name} -->)(.*?)<!-- end -->", fill, page, flags=re.DOTALL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="default: all")
    parser.add_argument("--print", action="store_true", help="only print, and change no page")
    options = parser.parse_args()
    if not (BUILD / "anonpram").exists():
        parser.error(f"there is no build in {BUILD}: run scripts/test first")
    for part in options.part or PARTS:
        for name, text in PARTS[part]().items():
            print(f"== {name}\n{text.strip()}", flush=True)
            for page in () if options.print else PAGES:
                page.write_text(put(page.read_text(), name, text))


if __name__ == "__main__":
    main()
