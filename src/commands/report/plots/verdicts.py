"""The tables of verdicts: on speed, and on the bounds that `claims` tested."""
from html import escape

from canvas import show_count, show_seconds, show_share
from markup import folded, grid, tag
from samples import variant_name
from sources import Node, Source

QUESTIONS = {"naming": "Which algorithm names fastest?", "barrier": "Which barrier is fastest?",
             "contention": "What does contention cost?", "pinning": "Does pinning help?"}
HEADINGS = ("case", "least time", "against", "ratio", "verdict")
KEY = ("Each row sets the quickest contender against its nearest rival. They were timed in turns, "
       "and the ratio is the rival's time over the leader's within a turn, with its interval of at "
       "least 95%. It is a tie if that interval lies within 5% of 1, and otherwise a win if it "
       "lies above 1.02. The machine drifts, and the times in the figures may be from different "
       "turns, so where they disagree with a ratio, go by the ratio. The sections below explain "
       "the names.")
OUTCOMES = {"slower": "a win", "tie": "a tie"}
OUTCOMES_OF_A_COST = {"slower": "a real cost", "tie": "under 5%"}
OTHERS = {"slower": "{} more lost", "tie": "{} more tied", "undecided": "{} more undecided"}


def show_ratio(row: Node) -> str:
    if not row.has("ratio"):
        return ""
    return "over " * row.flag("is_lower_bound") + show_digits(row.number("ratio"))


def show_digits(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio < 10 else show_count(ratio)


def cell(text: str, *notes: str, style: str = "") -> str:
    return (f"""<td{f' class="{style}"' if style else ''}>{escape(text)}"""
            f"{''.join(tag('small', note) for note in notes if note)}</td>")


def note_duplicates(row: Node) -> str:
    rate = row.number("duplicate_rate", 0)
    return f"gave duplicate names in {show_share(rate)} of its trials" if rate > 0 else ""


def verdict_row(comparison: Node) -> str:
    """Sets the leader beside its nearest rival, or the nearest that is still undecided."""
    leader, *others = comparison.children("rows")
    if leader.text("verdict") != "fastest" or not others:
        return (f"<tr>{cell(comparison.text('question'))}{cell('') * 3}"
                f"{cell('undecided', comparison.text('reason'), style='open')}</tr>")
    verdicts = [row.text("verdict") for row in others]
    verdict = next(each for each in ("undecided", "tie", "slower", verdicts[0]) if each in verdicts)
    rival = others[verdicts.index(verdict)]
    more = verdicts.count(verdict) - 1
    interval = " to ".join(show_digits(rival.number(key)) for key in ("low", "high")) if (
        rival.has("low") and rival.has("high")) else ""
    outcomes = OUTCOMES_OF_A_COST if comparison.text("topic") == "overhead" else OUTCOMES
    return "".join([
        "<tr>", cell(comparison.text("question")),
        cell(leader.text("label"), show_seconds(leader.number("time", 0) * 1e-9),
             note_duplicates(leader), style="leader"),
        cell(rival.text("label"), note_duplicates(rival)),
        cell(show_ratio(rival), interval, style="ratio"),
        cell(outcomes.get(verdict, verdict), OTHERS.get(verdict, "").format(more) * bool(more),
             comparison.text("reason"), style="open" * (verdict == "undecided")), "</tr>\n"])


def speed_table(source: Source) -> str:
    rows: dict[str, str] = {}
    for comparison in source.root.children("comparisons"):
        if comparison.children("rows"):
            topic = "pinning" if comparison.text("topic") == "pinning" else comparison.text("suite")
            question = QUESTIONS.get(topic or "naming", topic)
            rows[question] = rows.get(question, "") + verdict_row(comparison)
    headings = "".join(tag("th", heading) for heading in HEADINGS)
    return "".join(
        f'<div class="scrolls"><table class="verdicts">{tag("caption", question)}'
        f"<tr>{headings}</tr>{body}</table></div>\n" for question, body in rows.items())


def claim_findings(source: Source) -> list[str]:
    claims = [claim for claim in source.root.children("claims") if not claim.flag("control")]
    counted = [claim.text("verdict") for claim in claims
               if claim.flag("could_fail") or claim.text("verdict") == "fails"]
    failures = [f"{variant_name(claim)} fails {claim.text('bound')} on "
                f"{claim.text('quantity').replace('_', ' ')}: {claim.text('evidence')}."
                for claim in claims if claim.text("verdict") == "fails"]
    # Earlier releases did not say which could.
    return failures + [
        f"Of the bounds that could fail, {counted.count('holds')} fitted the counts, "
        f"{counted.count('inconclusive')} stayed open and {counted.count('fails')} failed."
    ] * any(claim.has("could_fail") for claim in claims)


def claim_row(claim: Node) -> str:
    verdict = claim.text("verdict")
    bound = f"{claim.text('quantity').replace('_', ' ')}: {claim.text('bound')}"
    return "".join([
        "<tr><td>", escape(bound), tag("small", claim.text("evidence")), "</td>",
        tag("td", show_count(claim.number("constant")) if claim.has("constant") else ""),
        tag("td", "fits" if verdict == "holds" else verdict,
            verdict if verdict in ("fails", "inconclusive") else ""), "</tr>"])


def claim_tables(source: Source) -> list[str]:
    rows: dict[str, str] = {}
    for claim in source.root.children("claims"):
        name = variant_name(claim) + ", which must fail" * claim.flag("control")
        rows[name] = rows.get(name, "") + claim_row(claim)
    return [f"<table>{tag('caption', source.titled(name))}"
            f"<tr><th>bound</th><th>constant</th><th>verdict</th></tr>{body}</table>\n"
            for name, body in rows.items()]


def verdicts_of(source: Source, is_alone: bool) -> str:
    """Sentences stand in where the file has no table of verdicts, as those of earlier releases."""
    speed = speed_table(source)
    profile = source.root.child("profile")
    sentences = claim_findings(source) + ([] if speed else source.root.texts("findings"))
    sentences += [profile.text("advice")] * profile.has("advice") + profile.texts("notes")
    body = (speed + f"<ul>{''.join(tag('li', each) for each in sentences)}</ul>" * bool(sentences)
            + folded("Every verdict, by algorithm", grid(claim_tables(source))))
    return tag("h3", source.titled(source.kind)) * (bool(body) and not is_alone) + body


def render_verdicts(sources: list[Source]) -> str:
    body = "".join(verdicts_of(source, len(sources) == 1) for source in sources)
    return tag("p", KEY) * any(source.root.children("comparisons") for source in sources) + body
