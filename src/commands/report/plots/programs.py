"""The figures about a user's own program: its profile, and its time under each setting."""
import shlex

from canvas import Axis, Plot, Section, add_legend, new_axes, show_count, show_seconds
from charts import Series, dot_plot
from looks import COLOURS
from sources import Node, Source, time_of

PARTS = {"work_seconds": "work", "imbalance_seconds": "imbalance", "barrier_seconds": "barriers"}
HATCHES = ("", "////", "....")  # so that colour is never the only cue
MOST_LABELLED_BARS = 32
MOST_SITES_DRAWN = 12


def draw_bars(title: str, names: list[str], rows: list[Node], parts: list[str]) -> object:
    """A bar for each row, in which its parts lie end to end."""
    axes = new_axes(title, 0.26 * min(len(rows), MOST_LABELLED_BARS) + 0.2)
    ends = [0.0] * len(rows)
    entries = []
    for (key, label), colour, hatch in zip(PARTS.items(), COLOURS, HATCHES):
        if key in parts:
            lengths = [row.number(key) for row in rows]
            bars = axes.barh(range(len(rows)), lengths, left=ends, color=colour, hatch=hatch,
                             edgecolor="white", linewidth=0)
            ends = [end + length for end, length in zip(ends, lengths)]
            entries.append((bars[0], label))
    step = -(-len(rows) // MOST_LABELLED_BARS)
    axes.set_yticks(range(0, len(rows), step),
                    [name[-30:].replace("$", r"\$") for name in names[::step]])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.xaxis.set_major_formatter(lambda seconds, _: show_seconds(seconds) if seconds else "0")
    axes.locator_params(axis="x", nbins=4)
    axes.tick_params(axis="y", length=0)
    add_legend(axes, entries)
    return axes.figure


def threads_plot(source: Source, profile: Node) -> Plot:
    threads = profile.children("threads")
    names = [f"thread {thread.whole('thread')}" for thread in threads]
    title = source.titled("Each thread's time")
    table = [["", "ran on CPUs", *PARTS.values()],
             *([name, ", ".join(map(str, thread.cpus("cpus"))),
                *(show_seconds(thread.number(key)) for key in PARTS)]
               for name, thread in zip(names, threads))]
    serial = (f", of which {show_seconds(profile.number('serial_seconds'))} was serial"
              if profile.has("serial_seconds") else "")
    caption = (f"{shlex.join(profile.texts('command'))} took "
               f"{show_seconds(profile.number('seconds'))}{serial}.")
    return Plot("profile-threads", title, caption, draw_bars(title, names, threads, list(PARTS)),
                table)


def sites_plot(source: Source, profile: Node) -> Plot:
    sites, waits = profile.children("sites"), list(PARTS)[1:]
    title = source.titled("Waiting at each barrier")
    table = [["", "kind", "episodes", "imbalance", "barriers", "slowest thread"],
             *([site.text("name"), site.text("kind"), show_count(site.number("episodes")),
                *(show_seconds(site.number(key)) for key in waits), site.whole("slowest_thread")]
               for site in sites)]
    drawn = sites[:MOST_SITES_DRAWN]
    return Plot("profile-barriers", title, "The costliest first, summed over the threads.",
                draw_bars(title, [site.text("name") for site in drawn], drawn, waits), table)


def profile_section(sources: list[Source]) -> Section:
    section = Section(
        "Where does the program's time go?",
        "Work is a thread's time between two barriers. Imbalance is its wait for a thread that has "
        "more work. The rest of its wait is the barrier's own cost, waking up included.")
    for source in sources:
        profile = source.root.child("profile")
        if profile.children("threads"):
            section.plots.append(threads_plot(source, profile))
        if profile.children("sites"):
            section.plots.append(sites_plot(source, profile))
    return section


def program_section(sources: list[Source]) -> Section:
    section = Section(
        "Which setting speeds the program up?",
        "The program was run under each setting, in turns. Lower is better, and the bars are "
        "intervals about the median.")
    for source in sources:
        times = {row.text("kind"): time_of(row) for row in source.medians("program")}
        if times:
            section.plots.append(dot_plot(
                "program", source.titled(shlex.join(source.context.texts("program"))),
                Axis("time of one run", show_seconds), list(times), [Series("", "", times)],
                "as-is"))
    return section
