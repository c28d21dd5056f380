"""The figures about the algorithms: time, rounds, registers and random bits, and their errors."""
import statistics
from collections import Counter
from typing import Callable, Iterator, Optional

from canvas import Axis, Plot, Section, show_count, show_seconds, show_share
from charts import Reference, Series, dot_plot, line_plots
from looks import number_of
from panels import Line, panel_plot
from samples import BARS, CONTROL, Sample, gather_samples
from sources import Source, landmarks_of
from splits import split_section

PROCESSORS = Axis("processors, n", show_count)
AXES = {"seconds": Axis("time to name all", show_seconds), "rounds": Axis("rounds", show_count),
        "cells": Axis("registers written", show_count),
        "random_bits": Axis("random bits drawn", show_count),
        "error_rate": Axis("trials with duplicates", show_share)}
NOUNS = {"seconds": "time", "rounds": "rounds", "cells": "registers", "random_bits": "random bits"}
MEANINGS = {
    "seconds": "A trial ends when all n processors have a name. In an algorithm's name, "
               "'arbitrary' means that any one of several writes to a register wins, and 'common' "
               "that they must agree. 'bounded' uses a fixed number of registers. 'lv' (Las Vegas) "
               "is always right. 'mc' (Monte Carlo) guesses n, and may give two processors one "
               "name; 'add' and 'double' say how it raises a guess that failed. The knockout, "
               "duel, optimal and tradeoff algorithms are anonpram's own.",
    "rounds": "In a round, each processor reads or writes one register, or pauses. A thick grey "
              "line is the algorithm's stated bound, with its constant fitted.",
    "cells": "A register is a word of shared memory. This counts the different ones that a trial "
             "wrote.",
    "random_bits": "This counts the bits that all processors of a trial drew together."}
YARDSTICK = (" fetch-and-add is a yardstick. It takes its names from a hardware counter, which the "
             "algorithms may not use.")
# These stand in where an algorithm has a judge, and so names nobody.
GENERAL_AXES = {"seconds": Axis("time of a trial", show_seconds),
                "error_rate": Axis("trials that erred", show_share)}
GENERAL_MEANINGS = {"seconds": "A trial ends when all n processors have returned."}


def has_judge(samples: list[Sample]) -> bool:
    return any(sample.has_judge for sample in samples)


def axis_of(samples: list[Sample], quantity: str) -> Axis:
    return {**AXES, **(GENERAL_AXES if has_judge(samples) else {})}[quantity]


def processors_axis(samples: list[Sample], quantity: str) -> Axis:
    """Where n counts threads, their time turns on how many cores and CPUs there are."""
    on_threads = [sample.source for sample in samples if sample.setting[0] == "threads"]
    return Axis(PROCESSORS.title, show_count,
                landmarks_of(on_threads) if quantity == "seconds" else ())


def traits(sample: Sample) -> tuple[str, ...]:
    budget = f"C={sample.budget:.0f}" if sample.budget and not sample.over else ""
    return (sample.source.label, *sample.setting, budget)


def name_series(samples: list[Sample]) -> None:
    """Labels each sample with the traits that vary for some variant, within its kind of file."""
    values: dict[tuple[str, int, str], set[str]] = {}
    for sample in samples:
        for place, trait in enumerate(traits(sample)):
            variant = sample.variant if place else ""
            values.setdefault((sample.source.kind, place, variant), set()).add(trait)
    varying = {key[:2] for key, seen in values.items() if len(seen) > 1}
    mixed = len({sample.source.kind for sample in samples}) > 1
    for sample in samples:
        kind = sample.source.kind
        words = [kind] * mixed + [word for place, trait in enumerate(traits(sample))
                                  if (kind, place) in varying for word in trait.split(", ")]
        sample.label = ", ".join(dict.fromkeys(filter(None, words))) or "measured"


def gather(samples: list[Sample], quantity: str, place: Callable[[Sample], object]) -> list[Series]:
    """A series for each label, in the colour of its first sample's algorithm."""
    found: dict[str, Series] = {}
    for sample in samples:
        series = found.setdefault(sample.label, Series(sample.label, sample.variant))
        series.points[place(sample)] = getattr(sample, quantity)
    return list(found.values())


def by_variant(samples: list[Sample]) -> dict[str, list[Sample]]:
    groups: dict[str, list[Sample]] = {}
    for sample in samples:
        groups.setdefault(sample.variant, []).append(sample)
    return groups


