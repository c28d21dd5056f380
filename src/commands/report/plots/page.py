"""The HTML page. It has no script and fetches nothing, and all text from a file is escaped."""
import re
from html import escape
from typing import Optional

from answers import render_answers, render_claims
from canvas import Plot, Section
from markup import folded, grid, table, tag
from sources import Source

MOST_ROWS_IN_VIEW = 20
MOST_COLUMNS_IN_VIEW = 12

HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>anonpram report</title><style>
body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 84rem; margin: 0 auto; padding: 0.5rem 0.75rem 3rem; overflow-wrap: anywhere; }
h2 { margin: 2.2rem 0 0.8rem; border-bottom: 1px solid #ccc; }
h3 { margin: 0.6rem 0 0; font-size: 1.05rem; }
nav { display: flex; flex-wrap: wrap; gap: 0.4rem 1.2rem; margin-bottom: 1rem; }
a { color: #0062a0; }
.grid { display: grid; gap: 1.6rem 2rem; align-items: start;
  grid-template-columns: repeat(auto-fill, minmax(min(100%, 23rem), 1fr)); }
figure { margin: 0 0 1.8rem; break-inside: avoid; max-width: 28rem; }
@media (min-width: 56rem) {
  figure { display: grid; grid-template: auto 1fr / 26rem minmax(0, 1fr); gap: 0 2rem;
    max-width: 72rem; align-items: start; }
  figure > svg { grid-row: span 2; }
  .numbers td:first-child { white-space: nowrap; } }
svg { width: 100%; height: auto; display: block; }
svg text { font-family: "DejaVu Sans", Verdana, sans-serif !important; }
details { margin-top: 1rem; }
summary { cursor: pointer; color: #0062a0; margin-bottom: 0.8rem; }
h2 + p { max-width: 50rem; color: #444; }
.about { max-width: 50rem; }
.scrolls { overflow-x: auto; }
.grid > * { min-width: 0; }
h1 { font-size: 1.5rem; margin: 0.6rem 0 0; }
.machine { color: #555; margin: 0 0 0.6rem; }
.answer, .command { margin: 0.3rem 0; }
.command { font-family: monospace; background: #f2f2f2; padding: 0.3rem 0.5rem; }
.opening { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem 3rem;
  align-items: start; margin-bottom: 1.2rem; }
.opening details, .opening summary { margin: 0 0 0.3rem; }
.opening figure { display: block; margin: 0.6rem 0 0; max-width: 32rem; }
@media (min-width: 56rem) {
  .opening { grid-template-columns: minmax(0, 44rem) minmax(24rem, 32rem); } }
.numbers { margin-top: 0.5rem; font-size: 0.8rem; font-variant-numeric: tabular-nums;
  overflow-wrap: normal; }
.numbers td + td, .numbers th + th { text-align: right; }
.numbers th { white-space: normal; vertical-align: bottom; }
@media (max-width: 30rem) { .numbers { font-size: 0.7rem; } }
figcaption, dt { color: #555; }
figcaption { font-size: 0.9rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 0.8rem; margin: 0.4rem 0; }
dd { margin: 0; }
.warning { border-left: 4px solid #e69f00; padding-left: 0.6rem; margin: 0.4rem 0; }
table { border-collapse: collapse; width: 100%; font-size: 0.9rem; }
caption { text-align: left; font-weight: bold; font-size: 1rem; }
td, th { text-align: left; vertical-align: top; padding: 0.2rem 0.5rem 0.2rem 0;
  border-top: 1px solid #e4e4e4; }
td small { display: block; color: #555; font-size: 0.8rem; }
td + td, th + th { white-space: nowrap; }
.fails { color: #a84300; font-weight: bold; }
.inconclusive { color: #555; font-style: italic; }
</style></head><body><h1>anonpram report</h1>
"""
ABOUT = ("anonpram runs algorithms for identical threads that have no ids, and share only memory. "
         "It times them, the barriers that keep threads in step, and its users' own programs.")
METHOD = ("Rivals were timed in turns, and an answer gives their ratio within a turn, which "
          "holds 19 times in 20. The machine drifts, and the times in the figures may be from "
          "different turns. So where a figure disagrees with an answer, go by the answer.")


def find_warnings(source: Source) -> list[str]:
    warnings = [f"Beware: {warning}." for warning in source.context.texts("warnings")]
    if source.is_simulated:
        warnings.insert(0, "Simulated: these times come from a model of a machine, and nothing was "
                        "measured.")
    if not source.root.flag("complete"):
        warnings.append("Incomplete: it stopped early, and this is what had finished.")
    if source.context.flag("recorded"):
        warnings.append("It was explained or traced, which slows a run.")
    shard = source.context.child("shard")
    if shard.number("count", 1) > 1:
        warnings.append(f"It is only shard {shard.whole('index')} of {shard.whole('count')}: "
                        "anonpram merge joins them.")
    confidence = min((row.number("confidence", 1) for row in source.root.children("benchmarks")
                      if not row.flag("cut_off")), default=1)
    if confidence == 0 and not source.is_simulated:
        warnings.append("With one repetition, a row has no interval.")
    elif 0 < confidence < 0.95:
        warnings.append(f"With so few repetitions, its intervals have only {confidence:.0%} "
                        "confidence.")
    limited = sum(entry.number("limited") for entry in source.root.children("summary"))
    if limited:
        warnings.append(f"{limited:,.0f} trials reached a limit, and are left out of the figures.")
    hosts = {origin.text("host_name") for origin in source.context.children("merged_from")}
    if len(hosts) > 1:
        warnings.append(f"Its times are pooled from {len(hosts)} hosts.")
    return warnings


def describe_source(source: Source, is_alone: bool) -> str:
    context, run = source.context, source.context.child("run")
    settings = [f"{key} {node.text(key)}" for node in (run, context, source.root)
                for key in ("engine", "barrier", "arbiter", "pin") if node.has(key)]
    settings += [f"{key} {node.whole(key)}" for node in (run, context)
                 for key in ("trials", "seed", *["repetitions"] * (not context.flag("adaptive")))
                 if node.has(key)]
    settings += [f"{key.replace('_', '-')} {source.parameter(key)}" for key in ("beta", "start_k")
                 if source.parameter(key)]
    date = re.sub(r"T(\d\d:\d\d).*\+00:00$", r", \1 UTC", context.text("date"))
    facts = {"CPU": context.text("cpu_model"), "date": date, "host": context.text("host_name"),
             "topology": context.child("topology").text("summary"),
             "drawn for": source.root.child("topology").text("summary"),
             "kernel": context.text("kernel"),
             "build": f"anonpram {context.text('version')}, {context.text('compiler')}".strip(", "),
             "settings": ", ".join(settings)}
    terms = "".join(tag("dt", name) + tag("dd", fact) for name, fact in facts.items() if fact)
    heading = tag("h3", source.titled(source.kind)) * (not is_alone)
    return f"<div>{heading}<dl>{terms}</dl></div>\n"


def files_of(sources: list[Source]) -> list[Source]:
    """A file with several pinnings counts once. A trace says nothing of its machine."""
    return [source for source in sources
            if source.kind != "trace" and source.pin in ("", source.context.text("pin"))]


def figure(plot: Plot, folds_numbers: bool = False) -> str:
    numbers = table(plot.table, "numbers")
    is_long = len(plot.table) > MOST_ROWS_IN_VIEW or len(plot.table[0]) > MOST_COLUMNS_IN_VIEW
    return (f'<figure id="{plot.name}" aria-label="{escape(plot.title)}">{plot.svg}'
            f"{tag('figcaption', plot.caption)}"
            f"{folded('Its numbers', numbers) if folds_numbers or is_long else numbers}</figure>\n")


def render_opening(sources: list[Source], picture: Optional[Plot]) -> str:
    """The machine in one line, whatever weakens the results, the answers, and one picture."""
    files = files_of(sources)
    machines = dict.fromkeys(", ".join(filter(None, (
        source.context.text("cpu_model"), source.context.child("topology").text("summary"))))
        for source in files)
    warnings = dict.fromkeys(f"{source.titled(source.kind)}: " * (len(files) > 1) + warning
                             for source in files for warning in find_warnings(source))
    return (tag("p", "; ".join(machines), "machine")
            + f'<div class="opening"><div>{render_answers(sources)}'
            + "".join(tag("p", warning, "warning") for warning in warnings)
            + f"</div>{figure(picture, True) if picture else ''}</div>\n")


def render_method(sources: list[Source]) -> str:
    has_turns = any(source.root.children("comparisons") for source in sources)
    return (tag("p", " ".join([ABOUT, *[METHOD] * has_turns]), "about")
            + grid([describe_source(source, len(sources) == 1) for source in files_of(sources)]))


def render_section(section: Section, picture: Optional[Plot]) -> str:
    plots = [plot for plot in section.plots if plot is not picture]
    details = [figure(plot) for plot in plots if plot.is_detail]
    main = [figure(plot) for plot in plots if not plot.is_detail]
    return (tag("p", section.sentence) + "".join(main)
            + folded(f"{len(details)} {'more ' * bool(main)}figure{'s' * (len(details) > 1)}",
                     "".join(details)))


def choose_picture(sources: list[Source], sections: list[Section]) -> Optional[Plot]:
    """From the first section that has one. A trace has no answers, and needs the whole width."""
    plots: list[Plot] = next((section.plots for section in sections if section.plots), [])
    if not plots or not files_of(sources):
        return None
    return sorted(plots, key=lambda plot: (not plot.is_headline, plot.is_detail))[0]


def render_page(sources: list[Source], sections: list[Section]) -> str:
    picture = choose_picture(sources, sections)
    parts = {section.title: render_section(section, picture)
             for section in sections if section.plots}
    parts.update({"Bounds": render_claims(sources), "Machine and method": render_method(sources)})
    filled = {re.sub(r"\W+", "-", f"part {title.lower()}").strip("-"): (title, body)
              for title, body in parts.items() if body}
    links = "".join(f'<a href="#{name}">{title}</a>' for name, (title, _) in filled.items())
    bodies = "".join(f'<h2 id="{name}">{title}</h2>\n{body}'
                     for name, (title, body) in filled.items())
    return (f"{HEAD}{render_opening(sources, picture)}<nav>{links * (len(filled) > 2)}</nav>\n"
            f"{bodies}</body></html>\n")
