"""From a file, a folder or an archive that the user names to the network or the layer that is meant."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from fairmend.dsl.wording import some
from fairmend.importers.formats import registry
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.formats.unsupported import check_content, refuse_unknown
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import fields, local_files, osm_tags
from fairmend.importers.tables.layer import AREAS, LINES, POINTS, Dataset, Layer
from fairmend.importers.tables.scratch import scratch_folder
from fairmend.importers.tables.table import fold


def split_layer(argument: str) -> tuple[Path, str | None]:
    """`PATH` or `PATH:LAYER`. A file whose name holds a colon wins."""
    for end in (len(argument), *(m.start() for m in reversed(list(re.finditer(":", argument))))):
        try:
            if end > 1 and Path(argument[:end]).exists():
                return Path(argument[:end]), argument[end + 1 :] or None
        except (OSError, ValueError):
            continue
    return local_files.existing(Path(argument)), None


def read_network(argument: str, options: ImportOptions, log: ImportLog) -> list[Dataset]:
    """The links in a file or a folder: one data set for each layer that is asked for."""
    path, title = split_layer(argument)
    with _unpacked(Source(path, path.name, None, options, log)) as source:
        if dataset := _whole_network(source) or _lone_model(source, path):
            for name in (title,) if title else options.layer:
                log.warn(f"{path.name} is one network, so the layer {shown(name)} was not looked for")
            return [replace(dataset, links=replace(dataset.links, file=str(path)))]
        unread = _list_layers(source, path)
        _mention_models(source, path)
        wanted = (title,) if title else options.layer
        if wanted:
            return [Dataset(links=_named(unread, name, path)) for name in wanted]
        layers = [layer.read() for layer in unread if not layer.on_request]
    links = _only(
        layers, _holds_links, path, "lines or links", "choose with --layer NAME, which may be repeated"
    )
    beside = [layer for layer in layers if layer is not links and len(layer)]
    nodes = tuple(layer for layer in beside if fold(layer.title) in ("node", "nodes") and not options.nodes)
    if unused := [_sized(layer) for layer in beside if not any(layer is own for own in nodes)]:
        log.say("dropped", f"the other layers of {path.name}: {some(unused, 8)}")
    return [Dataset(links=links, nodes=nodes)]


def read_layer(argument: str, option: str, options: ImportOptions, log: ImportLog) -> Layer:
    """The one layer that an option such as --demands means."""
    path, title = split_layer(argument)
    with _unpacked(Source(path, path.name, option, options, log)) as source:
        unread = _list_layers(source, path)
        if title:
            return _named(unread, title, path)
        layers = [layer.read() for layer in unread if not layer.on_request]
    advice = f"choose with {option} {path}:LAYER" + (", which may be repeated" * (option == "--hazard"))
    if option in ("--hazard", "--area"):
        return _only(layers, lambda layer: layer.has(AREAS), path, "polygons", advice)
    return _only(layers, _holds_places, path, "points, polygons or rows", advice)


def _holds_links(layer: Layer) -> bool:
    return layer.has(LINES) or (len(layer) > 0 and fields.pair(layer.table, fields.TABLE_ENDS) is not None)


def _holds_places(layer: Layer) -> bool:
    return layer.has(POINTS) or layer.has(AREAS) or (layer.shapes is None and len(layer) > 0)


def _only(layers: list[Layer], suits: Callable[[Layer], bool], path: Path, what: str, advice: str) -> Layer:
    if len(layers) == 1:
        return layers[0]  # if it does not suit, whoever uses it can say more about why
    suitable = [layer for layer in layers if suits(layer)]
    drawn = [layer for layer in suitable if layer.shapes is not None]
    if len(drawn or suitable) == 1:
        return (drawn or suitable)[0]
    sizes = list(map(_sized, suitable or layers))
    titles = ", ".join(sizes) if len(sizes) <= 50 else some(sizes, 50)
    if suitable:
        raise SourceError(f"{path.name} has several layers with {what}: {titles}; {advice}")
    raise SourceError(
        f"{path.name} has no layer with {what}" + (f"; its layers are {titles}" if layers else "")
    )


def _sized(layer: Layer) -> str:
    return f"{shown(layer.title)} ({len(layer):,})"


def _named(layers: list[UnreadLayer], title: str, path: Path) -> Layer:
    exact = [layer for layer in layers if layer.title == title]
    matches = exact or [layer for layer in layers if fold(layer.title) == fold(title)]
    if len(matches) != 1:
        titles = some((shown(layer.title) for layer in layers), 50)
        raise SourceError(f"{path.name} has no layer {shown(title)}; its layers are {titles}")
    return matches[0].read()


@contextmanager
def _unpacked(source: Source) -> Iterator[Source]:
    if not registry.is_archive(source.path):
        yield source
        return
    with scratch_folder(source.path) as scratch:
        folder = local_files.unpack(source.path, scratch, source.options.limits)
        while len(inside := local_files.listed(folder)) == 1 and inside[0].is_dir():
            folder = inside[0]
        yield replace(source, path=folder)


def _whole_network(source: Source) -> Dataset | None:
    """The network, if the format says for itself what is a link, a node and a demand."""
    check_content(source)
    found = registry.detect(source, as_network=True)
    if found is None or found.read_network is None:
        return None
    dataset = found.read_network(source)
    for note in source.notes:
        source.log.warn(note)
    return dataset


def _lone_model(folder: Source, given: Path) -> Dataset | None:
    """The engineer's model in a folder or an unpacked archive that holds no layers."""
    if not folder.path.is_dir() or registry.detect(folder, as_network=False):
        return None
    inside = _inside(folder, given)
    models = list(filter(registry.is_model, inside))
    if not models or registry.picked_from_folder(inside):
        return None
    names = some(shown(model.relative_to(folder.path)) for model in models)
    if len(models) > 1:
        advice = "give one of them" if given.is_dir() else "unpack it, and give one of them"
        raise SourceError(f"{given} holds several models ({names}); {advice}")
    dataset = _whole_network(replace(folder, path=models[0], name=models[0].name))
    if dataset and dataset.physics and dataset.physics.hydraulics and not given.is_dir():
        raise SourceError(f"{given} holds {names}, which each solve reads again; unpack it first")
    return dataset