def describe_bars(samples: list[Sample]) -> str:
    kinds = dict.fromkeys(sample.source.kind for sample in samples)
    return ", and ".join(BARS[kind] + f" for {kind}" * (len(kinds) > 1) for kind in kinds)


def fit_bound(samples: list[Sample], place: Callable[[Sample], float],
              fit: Callable[[list[float]], float]) -> Optional[Reference]:
    """The bound, with its constant fitted as `claims` would to the series with most points."""
    usable = [sample for sample in samples if sample.bound_value > 0 and sample.rounds
              and sample.rounds.value > 0]
    if not usable:
        return None
    longest = Counter(sample.label for sample in usable).most_common(1)[0][0]
    usable = [sample for sample in usable if sample.label == longest]
    constant = fit([sample.rounds.value / sample.bound_value for sample in usable if sample.rounds])
    return Reference(f"{usable[0].bound.replace('^2', '²')}, constant {show_count(constant)}",
                     {place(sample): constant * sample.bound_value for sample in usable})


def choose_overviews(samples: list[Sample]) -> list[int]:
    """The n with the most variants, and the n of any variant that has no line of its own."""
    variants_at = Counter(n for n, _ in {(sample.n, sample.variant) for sample in samples})
    sizes = ({sample.n for sample in own} for own in by_variant(samples).values())
    lone = {n for own in sizes if len(own) == 1 for n in own}
    shared = sorted((count, n) for n, count in variants_at.items() if count > 1)
    return sorted(lone | {n for _, n in shared[-1:]})


def overview(chosen: list[Sample], quantity: str, noun: str) -> Plot:
    n = chosen[0].n
    by_value = sorted(chosen, key=lambda sample: -float(getattr(sample, quantity).value))
    names = list(dict.fromkeys(sample.name for sample in by_value))[::-1]
    title = f"{noun.capitalize()} at n = {n:.0f}" + ", simulated" * all(
        sample.source.is_simulated for sample in chosen)
    return dot_plot(f"naming-{noun}-{n}", title, axis_of(chosen, quantity), names,
                    gather(chosen, quantity, lambda sample: sample.name))


def lines_together(samples: list[Sample], quantity: str) -> list[Line]:
    """A line for each algorithm, in the order of the command's own list."""
    lines: dict[str, Line] = {}
    for variant, alike in sorted(by_variant(samples).items(), key=lambda each: number_of(each[0])):
        betas = {sample.setting[-1] for sample in alike}
        budgets = {sample.budget for sample in samples if sample.budget and not sample.over}
        for sample in alike:
            name = ", ".join([sample.name if len(budgets) > 1 else variant,
                              *[sample.setting[-1]] * (len(betas) > 1)])
            problem = ("other problems" if sample.has_judge
                       else "n known" if sample.knows_n else "n unknown")
            line = lines.setdefault(name, Line(Series(name, variant), sample.origin, sample.model,
                                               problem))
            line.series.points[sample.n] = getattr(sample, quantity)
    return list(lines.values())


def together(samples: list[Sample], quantity: str, noun: str) -> Iterator[Plot]:
    """All the algorithms in one figure for each machine and setting, on axes that they share."""
    settings: dict[tuple[str, str, str], list[Sample]] = {}
    for sample in samples:
        engine = sample.setting[0] * (quantity == "seconds")
        settings.setdefault((sample.source.kind, sample.source.label, engine), []).append(sample)
    varying = [len(set(place)) > 1 for place in zip(*settings)]
    drawn = {setting: own for setting, own in settings.items() if len(by_variant(own)) > 1
             and (len({sample.n for sample in own}) > 1 or quantity == "error_rate")}
    lines = {setting: lines_together(own, quantity) for setting, own in drawn.items()}
    axis = processors_axis([sample for own in drawn.values() for sample in own], quantity)
    for setting, own in lines.items():
        words = [word for word, varies in zip(setting, varying)
                 if word and (varies or word.startswith("simulated"))]
        title = f"{noun.capitalize()} against n" + f": {', '.join(words)}" * bool(words)
        differing = [word for word, varies in zip(setting[1:], varying[1:])
                     if word and varies and word != "threads"]
        name = "-".join([f"{noun}-together", *differing])
        yield panel_plot(name, title, axis, axis_of(drawn[setting], quantity), own,
                         [line.series for each in lines.values() for line in each])


