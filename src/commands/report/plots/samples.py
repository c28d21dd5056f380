"""What `run`, `bench` and `claims` measured of the algorithms, in one shape."""
from dataclasses import dataclass, field
from typing import Iterator, Optional

from sources import Estimate, Node, Source, time_of

CONTROL = " (control)"
BARS = {"run": "quartiles about the median", "bench": "intervals about the median",
        "claims": "95% intervals about the mean"}


@dataclass
class Sample:
    source: Source
    variant: str
    n: int
    over: str  # the size that its sweep varies: "n", "small n", "weak beta", "C", or ""
    setting: tuple[str, ...]  # what else may set it apart from its variant's other samples
    budget: float
    bound: str
    bound_value: float
    origin: str  # "paper", "ours", "user", or "none" for a yardstick
    model: str
    knows_n: bool
    has_judge: bool
    seconds: Optional[Estimate] = None
    rounds: Optional[Estimate] = None
    cells: Optional[Estimate] = None
    random_bits: Optional[Estimate] = None
    error_rate: Optional[Estimate] = None
    split: dict[str, Estimate] = field(default_factory=dict)  # the shares of a trial's time
    label: str = ""  # of its series, in the section being drawn

    @property
    def name(self) -> str:
        """As the command's tables write it."""
        return self.variant + f" C={self.budget:.0f}" * bool(self.budget and not self.over)


def variant_name(node: Node, key: str = "algorithm") -> str:
    name = f"{node.text(key)} {node.text('growth')}".strip()
    return name + " add" * name.endswith("-unbounded-mc") + CONTROL * name.startswith("planted")


def new_sample(source: Source, variant: str, node: Node, n: int, over: str,
               setting: tuple[str, ...]) -> Sample:
    return Sample(source, variant, n, over, setting, node.number("cell_budget", 0),
                  node.text("bound"), node.number("bound_value", 0), node.text("origin"),
                  node.text("model") or "other", node.flag("las_vegas"), node.flag("has_judge"))


def error_rate(node: Node) -> Optional[Estimate]:
    if node.flag("las_vegas") or not node.has("duplicate_rate") or node.number("trials") < 2:
        return None
    rate = node.child("duplicate_rate").estimate("rate", "low", "high")
    return rate if rate.value else Estimate(rate.high, rate.high, rate.high, True, True)


def from_run(source: Source) -> Iterator[Sample]:
    for entry in source.root.children("summary"):
        if entry.has("rounds"):
            sample = new_sample(source, variant_name(entry), entry, entry.count("n"), "",
                                (entry.text("engine"), f"beta {entry.number('beta'):g}"))
            for quantity in ("seconds", "rounds", "cells", "random_bits"):
                setattr(sample, quantity, entry.child(quantity).estimate("median", "q1", "q3"))
            sample.error_rate = error_rate(entry)
            yield sample


def split_of(row: Node) -> dict[str, Estimate]:
    """By subtraction where the row has that, and else as the clock found it."""
    if row.has("barrier_share"):
        split = {part: row.estimate(f"{part}_share", f"{part}_share_low", f"{part}_share_high")
                 for part in ("barrier", "contention")}
        rest = max(0, 1 - sum(share.value for share in split.values()))
        return {**split, "private work": Estimate(rest, rest, rest)}
    keys = {"waiting": "waiting_share", "register access": "access_share",
            "private work": "private_share"}
    return {part: row.estimate(key, key, key) for part, key in keys.items()
            if row.has("waiting_share")}


def from_bench(source: Source) -> Iterator[Sample]:
    rounds: dict[str, list[float]] = {}
    for row in source.root.children("benchmarks"):
        if row.text("run_type") == "iteration" and row.has("rounds"):
            rounds.setdefault(row.text("run_name"), []).append(row.number("rounds"))
    for row in source.medians("naming"):
        if row.text("kind").startswith("limit-"):
            continue
        workers = row.number("workers", 0)
        engine = f"fibers on {workers:.0f} thread{'s' * (workers > 1)}" if workers else "threads"
        sample = new_sample(source, variant_name(row, "kind"), row, row.count("threads"), "",
                            (engine, ""))
        sample.seconds = time_of(row)
        sample.split = split_of(row)
        seen = rounds.get(row.text("run_name"))
        if seen:
            sample.rounds = Estimate(row.number("rounds"), min(seen), max(seen))
        yield sample


def from_claims(source: Source) -> Iterator[Sample]:
    for sweep in source.root.children("sweeps"):
        # A repeat under a hostile arbiter has its verdicts, but no curve of its own.
        for point in [] if sweep.flag("hostile") else sweep.children("points"):
            sample = new_sample(source, variant_name(sweep), point, point.count("n"),
                                sweep.text("over"), ("", f"beta {sweep.number('beta'):g}"))
            mean = point.child("rounds").number("mean")
            reach = 1.96 * point.child("rounds").number("standard_error")
            if sample.over in ("small n", "weak beta"):
                sample.error_rate = error_rate(point)
            else:
                sample.rounds = Estimate(mean, mean - reach, mean + reach)
            yield sample


def gather_samples(sources: list[Source]) -> list[Sample]:
    """In an order that does not depend on the order within a file."""
    readers = {"run": from_run, "bench": from_bench, "claims": from_claims}
    return [sample for source in sources if source.kind in readers
            for sample in sorted(readers[source.kind](source),
                                 key=lambda each: (each.variant, each.n, each.setting[::-1]))]
