"""`fairmend import`: GIS exports and network files to a scenario."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from fairmend.cli import screen, solving, writing
from fairmend.importers.formats.registry import format_names


class Kind(StrEnum):
    SHARED = "shared"
    DUPLEX = "duplex"
    ONE_WAY = "one-way"


class ModelChoice(StrEnum):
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


def command(
    files: Annotated[
        list[str], typer.Argument(metavar="SOURCE...", help="The links: a file, a folder, or FILE:LAYER.")
    ],
    output: Annotated[
        Path,
        writing.output_option(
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
        ModelChoice | None,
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
    area: Annotated[
        Text, _option("FIELD|FILE", "Where users live: a field of the demands, or polygons.")
    ] = None,
    area_name: Annotated[Text, _option("FIELD", "The field that names those polygons.")] = None,
    area_users: Annotated[
        Text, _option("FORMULA", "The people in each polygon, to share among its demands.")
    ] = None,
    depends: Annotated[
        Texts, _option("FILE", "A table of which node depends on which. SOURCE may then be scenarios.")
    ] = None,
    hazard: Annotated[
        Texts, _option("FILE", "Polygons, a GeoTIFF or a ShakeMap's grid.xml. May be repeated.")
    ] = None,
    hazard_where: Annotated[Text, _option("CONDITION", "Keep only these polygons.")] = None,
    hazard_value: Annotated[
        Text, _option("FORMULA", "The value of each polygon, which formulas get as hazard.")
    ] = None,
    hazard_chance: Annotated[
        Texts, _option("CHANCE", "One for each --hazard, as in 2%, if at most one of them happens.")
    ] = None,
    damaged: Annotated[Text, _option("CONDITION", 'Damage these links, as in "depth > 0.3".')] = None,
    work: Annotated[
        Text, _option("FORMULA", 'Each repair\'s periods or duration, as in "length_m / 200" or "2 to 6 h".')
    ] = None,
    chance: Annotated[
        Text, _option("FORMULA", 'How likely a link is to be damaged, as in 0.2 or "10 * hazard %".')
    ] = None,
    damaged_nodes: Annotated[Text, _option("CONDITION", 'Damage these nodes, as in "hazard > 0".')] = None,
    node_work: Annotated[Text, _option("FORMULA", "As --work, for each damaged node.")] = None,
    node_chance: Annotated[Text, _option("FORMULA", "As --chance, for nodes.")] = None,
    curves: Annotated[
        Texts, _option("FILE", "Fragilities: SimCenter's CSV, or a scenario. May be repeated.")
    ] = None,
    fragility: Annotated[
        Text, _option("NAME", "Each link's curves: a name, a field, or if(...) of names.")
    ] = None,
    intensity: Annotated[
        Text, _option("FORMULA", 'How hard each link is struck, as in "hazard %g". Default: hazard.')
    ] = None,
    size: Annotated[
        Text, _option("FORMULA", "What a rate is multiplied by. Default: the link's length.")
    ] = None,
    node_fragility: Annotated[Text, _option("NAME", "As --fragility, for nodes.")] = None,
    node_intensity: Annotated[Text, _option("FORMULA", "As --intensity, for nodes.")] = None,
    node_size: Annotated[Text, _option("FORMULA", "As --size, for nodes.")] = None,
    harden: Annotated[Text, _option("CONDITION", "Offer the choice of hardening these links.")] = None,
    harden_to: Annotated[Text, _option("NAME", "Their curves once hardened. Default: never damaged.")] = None,
    build: Annotated[Text, _option("CONDITION", "These links are only planned: offer to build them.")] = None,
    cost: Annotated[Text, _option("FORMULA", "What hardening or building each link costs.")] = None,
    harden_nodes: Annotated[Text, _option("CONDITION", "As --harden, for nodes.")] = None,
    node_harden_to: Annotated[Text, _option("NAME", "As --harden-to, for nodes.")] = None,
    build_nodes: Annotated[Text, _option("CONDITION", "As --build, for nodes.")] = None,
    node_cost: Annotated[Text, _option("FORMULA", "As --cost, for nodes.")] = None,
    leak: Annotated[
        Text, _option("FORMULA", 'The hole in each damaged pipe, as in "diameter / 10 cm2"; 0 is none.')
    ] = None,
    burst: Annotated[
        Text, _option("FORMULA", "As --leak, for a pipe that is cut in two. It comes first.")
    ] = None,
    isolate: Annotated[
        Text, _option("FORMULA", 'The work of shutting off a hole, as in "15 * valves min".')
    ] = None,
    valves: Annotated[Text, _option("FILE", "Isolation valves: points, or a table of link and node.")] = None,
    pressure: Annotated[
        Text, _option("HEAD", "The pressure that gives a junction all its water, as in 20m or 30psi.")
    ] = None,
    measures: Annotated[
        Text, _option("CONDITION", "These links are there only if a crew puts them in.")
    ] = None,
    measure_nodes: Annotated[Text, _option("CONDITION", "As --measures, for nodes.")] = None,
    ties: Annotated[
        bool,
        typer.Option("--ties", help="Make measures of a model's branches out of service, or closed pipes."),
    ] = False,
    generators: Annotated[
        Texts, _option("FILE", "Sites where a generator could feed in. May be repeated.")
    ] = None,
    tankers: Annotated[
        Texts, _option("FILE", "Sites where a tanker could serve a demand. May be repeated.")
    ] = None,
    measure_supply: Annotated[Text, _option("FORMULA", "What each generator or tanker gives.")] = None,
    measure_work: Annotated[Text, _option("FORMULA", "As --work, for putting in each measure.")] = None,
    stock: Annotated[
        Texts, _option("KIND=N", "How many measures may be used, as in generators=2. May be repeated.")
    ] = None,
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
    horizon: Annotated[Text, _option("LENGTH", "How long plans are judged, as in 14 or 7d.")] = None,
    objective: Annotated[Text, _option("WORDS", 'What makes a plan best, as in "mmf by share".')] = None,
    basic: Annotated[Text, _option("X", "Basic service: 50% of each amount, or 15 for each user.")] = None,
) -> None:
    _run(dict(locals()), output, force)


# The docstring is the command's help, and a literal one could not list the formats.
command.__doc__ = f"""Turn GIS exports and network files into a scenario.

Reads {format_names()}, and ends with a log of what it did.
"""


def _run(given: dict[str, Any], output: Path, force: bool) -> None:
    from fairmend.dsl.load import collector_paused
    from fairmend.operations.import_options import read_options
    from fairmend.operations.importing import check_is_new, file_text, input_files, run_import

    with solving.blaming_options():
        options = read_options(given)
    writing.check_outputs([output], inputs=input_files(options))
    file = None if output == writing.STDOUT else output
    if file:
        check_is_new(file, force)
    with screen.progress("Importing"), collector_paused():
        imported, _ = run_import(options)
        text = file_text(imported, options, given, file)
        log = imported.log
        del imported  # or the collector would resume by searching all of its records
    screen.note(log)
    writing.emit(output, text)
