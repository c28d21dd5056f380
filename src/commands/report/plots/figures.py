"""Draws every figure that the sources allow, and names them."""
import re
from typing import Iterator

from barriers import barrier_section, contention_section
from canvas import Section, save, set_up
from maps import map_sections
from naming import naming_sections
from profiles import profile_section
from programs import program_section
from sources import Source
from traces import trace_section


def draw_sections(sources: list[Source]) -> list[Section]:
    set_up()
    benches = [source for source in sources if source.kind == "bench"]
    time, split, *counts = naming_sections(sources)
    sections = [trace_section(sources), profile_section(sources), program_section(benches), time,
                split, barrier_section(benches), contention_section(benches), *counts,
                *map_sections(sources)]
    # A name holds text from a file, and becomes a file's name.
    taken: set[str] = set()
    for plot in (plot for section in sections for plot in section.plots):
        plot.name = stem = re.sub(r"[^a-z0-9]+", "-", plot.name.lower())[:80]
        for copy in range(2, len(taken) + 2):
            if plot.name in taken:
                plot.name = f"{stem}-{copy}"
        taken.add(plot.name)
    return sections


def figure_files(sections: list[Section], form: str) -> Iterator[tuple[str, bytes]]:
    for plot in (plot for section in sections for plot in section.plots):
        yield f"{plot.name}.{form}", save(plot, form)
