"""A job's options in the language's words, which the work orders keep for the next morning."""

from __future__ import annotations

import re
from dataclasses import replace

from fairmend.dsl import fields
from fairmend.dsl.calendar import duration_text
from fairmend.dsl.futures import Prospect
from fairmend.dsl.ir import Isolation, Job, Scenario
from fairmend.dsl.writer import job_options, spelling
from fairmend.reports.shared.dates import Dates

JobWords = dict[str, str]
"""The value of each option, which is empty for a flag."""

_OPTION = re.compile(r'(?:"(?:\\.|[^"\\])*"|[^;])+')


def job_words(job: Job, scenario: Scenario) -> JobWords:
    dates = Dates(scenario)
    spelt = {
        "work": _duration(job.work, scenario),
        "from": dates.stamp(job.release) or str(job.release),
        "fails": dates.stamp(job.fails) or str(job.fails),
    }
    words = dict(map(_split, job_options(replace(job, isolate=None), spelt)))
    return words | _isolation_words(job.isolate, scenario) if job.isolate else words


def prospect_words(prospect: Prospect, scenario: Scenario) -> JobWords:
    """With the range of its work."""
    ends = dict.fromkeys(_duration(work, scenario) for work in (prospect.least_work, prospect.job.work))
    words = job_words(prospect.job, scenario)
    return words | {"work": " to ".join(ends)} if len(ends) > 1 else words


def words_text(words: JobWords) -> str:
    """As in `work 5 h; at roads.town`."""
    return "; ".join(f"{word} {value}".rstrip() for word, value in words.items())


def read_words(text: str) -> JobWords:
    return dict(_split(option) for option in _OPTION.findall(text) if option.strip())


def _split(option: str) -> tuple[str, str]:
    word, _, value = option.strip().partition(" ")
    return word, value


def _isolation_words(isolation: Isolation, scenario: Scenario) -> JobWords:
    words = {"isolate": _duration(isolation.work, scenario)}
    if isolation.closing:
        words["closing"] = spelling(fields.DAMAGE.fields["after"].type, isolation.closing)
    return words


def _duration(periods: int, scenario: Scenario) -> str:
    """Not in days, which a reader would take for shifts."""
    if scenario.period is None:
        return str(periods)
    seconds = periods * scenario.period.total_seconds()
    in_hours = scenario.period.days == 0 and seconds % 3600 == 0
    return f"{seconds / 3600:.0f} h" if in_hours else duration_text(seconds)
