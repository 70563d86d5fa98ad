"""The IR as scenario text, which reads back as an equal IR."""

import math
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from fairmend.dsl import fields
from fairmend.dsl import value_types as types
from fairmend.dsl.fields import Field
from fairmend.dsl.ir import Demand, Element, Job, Link, Network, Node, Point, Scenario
from fairmend.dsl.names import printable, quote, quote_text

__all__ = ["quote", "write_scenario"]

# A shape is long, so it goes last on its line.
_LINK_FIELDS = sorted(fields.LINK.in_ir, key=lambda field: field.type is types.SHAPE)


def write_scenario(scenario: Scenario, *, comment: str = "") -> str:
    """The scenario's text, under a comment that may have several lines."""
    sections = [
        [f"# {printable(line)}".rstrip() for line in comment.splitlines()],
        *(section for network in scenario.networks for section in _network(network)),
        [
            f"depends {_element(each.node)} on {', '.join(map(_element, each.supporters))}"
            for each in scenario.dependences
        ],
        _block("disruption damage", map(_job, scenario.jobs)) if scenario.jobs else [],
        _crews(scenario),
        _options(scenario, fields.SETTINGS.in_ir, always="objective"),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def _block(heading: str, items: Iterable[str]) -> list[str]:
    return [f"{heading} {{", *(f"  {item}" for item in items), "}"]


def _network(network: Network) -> Iterator[list[str]]:
    items = [*_options(network, fields.NETWORK.in_ir), *map(_node, network.nodes), *map(_link, network.links)]
    yield _block(f"network {quote(network.name)}", items)
    if network.demands:
        yield _block(f"demands {quote(network.name)}", map(_demand, network.demands))


def _node(node: Node) -> str:
    return " ".join([f"node {quote(node.name)}", *_options(node, fields.NODE.in_ir)])


def _link(link: Link) -> str:
    heading = f"link {quote(link.name)}: {quote(link.tail)} {link.kind} {quote(link.head)}"
    return " ".join([heading, *_options(link, _LINK_FIELDS)])


def _demand(demand: Demand) -> str:
    source = "any" if demand.source is None else quote(demand.source)
    heading = f"{quote(demand.name)}: {source} -> {quote(demand.sink)}"
    return " ".join([heading, *_options(demand, fields.DEMAND.in_ir)])


def _job(job: Job) -> str:
    return " ".join([_element(job.element), *_options(job, fields.DAMAGE.in_ir)])


def _crews(scenario: Scenario) -> list[str]:
    if scenario.crews == Scenario(()).crews:
        return []
    return _block("crews", (f"{quote(crew.name)}: {crew.size}" for crew in scenario.crews))


def _options(record: object, own: Iterable[Field], always: str = "") -> list[str]:
    """Each word with its value. One at its default is left out, unless it is the word to write `always`."""
    written = []
    for field in own:
        value = getattr(record, field.attribute)
        if value == field.default and field.word != always:
            continue
        if text := spelling(field.type, value):  # an empty list has none
            written.append(f"{field.word} {text}")
    return written


def spelling(value_type: types.ValueType, value: object) -> str:
    """A value of the IR as a scenario gives it."""
    return _SPELLINGS[type(value_type)](value)


def _element(element: Element) -> str:
    return f"{quote(element.network)}.{quote(element.name)}"


def _point(point: Point) -> str:
    return f"({_number(point[0])}, {_number(point[1])})"


def _percentage(fraction: float) -> str:
    percent = Decimal(repr(float(fraction))).scaleb(2)
    return f"{percent:f}%"


def _number(value: float) -> str:
    return "unlimited" if value == math.inf else repr(float(value)).removesuffix(".0")


_SPELLINGS: dict[type[types.ValueType], Callable[[Any], str]] = {
    types.Whole: _number,
    types.WholeOrRange: _number,
    types.Quantity: _number,
    types.Percentage: _percentage,
    types.Location: _point,
    types.Shape: lambda points: ", ".join(map(_point, points)),
    types.Text: quote_text,
    types.CrewNames: lambda names: ", ".join(map(quote, names)),
    types.Elements: lambda elements: ", ".join(map(_element, elements)),
    types.ObjectiveWords: str,
}
