"""`fairmend import`: GIS exports and network files to a scenario."""

from __future__ import annotations

import shlex
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from fairmend.cli import import_values, shared
from fairmend.importers.formats.registry import format_names

if TYPE_CHECKING:
    from fairmend.importers.options import ImportOptions


class Kind(StrEnum):
    SHARED = "shared"
    DUPLEX = "duplex"
    ONE_WAY = "one-way"


class FlowModel(StrEnum):
    CAPACITY = "capacity"
    DISTANCE = "distance"
    DC = "dc"
    HYDRAULIC = "hydraulic"


class Decimal(StrEnum):
    POINT = "point"
    COMMA = "comma"


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


Text = str | None
Texts = list[str] | None
Value = TypeVar("Value")


def command(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="SOURCE...", help="The links: a file, a folder, or FILE:LAYER.")
    ],
    output: Annotated[
        Path,
        shared.output_option(
            "--output", "-o", metavar="FILE", help="The scenario to write; - is standard output."
        ),
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace the output if it exists.")] = False,
    name: Annotated[Text, _option("TEXT", "The network's name. Default: the source's.")] = None,
    layer: Annotated[Texts, _option("NAME", "The layer or sheet of links. May be repeated.")] = None,
    where: Annotated[Text, _option("CONDITION", "Keep only these links, as in \"type = 'road'\".")] = None,
    crs: Annotated[
        Texts, _option("[FILE=]CODE", "The true CRS, as in EPSG:4326, or metres or feet for a local grid.")
    ] = None,
    encoding: Annotated[
        Text, _option("NAME", "The code page of text that is not Unicode, as in cp1251.")
    ] = None,
    decimal: Annotated[
        Decimal | None, typer.Option(help="The decimal mark, where 1,500 is ambiguous.")
    ] = None,
    nodes: Annotated[Texts, _option("FILE", "Points or a table of nodes. May be repeated.")] = None,
    node_id: Annotated[Text, _option("FIELD", "The field with the nodes' IDs.")] = None,
    ends: Annotated[
        Text, _option("FROM,TO", "The fields that name a link's ends; none joins by shape.")
    ] = None,
    link_id: Annotated[Text, _option("FIELD", "The field with the links' IDs, which also name them.")] = None,
    oneway: Annotated[Text, _option("FIELD", "The field that marks one-way links; none ignores it.")] = None,
    kind: Annotated[
        Kind | None, typer.Option(help="Links not marked one-way: shared (--), duplex (<->) or one-way (->).")
    ] = None,
    snap: Annotated[Text, _option("DISTANCE", "Close gaps up to this wide, as in 5m or 15ft.")] = None,
    join_crossings: Annotated[
        bool, typer.Option("--join-crossings", help="Also join lines that only cross.")
    ] = False,
    ignore_levels: Annotated[
        bool, typer.Option("--ignore-levels", help="Join bridges and tunnels as if they were on the ground.")
    ] = False,
    merge_duplicates: Annotated[
        bool, typer.Option("--merge-duplicates", help="Make one link of those with the same shape.")
    ] = False,
    attach_to_lines: Annotated[
        bool, typer.Option("--attach-to-lines", help="Put places on the nearest line, not the nearest node.")
    ] = False,
    capacity: Annotated[Text, _option("FORMULA", 'A number, a field, or as in "lanes * 1800".')] = None,
    model: Annotated[
        FlowModel | None,
        typer.Option(help="distance counts detours, as on roads. Default: the format's own."),
    ] = None,
    time: Annotated[Text, _option("FORMULA", 'How long a link takes, as in "drive_time min".')] = None,
    speed: Annotated[Text, _option("FORMULA", "The km/h along a link, in place of --time.")] = None,
    sources: Annotated[Texts, _option("FILE", "Where flow comes from. May be repeated.")] = None,
    sources_where: Annotated[Text, _option("CONDITION", "Keep only these sources.")] = None,
    sources_node: Annotated[Text, _option("FIELD", "The field that names each source's node.")] = None,
    supply: Annotated[Text, _option("FORMULA", "What each source can give. Default: no limit.")] = None,
    demands: Annotated[
        Texts, _option("FILE", "Points, polygons or an origin-destination table. May be repeated.")
    ] = None,
    demands_where: Annotated[Text, _option("CONDITION", "Keep only these demands.")] = None,
    demands_node: Annotated[Text, _option("FIELD", "The field that names each demand's node.")] = None,
    amount: Annotated[Text, _option("FORMULA", "What each demand wants. Default: 1 for each user.")] = None,
    users: Annotated[Text, _option("FORMULA", "How many users each demand stands for.")] = None,
    tier: Annotated[Text, _option("FORMULA", "Each demand's tier; 1 comes first.")] = None,
    hazard: Annotated[
        Texts, _option("FILE", "Polygons that damage links, or a GeoTIFF. May be repeated.")
    ] = None,
    hazard_where: Annotated[Text, _option("CONDITION", "Keep only these polygons.")] = None,
    damaged: Annotated[Text, _option("CONDITION", 'Damage these links, as in "depth > 0.3".')] = None,
    work: Annotated[
        Text, _option("FORMULA", 'Periods for each repair, as in "length_m / 200", or a duration, as in 4h.')
    ] = None,
    damaged_nodes: Annotated[Text, _option("CONDITION", 'Damage these nodes, as in "hazard > 0".')] = None,
    node_work: Annotated[Text, _option("FORMULA", "As --work, for each damaged node.")] = None,
    crews: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many jobs can be under way at once.")
    ] = None,
    depots: Annotated[
        Texts, _option("FILE", "Where crews begin, to travel over the network. May be repeated.")
    ] = None,
    depots_where: Annotated[Text, _option("CONDITION", "Keep only these depots.")] = None,
    depots_node: Annotated[Text, _option("FIELD", "The field that names each depot's node.")] = None,
    hours: Annotated[Text, _option("FROM-TO", 'When crews work, as in "06:00 to 18:00".')] = None,
    period: Annotated[Text, _option("DURATION", "The length of a period, as in 1h.")] = None,
    start: Annotated[Text, _option("MOMENT", 'When period 1 begins, as in "2027-01-04 06:00".')] = None,
    objective: Annotated[Text, _option("WORDS", 'What makes a plan best, as in "mmf by share".')] = None,
    basic: Annotated[Text, _option("X", "Basic service: 50% of each amount, or 15 for each user.")] = None,
) -> None:
    from fairmend.dsl.basic import parse_basic
    from fairmend.dsl.ir import LinkKind, Model
    from fairmend.dsl.validate.scenario import parse_objective
    from fairmend.importers.options import ImportOptions

    options = ImportOptions(
        files=tuple(files),
        name=name,
        layer=tuple(layer or ()),
        where=where,
        crs=tuple(crs or ()),
        encoding=encoding,
        decimal=decimal and {Decimal.POINT: ".", Decimal.COMMA: ","}[decimal],
        nodes=tuple(nodes or ()),
        node_id=node_id,
        ends=ends,
        link_id=link_id,
        oneway=oneway,
        kind=None if kind is None else LinkKind[kind.name],
        snap=_read(import_values.metres, snap),
        join_crossings=join_crossings,
        ignore_levels=ignore_levels,
        merge_duplicates=merge_duplicates,
        attach_to_lines=attach_to_lines,
        capacity=capacity,
        model=_read(Model, model),
        time=time,
        speed=speed,
        sources=tuple(sources or ()),
        sources_where=sources_where,
        sources_node=sources_node,
        supply=supply,
        demands=tuple(demands or ()),
        demands_where=demands_where,
        demands_node=demands_node,
        amount=amount,
        users=users,
        tier=tier,
        hazard=tuple(hazard or ()),
        hazard_where=hazard_where,
        damaged=damaged,
        work=work,
        damaged_nodes=damaged_nodes,
        node_work=node_work,
        crews=crews,
        depots=tuple(depots or ()),
        depots_where=depots_where,
        depots_node=depots_node,
        hours=_read(import_values.hours, hours),
        period=_read(import_values.period, period),
        start=_read(import_values.start, start),
        objective=_read(parse_objective, objective),
        basic=_read(parse_basic, basic),
    )
    _check_output(output, options, force)
    _run(options, output, _command_line(context))