def _mention_models(source: Source, given: Path) -> None:
    if source.path.is_dir():
        models = [shown(path.name) for path in _inside(source, given) if registry.is_model(path)]
        source.log.drop(models, "model", "beside the layers, to be imported by name")


def _list_layers(source: Source, given: Path) -> list[UnreadLayer]:
    """The layers in a file, or in all the files of a folder."""
    is_plain_folder = source.path.is_dir() and registry.detect(source, as_network=False) is None
    files = _members(source, given) if is_plain_folder else [source]
    return [
        replace(layer, read=partial(_labelled, layer, given, source.options))
        for file in files
        for layer in _layers_in_file(file)
    ]


def _inside(folder: Source, given: Path) -> list[Path]:
    return local_files.listed(folder.path, deep=not given.is_dir())


def _members(folder: Source, given: Path) -> list[Source]:
    """The files to import from a folder, or from any depth of an unpacked archive."""
    was_archive = not given.is_dir()
    inside = _inside(folder, given)
    files = registry.picked_from_folder(inside) or list(filter(registry.is_model, inside))
    if not files:
        held = (
            f" (unpack it, and name one of {some(shown(p.name) for p in inside)})"
            if inside and was_archive
            else ""
        )
        raise SourceError(
            f"{given} holds no file that can be imported{held}; the formats are {registry.format_names()}"
        )
    if was_archive and len(files) == 1:
        return [replace(folder, path=files[0])]
    return [replace(folder, path=file, name=file.name) for file in files]


def _layers_in_file(source: Source) -> list[UnreadLayer]:
    check_content(source)
    found = registry.detect(source, as_network=False)
    if found and found.is_model:
        raise SourceError(f"{source.path.name} is a whole {found.name} model, and cannot serve as a layer")
    if found is None or found.list_layers is None:
        refuse_unknown(source)
    return found.list_layers(source)


def _labelled(unread: UnreadLayer, given: Path, options: ImportOptions) -> Layer:
    layer = unread.read()
    table = osm_tags.with_tags(replace(layer.table, decimal=options.decimal), options.formulas)
    return replace(layer, table=table, title=unread.title, file=str(given))
