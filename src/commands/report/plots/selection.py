"""Cuts the results down to the algorithms and rows that the user has asked for."""
import re
from typing import Any, Iterator

# `bench --filter` takes POSIX's expressions, which have these classes and Python's lack.
CLASSES = {"digit": "0-9", "alpha": "a-zA-Z", "alnum": "a-zA-Z0-9", "lower": "a-z", "upper": "A-Z",
           "space": r"\s"}
LISTS = ("summary", "benchmarks", "bounds", "sweeps", "claims")


class WrongCall(Exception):
    """Says what is wrong with an option."""


def compile_pattern(option: str, pattern: str) -> "re.Pattern[str]":
    translated = pattern
    for name, letters in CLASSES.items():
        translated = translated.replace(f"[:{name}:]", letters)
    try:
        return re.compile(translated)
    except (re.error, OverflowError, RecursionError) as error:
        raise WrongCall(f"{option} takes a regular expression, not {pattern!r}: {error}") from error


def names_of(row: Any) -> Iterator[str]:
    if isinstance(row, dict):
        yield from (str(row[key]) for key in ("algorithm", "kind", "run_name") if row.get(key))
        if row.get("growth"):
            yield f"{row.get('algorithm') or row.get('kind')} {row['growth']}"


def keep_matching(plot_data: list[dict[str, Any]], pattern: str) -> None:
    wanted = compile_pattern("--filter", pattern)
    lists = [each[key] for each in plot_data for key in LISTS if isinstance(each.get(key), list)]
    for rows in lists:
        rows[:] = [row for row in rows if any(map(wanted.search, names_of(row)))]
    if not any(lists):
        raise WrongCall(f"--filter {pattern!r} matches no algorithm or row of these files")
