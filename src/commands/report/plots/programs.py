"""The figure of a user's own program under each setting."""
import shlex

from canvas import Axis, Section, show_seconds
from charts import Series, dot_plot
from sources import Source, time_of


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
