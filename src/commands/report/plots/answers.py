"""The answers that the page opens with, in the command's own words, and claims' verdicts."""
from html import escape

from canvas import show_count
from markup import folded, grid, tag
from samples import variant_name
from sources import Node, Source

QUESTIONS = {"run": "Which algorithm is fastest?", "naming": "Which algorithm is fastest?",
             "barrier": "Which barrier is fastest?", "contention": "What does contention cost?",
             "pinning": "Does pinning help?",
             "cores": "How far apart are the CPUs?", "program": "What speeds the program up?",
             "profile": "Where does the program's time go?", "claims": "Do the bounds hold?",
             "bench": "What did bench find?"}
MOST_IN_VIEW = 9  # sentences, over all questions
FEWEST_IN_VIEW = 2  # of one question


def quantity_of(claim: Node) -> str:
    return claim.text("quantity").replace("cells", "registers").replace("_", " ")


def claim_findings(source: Source) -> list[str]:
    claims = [claim for claim in source.root.children("claims") if not claim.flag("control")]
    counted = [claim.text("verdict") for claim in claims
               if claim.flag("could_fail") or claim.text("verdict") == "fails"]
    failures = [f"{variant_name(claim)} fails {claim.text('bound')} on "
                f"{quantity_of(claim)}: {claim.text('evidence')}."
                for claim in claims if claim.text("verdict") == "fails"]
    # Earlier releases did not say which could.
    return failures + [
        f"Of the bounds that could fail, {counted.count('holds')} fitted the counts, "
        f"{counted.count('inconclusive')} stayed open and {counted.count('fails')} failed."
    ] * any(claim.has("could_fail") for claim in claims)


def claim_row(claim: Node) -> str:
    verdict = claim.text("verdict")
    bound = f"{quantity_of(claim)}: {claim.text('bound')}"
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


def answers_by_topic(source: Source) -> dict[str, list[str]]:
    answers = {each.text("topic"): each.texts("sentences")
               for each in source.root.children("answers")}
    if source.kind == "bench" and not any(answers.values()):
        answers = {"bench": source.root.texts("findings")}
    profile = source.root.child("profile")
    answers["profile"] = [profile.text("advice")] * profile.has("advice") + profile.texts("notes")
    answers["claims"] = claim_findings(source)
    return {topic: sentences for topic, sentences in answers.items() if sentences}


def listed(sentences: list[str]) -> str:
    """An indented sentence is a command to paste."""
    return "".join(tag("p", each.strip(), "command" if each.startswith(" ") else "answer")
                   for each in sentences)


def render_answers(sources: list[Source]) -> str:
    """Of many answers, each question shows its first few, and folds the rest away."""
    questions = [(source.titled(QUESTIONS.get(topic, topic).rstrip("?")) if source.label
                  else QUESTIONS.get(topic, topic), sentences)
                 for source in sources for topic, sentences in answers_by_topic(source).items()]
    shown = max(FEWEST_IN_VIEW, MOST_IN_VIEW // max(1, len(questions)))
    return "".join(
        tag("h3", question) + listed(sentences[:shown])
        + folded(f"{len(sentences) - shown} more", listed(sentences[shown:]))
        for question, sentences in questions)


def render_claims(sources: list[Source]) -> str:
    return folded("Every bound, by algorithm",
                  grid([table for source in sources for table in claim_tables(source)]))
