"""When a plan has each link of the file closed, in seconds of the replay."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from fairmend.analysis.timeline import NEVER, Span, Timeline
from fairmend.dsl.epanet.pipework import Pipework
from fairmend.dsl.ir import Element, Network

Closures = dict[str, list[Span]]
"""By ID, for the links that have any: spans in order, of which no two touch."""


def closures_of(
    timeline: Timeline, network: Network, pipework: Pipework, period: int, duration: int
) -> Closures:
    """What is closed to the end stays so for a second longer."""

    def second(first: int) -> int:
        return min((first - 1) * period, duration + 1)

    closures = {
        link: [Span(second(first), second(after)) for first, after in spans if second(first) <= duration]
        for link, spans in _in_periods(timeline, network, pipework)
    }
    return {link: spans for link, spans in closures.items() if spans}


def _in_periods(timeline: Timeline, network: Network, pipework: Pipework) -> Iterator[tuple[str, list[Span]]]:
    """While a pipe leaks it is closed, and at all other times its halves are."""
    for link in network.links:
        element = Element(network.name, link.name)
        ends = link.tail, link.head
        closed = timeline.closed_spans(element, ends)
        if hole := pipework.holes.get(link.name):
            leaking = timeline.leaking_spans(element, ends)
            closed = _between(_between([*closed, *leaking]))
            yield from ((half.id, _between(leaking)) for half in hole.halves)
        yield pipework.ties.links[link.name].id, closed


def _between(spans: Iterable[Span]) -> list[Span]:
    """All other periods. The spans may touch, but not overlap."""
    edges = [1, *(edge for span in sorted(spans) for edge in span), NEVER]
    return [Span(first, after) for first, after in zip(edges[::2], edges[1::2], strict=True) if first < after]
