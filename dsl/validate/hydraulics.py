"""Checks that a hydraulic network and its EPANET file describe the same thing."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from fairmend.dsl.diagnostics import Diagnostic, error, suggest
from fairmend.dsl.epanet.codes import LEAST_RANGE, NodeKind, PipeKind
from fairmend.dsl.epanet.contents import WaterLink, WaterNode
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.epanet.ties import Ties, id_of, tie
from fairmend.dsl.hints import adding_option
from fairmend.dsl.ir import Demand, Link, LinkKind, Network, Node, Span
from fairmend.dsl.names import quote, show_some
from fairmend.dsl.wording import plural

_AGAIN = "add what is missing, or import the file again"
_OWN_FIGURES = {"node": "an `elevation`", "link": "a `length` and a `diameter`"}


def check_ties(network: Network) -> Iterator[Diagnostic]:
    if network.hydraulics is None or network.unbuilt:  # it was checked with everything built
        return
    span = network.hydraulics.span or network.span
    try:
        ties = tie(network)
    except EpanetError as error:
        yield Diagnostic("bad-epanet-file", str(error), span)
        return
    needed = [link for link in ties.file.links if not link.stays_closed]
    strangers = [
        *_one_to_one("node", network.nodes, ties.nodes, ties.file.nodes, span),
        *_one_to_one("link", network.links, ties.links, needed, span),
        *_check_added_pipes(
            [link for link in network.links if link.is_added and link.name not in ties.links]
        ),
    ]
    yield from strangers
    if not strangers:
        yield from _check_links(network, ties)
        yield from _check_sources(network, ties)
        yield from _check_demands(network, ties, span)
    least = ties.file.pressure_law.least
    if network.hydraulics.pressure is not None and network.hydraulics.pressure < least + LEAST_RANGE:
        message = f"`pressure` must be at least {LEAST_RANGE:g} m above the {least:g} m that gives nothing"
        yield Diagnostic("bad-value", message, span)


def _one_to_one(
    kind: str,
    stated: Sequence[Node | Link],
    tied: Mapping[str, WaterNode | WaterLink],
    needed: Sequence[WaterNode | WaterLink],
    span: Span | None,
) -> Iterator[Diagnostic]:
    times = Counter(element.id for element in tied.values())
    missing = [element.id for element in needed if element.id not in times]
    if restated := [element for element in stated if element.is_added and element.name in tied]:
        message = f"the EPANET file already has {_named(kind, restated)}, and gives the figures"
        yield _mismatch(message, restated[0].span, f"only a {kind} with a new ID takes {_OWN_FIGURES[kind]}")
        return
    stated = [element for element in stated if not element.is_added]
    if unknown := [element for element in stated if element.name not in tied]:
        hint = suggest(id_of(unknown[0]), missing) or (
            f"its `id`, or else its name, must be an ID of the file; a new {kind} needs {_OWN_FIGURES[kind]}"
        )
        yield _mismatch(f"the EPANET file has no {_named(kind, unknown)}", unknown[0].span, hint)
    elif twice := [element for element in stated if times[tied[element.name].id] > 1]:
        message = f"{_named(kind, twice)} repeat an ID of the EPANET file"
        yield _mismatch(message, twice[-1].span, "keep one for each ID")
    elif missing:
        message = f"the network lacks the EPANET file's {plural(len(missing), kind)} {show_some(missing, 3)}"
        yield _mismatch(message, span, _AGAIN)


def _check_added_pipes(pipes: Sequence[Link]) -> Iterator[Diagnostic]:
    for word, example in (("length", "300 m"), ("diameter", "100 mm")):
        if lacking := [pipe for pipe in pipes if getattr(pipe, word) is None]:
            message = f"an added pipe needs a `{word}`, and there is none for {_named('link', lacking)}"
            yield error(f"needs-{word}", message, lacking[0].span, adding_option(f"{word} {example}"))
    if directed := [pipe for pipe in pipes if pipe.kind is not LinkKind.SHARED]:
        message = f"under `model hydraulic`, the added {_named('link', directed)} must be `--`"
        yield Diagnostic("model-mismatch", message, directed[0].span, "water flows either way in a pipe")


def _check_links(network: Network, ties: Ties) -> Iterator[Diagnostic]:
    if wrong := [link for link in network.links if not link.is_added and not _runs_alike(link, ties)]:
        own = ties.links[wrong[0].name]
        hint = f"there it is `{quote(own.tail)} {'->' if own.one_way else '--'} {quote(own.head)}`"
        message = f"the EPANET file has other ends or another direction for {_named('link', wrong)}"
        yield _mismatch(message, wrong[0].span, hint)


def _runs_alike(link: Link, ties: Ties) -> bool:
    own = ties.links[link.name]
    if link.tail not in ties.nodes or link.head not in ties.nodes:
        return False
    ends = ties.nodes[link.tail].id, ties.nodes[link.head].id
    if own.one_way:
        return link.kind is LinkKind.ONE_WAY and ends == (own.tail, own.head)
    is_valve = own.kind > PipeKind.PUMP  # which may be drawn with an arrow, though it lets water back
    kinds = (LinkKind.SHARED, LinkKind.ONE_WAY) if is_valve else (LinkKind.SHARED,)
    return link.kind in kinds and set(ends) == {own.tail, own.head}


def _check_sources(network: Network, ties: Ties) -> Iterator[Diagnostic]:
    sources = {name for name, own in ties.nodes.items() if own.id in ties.file.sources}
    if false := [node for node in network.nodes if node.supply > 0 and node.name not in sources]:
        message = f"the EPANET file has no source at {_named('node', false)}"
        yield _mismatch(message, false[0].span, "here `supply` only marks the file's sources")
    if unmarked := [node for node in network.nodes if node.supply == 0 and node.name in sources]:
        message = f"the EPANET file has a source at {_named('node', unmarked)}"
        yield _mismatch(message, unmarked[0].span, "mark it with `supply`")


def _check_demands(network: Network, ties: Ties, span: Span | None) -> Iterator[Diagnostic]:
    taps = {name for name, own in ties.nodes.items() if own.kind is NodeKind.JUNCTION and own.demand >= 0}
    taps |= {node.name for node in network.nodes if node.is_added}
    if misplaced := [demand for demand in network.demands if demand.sink not in taps]:
        message = f"the EPANET file has a tank or a source at the place of {_named('demand', misplaced)}"
        yield _mismatch(message, misplaced[0].span, "only a junction can draw water")
    served = {demand.sink for demand in network.demands}
    drawing = {name for name, own in ties.nodes.items() if own.demand > 0}
    forgotten = [node for node in network.nodes if node.name in drawing and node.name not in served]
    if forgotten and network.demands:
        message = f"the EPANET file has a demand at {_named('node', forgotten)}, and the network has none"
        yield _mismatch(message, forgotten[0].span or span, _AGAIN)


def _named(kind: str, things: Sequence[Node | Link | Demand]) -> str:
    return f"{plural(len(things), kind)} {show_some([thing.name for thing in things], 3)}"


def _mismatch(message: str, span: Span | None, hint: str) -> Diagnostic:
    return Diagnostic("file-mismatch", message, span, hint)