def against_n(samples: list[Sample], quantity: str) -> Section:
    noun = NOUNS[quantity]
    samples = [sample for sample in samples if getattr(sample, quantity) and sample.over != "C"]
    has_yardstick = any(sample.variant == "fetch-and-add" for sample in samples)
    meaning = {**MEANINGS, **(GENERAL_MEANINGS if has_judge(samples) else {})}[quantity]
    section = Section(noun.capitalize(), f"{meaning}{YARDSTICK * has_yardstick} Lower "
                      f"is better, and the bars are {describe_bars(samples)}.")
    name_series(samples)
    real = [sample for sample in samples if not sample.variant.endswith(CONTROL)]
    section.plots += together(real, quantity, noun)
    has_overview = bool(section.plots)
    for n in choose_overviews(real):
        plot = overview([sample for sample in real if sample.n == n], quantity, noun)
        plot.is_headline = quantity == "seconds"
        plot.is_detail = has_overview and not plot.is_headline
        section.plots.append(plot)
    for variant, own in by_variant(samples).items():
        # Only time and rounds have more to show for one algorithm than the joint figure does.
        if len({sample.n for sample in own}) < 2 or (
                has_overview and quantity not in ("seconds", "rounds")):
            continue
        bound = (fit_bound(own, lambda sample: sample.n, statistics.geometric_mean)
                 if quantity == "rounds" else None)
        title = f"{variant}: {noun}"
        if len({sample.label for sample in own}) == 1 and own[0].source.is_simulated:
            title += ", simulated"
        section.plots += line_plots(
            f"{noun}-{variant}", title, processors_axis(own, quantity), axis_of(own, quantity),
            gather(own, quantity, lambda sample: sample.n), bound, has_overview)
    # bench is about time, so its rounds are a detail.
    if quantity == "rounds" and all(sample.source.kind == "bench" for sample in samples):
        for plot in section.plots:
            plot.is_detail = True
    return section


def error_rates(samples: list[Sample]) -> Section:
    samples = [sample for sample in samples if sample.error_rate]
    section = (Section("How often are the outputs wrong?", "The share of trials that erred, with "
                       "95% intervals. Only Monte Carlo algorithms may be unlucky.")
               if has_judge(samples) else
               Section("How often are names wrong?", "The share of trials in which two processors "
                       "got one name, with 95% intervals. Only Monte Carlo algorithms may do "
                       "that."))
    name_series(samples)
    section.plots += together(samples, "error_rate", "errors")
    has_overview = bool(section.plots)
    for variant, own in by_variant(samples).items():
        section.plots += line_plots(
            f"errors-{variant}", f"{variant}: errors", PROCESSORS, axis_of(own, "error_rate"),
            gather(own, "error_rate", lambda sample: sample.n),
            Reference("1 / n", {sample.n: 1 / sample.n for sample in own}), has_overview)
    return section


def name_budget_series(samples: list[Sample]) -> None:
    """A run has one budget, so runs with one beta make a line, unless they repeat a budget."""
    taken = set()
    for sample in samples:
        beta, origin = sample.setting[-1], sample.source.label
        words = ["claims", origin] if sample.over else ["runs", beta]
        if (*words, sample.budget) in taken:
            words.append(origin)
        taken.add((*words, sample.budget))
        sample.label = ", ".join(filter(None, words))


def against_budget(samples: list[Sample]) -> Section:
    section = Section("What do more registers buy?", "How the rounds change with C, the registers "
                      "that an algorithm may use, beside its bound with the constant fitted.")
    samples = [sample for sample in samples
               if sample.budget > 0 and sample.rounds and sample.over in ("", "C")]
    for variant, group in by_variant(samples).items():
        for n in sorted({sample.n for sample in group}):
            own = [sample for sample in group if sample.n == n]
            if len({sample.budget for sample in own}) < 2:
                continue
            name_budget_series(own)
            title = f"{variant} at n = {n:.0f}"
            section.plots += line_plots(
                f"tradeoff-{variant}-{n}", title, Axis("registers, C", show_count), AXES["rounds"],
                gather(own, "rounds", lambda sample: sample.budget),
                fit_bound(own, lambda sample: sample.budget, max))
    return section


def naming_sections(sources: list[Source]) -> list[Section]:
    samples = gather_samples(sources)
    time, *counts = (against_n(samples, quantity) for quantity in NOUNS)
    return [time, split_section(samples), *counts, error_rates(samples), against_budget(samples)]
