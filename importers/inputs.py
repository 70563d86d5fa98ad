"""All the layers that an import needs: read, filtered and brought into one frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fairmend.importers.attributes.demands import Places
from fairmend.importers.formats import registry
from fairmend.importers.log import Account, SourceError, count, shown, some
from fairmend.importers.options import Request
from fairmend.importers.tables import expressions, fields
from fairmend.importers.tables.crs import Frame, frame_of, moved, split_option
from fairmend.importers.tables.layer import Dataset, Layer, stacked
from fairmend.importers.tables.table import is_blank


@dataclass(frozen=True, slots=True)
class Inputs:
    dataset: Dataset
    frame: Frame
    sources: tuple[Places, ...]
    demands: tuple[Places, ...]
    hazards: tuple[Layer, ...]


def gather(datasets: Sequence[Dataset], request: Request, account: Account) -> Inputs:
    _check_crs_files(request)
    first = datasets[0]
    if len(datasets) > 1 and any(dataset.ends or dataset.kind for dataset in datasets):
        raise SourceError("only layers of lines and tables of links can be imported together")
    given = tuple(registry.read_layer(file, "--nodes", request, account) for file in request.nodes)
    nodes = given or tuple(layer for dataset in datasets for layer in dataset.nodes)
    aligner = _Aligner([*(dataset.links for dataset in datasets), *nodes], request, account)
    links = stacked([aligner.take(dataset.links, "link") for dataset in datasets])
    if not len(links):
        raise SourceError(f"{links.name} has no rows")
    nodes = tuple(aligner.take(layer, "node") for layer in nodes)
    dataset = replace(first, links=_filtered(links, request.where, "--where", account), nodes=nodes)

    def layers(files: Sequence[str], option: str, where: str | None) -> tuple[Layer, ...]:
        read = (aligner.take(registry.read_layer(file, option, request, account), "") for file in files)
        return tuple(_filtered(layer, where, f"{option}-where", account) for layer in read)

    def places(
        files: Sequence[str], option: str, where: str | None, own: Sequence[Layer]
    ) -> tuple[Places, ...]:
        found = layers(files, option, where) or [_filtered(n, where, f"{option}-where", account) for n in own]
        return tuple(Places(layer, any(layer.name == node.name for node in nodes)) for layer in found)

    supplying = _own(
        nodes, fields.SUPPLY, request.sources, (request.supply, request.sources_where), "--sources"
    )
    supplied = places(request.sources, "--sources", request.sources_where, supplying)
    if first.trips is not None and not request.demands:
        trips = _filtered(
            aligner.take(Layer(first.trips), "demand"), request.demands_where, "--demands-where", account
        )
        wanted: tuple[Places, ...] = (Places(trips, bundled=True),)
    else:
        asked = (request.amount, request.users, request.tier, request.demands_where)
        wanting = _own(nodes, fields.AMOUNT if supplied else (), request.demands, asked, "--demands")
        wanted = places(request.demands, "--demands", request.demands_where, wanting)
    if request.hazard_where and not request.hazard:
        raise SourceError("--hazard-where needs --hazard")
    return Inputs(
        dataset, aligner.frame, supplied, wanted, layers(request.hazard, "--hazard", request.hazard_where)
    )


class _Aligner:
    """The first layer with coordinates sets the frame, and the others are moved into it."""

    def __init__(self, own: Sequence[Layer], request: Request, account: Account) -> None:
        self._request, self._account = request, account
        self._main = next((layer for layer in own if layer.shapes is not None), own[0])
        self.frame = frame_of(self._main, request.crs, account, main=True)
        self._files = {self._main.file}
        if self._main.shapes is not None and not self.frame.measured:
            message = f"{self._main.name} has no CRS, so its coordinates are kept as they are, as a drawing"
            if self._main.file:
                account.warn(f"{message}; for maps and distances give --crs, as in --crs EPSG:4326")
            else:
                account.say("used", message)

    def take(self, layer: Layer, noun: str) -> Layer:
        main = layer is self._main or (layer.file in self._files and layer.crs == self._main.crs)
        own = (
            self.frame
            if layer is self._main
            else frame_of(layer, self._request.crs, self._account, main=main)
        )
        unit = layer.table.unit
        noun = "feature" if unit == "feature" else noun or "row"
        self._account.say(
            "read", f"{layer.name}: {count(len(layer), noun)}" + (f", {own.crs.name}" if own.crs else "")
        )
        for note in layer.table.notes:
            self._account.warn(note)
        if self._main.shapes is None:
            return layer
        return moved(layer, own, self.frame, self._main.name, self._account)


def _own(
    nodes: Sequence[Layer],
    usual: Sequence[str],
    files: Sequence[str],
    asked: Sequence[str | None],
    option: str,
) -> list[Layer]:
    """The nodes serve as sources or demands if they have a field for it, or an option speaks of them."""
    if files:
        return []
    if any(value is not None for value in asked):
        if not nodes:
            raise SourceError(f"the options for {option[2:]} need {option} FILE, or --nodes FILE")
        return list(nodes)
    return [layer for layer in nodes if layer.table.find(*usual)]


def _filtered(layer: Layer, condition: str | None, option: str, account: Account) -> Layer:
    if condition is None:
        return layer
    kept = [row for row, holds in enumerate(expressions.truths(condition, layer.table, option)) if holds]
    if not kept:
        table = layer.table
        values = (
            f"; {shown(column)} holds {some(map(shown, _values(layer, column)), 8) or 'only blanks'}"
            for column in sorted(expressions.fields(condition, table, option))
        )
        raise SourceError(f"{option} {shown(condition)} keeps nothing of {layer.name}{''.join(values)}")
    if len(kept) < len(layer):
        account.say("dropped", f"{len(layer) - len(kept):,} of {len(layer):,} in {layer.name}, by {option}")
    return layer.select(kept)


def _values(layer: Layer, column: str) -> list[str]:
    return list(dict.fromkeys(text for text in layer.table.texts(column) if not is_blank(text)))


def _check_crs_files(request: Request) -> None:
    names = {registry.split_layer(argument)[0].name for argument in request.arguments}
    for file, _ in map(split_option, request.crs):
        if file is not None and Path(file).name not in names:
            raise SourceError(
                f"--crs names {shown(file)}, which is not among the files: {some(sorted(names), 10)}"
            )
