"""Lists every figure that the sources allow, and names them."""
import re

from barriers import barrier_section, contention_section
from canvas import Plot, Section, set_up
from maps import map_sections
from naming import naming_sections
from profiles import profile_section
from programs import program_section
from selection import WrongCall, compile_pattern
from sources import Source
from traces import trace_section

MOST_NAMES_LISTED = 12


def list_sections(sources: list[Source]) -> list[Section]:
    set_up()
    benches = [source for source in sources if source.kind == "bench"]
    time, split, *counts = naming_sections(sources)
    sections = [trace_section(sources), profile_section(sources), program_section(benches), time,
                split, barrier_section(benches), contention_section(benches), *counts,
                *map_sections(sources)]
    name_apart([plot for section in sections for plot in section.plots])
    return sections


def as_file_name(text: str) -> str:
    """A name holds text from a file, and becomes a file's name."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower())[:80]


def name_apart(plots: list[Plot]) -> None:
    """A figure whose name is taken adds the words by which its title differs, or else a number."""
    titles: dict[str, str] = {}
    for plot in plots:
        stem = as_file_name(plot.name)
        usual = as_file_name(titles.get(stem, plot.title)).split("-")
        words = [word for word in as_file_name(plot.title).split("-") if word and word not in usual]
        plot.name = stem = as_file_name("-".join([stem, *words]))
        for copy in range(2, len(titles) + 2):
            if plot.name in titles:
                plot.name = f"{stem}-{copy}"
        titles[plot.name] = plot.title


def keep_only(sections: list[Section], pattern: str, form: str) -> None:
    wanted = compile_pattern("--only", pattern)
    names = [plot.name for section in sections for plot in section.plots]
    for section in sections:
        section.plots = [plot for plot in section.plots
                         if wanted.search(plot.name) or wanted.search(f"{plot.name}.{form}")]
    if not any(section.plots for section in sections):
        raise WrongCall(f"--only {pattern!r} matches no figure. They are: "
                        f"{', '.join(names[:MOST_NAMES_LISTED]) or 'none'}"
                        f"{', and more' * (len(names) > MOST_NAMES_LISTED)}")
