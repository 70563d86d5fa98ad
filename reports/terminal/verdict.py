"""What `verify` found, claim by claim."""

from __future__ import annotations

from collections.abc import Iterator

from fairmend.analysis.verify.verdict import Verdict
from fairmend.dsl.basic import basic_words
from fairmend.reports.shared.text_layout import printable


def verdict_text(verdict: Verdict, subject: str) -> str:
    heading = f"{subject}, judged by {_standard(verdict)} to a tolerance of {verdict.tolerance:g}"
    return "\n".join(map(printable, [heading, "", *_lines(verdict), "", _conclusion(verdict)]))


def _standard(verdict: Verdict) -> str:
    with_basic = f" with `basic {basic_words(verdict.basic)}`" if verdict.basic else ""
    return f"`{verdict.objective}`{with_basic}"


def _lines(verdict: Verdict) -> Iterator[str]:
    for finding in verdict.findings:
        outcome = finding.outcome.upper() if finding.outcome == "fails" else finding.outcome
        yield f"{outcome:<13}{finding.claim}"
        yield from (f"{'':<15}{detail}" for detail in finding.details)


def _conclusion(verdict: Verdict) -> str:
    if not verdict.passed:
        return "The plan is wrong."
    outcomes = {finding.name: finding.outcome for finding in verdict.findings}
    if "routing" not in outcomes and outcomes["schedule"] == "not checked":
        return "The queues keep every rule. Whether they are the best was not checked."
    if outcomes.get("routing") == "not checked":
        return "Nothing is found wrong with the plan, but some of its flows could not be checked."
    return {
        "holds": "The plan is optimal.",
        "not claimed": "The plan is feasible, as it says. It is not optimal.",
        "not checked": "The plan is feasible, with the best flows for its schedule. "
        "Whether it is optimal was not checked.",
    }[outcomes["schedule"]]
