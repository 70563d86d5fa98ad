"""What `verify` found, as JSON. Users store these, so keys may be added but never changed."""

from __future__ import annotations

from fairmend.analysis.verify.verdict import Finding, Verdict
from fairmend.dsl.basic import basic_words

FORMAT = 1


def verdict_to_json(verdict: Verdict) -> dict[str, object]:
    return {
        "format": FORMAT,
        "passed": verdict.passed,
        "objective": verdict.objective.value,
        "basic": verdict.basic and basic_words(verdict.basic),
        "tolerance": verdict.tolerance,
        "findings": [_finding(finding) for finding in verdict.findings],
    }


def _finding(finding: Finding) -> dict[str, object]:
    return {
        "name": finding.name,
        "claim": finding.claim,
        "outcome": finding.outcome.value,
        "details": list(finding.details),
    }
