"""The IR as scenario text, which reads back as an equal IR."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from os.path import realpath, relpath
from pathlib import Path, PurePath
from typing import Any

from fairmend.dsl import fields
from fairmend.dsl import value_types as types
from fairmend.dsl.basic import basic_words
from fairmend.dsl.building import as_built
from fairmend.dsl.calendar import days_text, duration_text, hours_text, moment_text
from fairmend.dsl.fields import Field
from fairmend.dsl.ir import (
    Build,
    Choice,
    Crew,
    Demand,
    Element,
    Hydraulics,
    Isolation,
    Job,
    Link,
    Network,
    Node,
    Point,
    Progress,
    Scenario,
    Stock,
    Use,
)
from fairmend.dsl.names import printable, quote, quote_text
from fairmend.dsl.numerals import number_text, percentage_text
from fairmend.dsl.units import size_text

__all__ = ["job_line", "job_options", "quote", "spelling", "write_scenario"]

# A shape is long, so it goes last on its line.
_LINK_FIELDS = sorted(fields.LINK.in_ir, key=lambda field: field.type is types.SHAPE)
_BURST_FIELDS = [replace(each, word="burst") if each.word == "leak" else each for each in fields.DAMAGE.in_ir]
_MEASURE_FIELDS = [field for field in fields.MEASURE.in_ir if field.word != "optional"]


def write_scenario(
    scenario: Scenario,
    *,
    comment: str = "",
    folder: Path | None = None,
    state_objective: bool = True,
    damage: Iterable[list[str]] | None = None,
) -> str:
    """The scenario's text, under a comment that may have several lines.

    The path of an EPANET file is written as it is held, or else from the `folder` where the text will go.
    Without `state_objective` the default objective is left out, as every other default is.
    `damage` has sections to stand in place of the jobs, which are only one draw.
    """
    scenario, builds = _before_building(scenario)
    sections = [
        [f"# {printable(line)}".rstrip() for line in comment.splitlines()],
        *(section for network in scenario.networks for section in _network(network, folder)),
        [
            f"depends {_element(each.node)} on {', '.join(map(_element, each.supporters))}"
            for each in scenario.dependences
        ],
        *(_jobs(scenario) if damage is None else damage),
        _block("stock", map(_stock, scenario.stock)) if scenario.stock else [],
        *_builds(builds, scenario.preparation.taken),
        _crews(scenario),
        _options(scenario, fields.SETTINGS.in_ir, always="objective" if state_objective else ""),
        _block("progress", map(_progress, scenario.progress)) if scenario.progress else [],
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def _before_building(scenario: Scenario) -> tuple[Scenario, list[Choice]]:
    """Only its choice can say that an element is built, or is not. The other choices leave no such mark."""
    preparation = scenario.preparation
    builds = [choice for choice in preparation.choices if isinstance(choice.effect, Build)]
    if not builds:
        return scenario, []
    rebuilt = as_built(scenario)
    if (rebuilt.networks, rebuilt.dependences) != (scenario.networks, scenario.dependences):
        return scenario, []  # it was changed in Python
    return replace(scenario, networks=preparation.networks, dependences=preparation.dependences), builds


def _builds(choices: Sequence[Choice], taken: Container[str]) -> Iterator[list[str]]:
    lines = [
        f"{quote(choice.name)}: build {_element(choice.effect.element)} cost {number_text(choice.cost)}"
        for choice in choices
        if isinstance(choice.effect, Build)
    ]
    if lines:
        yield _block("choices", lines)
    if names := [quote(choice.name) for choice in choices if choice.name in taken]:
        yield [f"take {', '.join(names)}"]


def _block(heading: str, items: Iterable[str]) -> list[str]:
    return [f"{heading} {{", *(f"  {item}" for item in items), "}"]


def _network(network: Network, folder: Path | None) -> Iterator[list[str]]:
    spelt = {"model": _hydraulic(network.hydraulics, folder)} if network.hydraulics else None
    items = [
        *_options(network, fields.NETWORK.in_ir, spelt=spelt),
        *map(_node, network.nodes),
        *(_link(link, network.time_in_seconds) for link in network.links),
    ]
    yield _block(f"network {quote(network.name)}", items)
    if network.demands:
        yield _block(f"demands {quote(network.name)}", map(_demand, network.demands))


def _hydraulic(hydraulics: Hydraulics, folder: Path | None) -> str:
    path = hydraulics.path
    if folder is not None:
        with suppress(ValueError):  # no relative path leads to another drive
            path = relpath(realpath(path), realpath(folder))
    pressure = "" if hydraulics.pressure is None else f" pressure {number_text(hydraulics.pressure)}"
    return f"hydraulic {quote_text(PurePath(path).as_posix())}{pressure}"


def _node(node: Node) -> str:
    return " ".join([f"node {quote(node.name)}", *_options(node, fields.NODE.in_ir)])


def _link(link: Link, in_seconds: bool) -> str:
    spelt = {"time": duration_text(link.time)} if in_seconds and link.time is not None else None
    heading = f"link {quote(link.name)}: {quote(link.tail)} {link.kind} {quote(link.head)}"
    return " ".join([heading, *_options(link, _LINK_FIELDS, spelt=spelt)])


def _demand(demand: Demand) -> str:
    source = "any" if demand.source is None else quote(demand.source)
    heading = f"{quote(demand.name)}: {source} -> {quote(demand.sink)}"
    return " ".join([heading, *_options(demand, fields.DEMAND.in_ir)])


def _jobs(scenario: Scenario) -> Iterator[list[str]]:
    """A block for each run of jobs of one kind, which keeps their order."""
    surveyed = {seen.element for seen in scenario.survey}

    def heading(job: Job) -> str:
        if job.measure:
            return "measures"
        return "survey" if job.element in surveyed else "disruption damage"

    for words, jobs in groupby(scenario.jobs, key=heading):
        yield _block(words, map(job_line, jobs))
    damaged = {job.element for job in scenario.jobs}
    if whole := [seen.element for seen in scenario.survey if seen.whole and seen.element not in damaged]:
        yield _block("survey", (f"{_element(element)} whole" for element in whole))


def job_line(job: Job, spelt: Mapping[str, str] | None = None) -> str:
    """`spelt` has other text for some of its options. A `work` in it is written even if it is 1."""
    heading = _element(job.element)
    if job.serves:
        demand = _element(Element(job.element.network, job.serves.demand))
        heading = f"{quote(job.element.name)}: serves {demand} {number_text(job.serves.amount)}"
    return " ".join([heading, *job_options(job, spelt)])


def job_options(job: Job, spelt: Mapping[str, str] | None = None) -> list[str]:
    """Each word with its value."""
    damage = _BURST_FIELDS if job.leak and job.leak.burst else fields.DAMAGE.in_ir
    always = "work" if spelt and "work" in spelt else ""
    return _options(job, _MEASURE_FIELDS if job.measure else damage, always, spelt)


def _stock(stock: Stock) -> str:
    return f"{quote(stock.name)}: {number_text(stock.amount)}"


def _use(use: Use) -> str:
    return quote(use.stock) if use.amount == 1 else f"{quote(use.stock)} {number_text(use.amount)}"


def _isolation(isolation: Isolation) -> str:
    closing = f" closing {', '.join(map(_element, isolation.closing))}" if isolation.closing else ""
    most = f" to {isolation.most_work}" if isolation.most_work else ""
    return f"{isolation.work}{most}{closing}"


def _crews(scenario: Scenario) -> list[str]:
    if scenario.crews == Scenario(()).crews:
        return []
    return _block("crews", map(_crew, scenario.crews))


def _crew(crew: Crew) -> str:
    return " ".join([f"{quote(crew.name)}: {crew.size}", *_options(crew, fields.CREW.in_ir)])


def _progress(progress: Progress) -> str:
    moments = {"start": progress.start_moment, "back": progress.back_moment}
    spelt = {word: moment_text(moment) for word, moment in moments.items() if moment is not None}
    heading = ("isolate " if progress.isolation else "") + _element(progress.element)
    return " ".join([heading, *_options(progress, fields.PROGRESS.in_ir, spelt=spelt)])


def _options(
    record: object, own: Iterable[Field], always: str = "", spelt: Mapping[str, str] | None = None
) -> list[str]:
    """Each word with its value, or with the text that is already `spelt` for it.

    One at its default is left out, unless it is the word to write `always`.
    """
    written = []
    for field in own:
        value = getattr(record, field.attribute)
        if value == field.default and field.word != always:
            continue
        if field.type is types.FLAG:
            written.append(field.word)
            continue
        text = spelt[field.word] if spelt and field.word in spelt else spelling(field.type, value)
        if text:  # an empty list has none
            written.append(f"{field.word} {text}")
    return written


def spelling(value_type: types.ValueType, value: Any) -> str:
    """A value of the IR as a scenario gives it."""
    if isinstance(value_type, types.Size):
        return size_text(value, value_type.unit)
    return _SPELLINGS[type(value_type)](value)


def _element(element: Element) -> str:
    return f"{quote(element.network)}.{quote(element.name)}"


def _point(point: Point) -> str:
    return f"({number_text(point[0])}, {number_text(point[1])})"


_SPELLINGS: dict[type[types.ValueType], Callable[[Any], str]] = {
    types.Whole: number_text,
    types.Length: number_text,
    types.LengthOrRange: number_text,
    types.When: number_text,
    types.StatedWhen: number_text,
    types.LinkTime: number_text,
    types.Signed: number_text,
    types.Positive: number_text,
    types.Hole: lambda leak: size_text(leak.area, "cm2"),
    types.IsolationWork: _isolation,
    types.Uses: lambda uses: ", ".join(map(_use, uses)),
    types.Weekdays: days_text,
    types.Label: quote,
    types.BasicLevel: basic_words,
    types.PeriodLength: lambda period: duration_text(period.total_seconds()),
    types.Moment: moment_text,
    types.WorkingHours: hours_text,
    types.CrewName: quote,
    types.NetworkName: quote,
    types.OneNode: _element,
    types.ModelWords: str,
    types.Quantity: number_text,
    types.Percentage: percentage_text,
    types.Location: _point,
    types.Shape: lambda points: ", ".join(map(_point, points)),
    types.Text: quote_text,
    types.OwnEnds: lambda names: ", ".join(map(quote, names)),
    types.CrewNames: lambda names: ", ".join(map(quote, names)),
    types.Elements: lambda elements: ", ".join(map(_element, elements)),
    types.ObjectiveWords: str,
}