# The docstring is the command's help, and a literal one could not list the formats.
command.__doc__ = f"""Turn GIS exports and network files into a scenario.

Reads {format_names()}, and ends with a log of what it did.
"""


def _read(reader: Callable[[str], Value], text: str | None) -> Value | None:
    return None if text is None else reader(text)


def _check_output(output: Path, options: ImportOptions, force: bool) -> None:
    from fairmend.files import OutputError, descriptor_of
    from fairmend.importers.formats.reading import split_layer

    shared.check_outputs([output], inputs=[split_layer(argument)[0] for argument in options.arguments])
    replaces = output != shared.STDOUT and output.is_file() and descriptor_of(output) is None
    if replaces and not force:
        raise OutputError(output, "it exists already; give --force to replace it")


def _run(options: ImportOptions, output: Path, command_line: str) -> None:
    from fairmend import __version__
    from fairmend.dsl.load import collector_paused
    from fairmend.importers.pipeline import import_files, scenario_text

    with shared.progress("Importing"), collector_paused():
        scenario, log = import_files(options)
        told = "\n".join([*log.lines(), *(f"warning: {warning}" for warning in log.warnings)])
        comment = f"Made by fairmend {__version__} with:\n  {command_line}\n\n{told}"
        text = scenario_text(
            scenario,
            comment,
            options.limits,
            folder=_folder(output),
            state_objective=options.objective is not None,
        )
    shared.note(told)
    shared.emit(output, text)


def _folder(output: Path) -> Path | None:
    """Where the scenario's paths start from. None, for whole paths, if it may be read from elsewhere."""
    from fairmend.files import descriptor_of

    is_stream = output == shared.STDOUT or descriptor_of(output) is not None or output.is_fifo()
    return None if is_stream or output.is_symlink() else output.parent


def _command_line(context: typer.Context) -> str:
    """The call again, with the options that shaped the scenario."""
    words = ["fairmend", "import"]
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        if parameter.name in ("output", "force") or value is None or value == parameter.default:
            continue
        for item in value if isinstance(value, list | tuple) else [value]:
            flag = [] if parameter.name == "files" else [parameter.opts[0]]
            words += flag if item is True else [*flag, str(item)]
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """Conditions hold single quotes, and read best between double ones."""
    return f'"{word}"' if "'" in word and set(word).isdisjoint('"$`\\!') else shlex.quote(word)
