"""The names that fields usually go by, most telling first. Case, spaces and punctuation do not count."""

from __future__ import annotations

import re
from collections.abc import Iterable

from fairmend.dsl.names import key
from fairmend.importers.tables.table import Table

Pair = tuple[str, str]

_WORDS = (("from", "to"), ("start", "end"), ("source", "target"), ("begin", "end"), ("us", "ds"), ("a", "b"))
_NODE = ("node_id", "node_name", "node", "junction", "id")
_BUS = ("bus_id", "bus", "bus_i", "bus_number", "bus_name")

# OSMnx writes both from/to and u/v, and only the first pair follows the line.
ENDS: tuple[Pair, ...] = (
    *((f"{one}_{noun}", f"{other}_{noun}") for noun in _NODE for one, other in _WORDS),
    ("from", "to"),
    ("source", "target"),
    ("node1", "node2"),
    ("init_node", "term_node"),
    ("fnode", "tnode"),
    ("node_from", "node_to"),
    ("from_bus", "to_bus"),
    ("bus0", "bus1"),
    ("u", "v"),
    ("tail", "head"),
    ("src", "dst"),
)
# In a layer that has shapes, these are as likely to be dates, places or street names.
TABLE_ENDS: tuple[Pair, ...] = (
    *ENDS,
    ("node_a", "node_b"),
    ("start", "end"),
    ("origin", "destination"),
    ("source", "destination"),
    ("upstream", "downstream"),
    ("a", "b"),
)
TRIP_ENDS: tuple[Pair, ...] = (
    ("origin", "destination"),
    ("origin", "dest"),
    ("orig", "dest"),
    ("origin_id", "destination_id"),
    ("o_node_id", "d_node_id"),
    ("o_zone_id", "d_zone_id"),
    ("orig_taz", "dest_taz"),
    ("from_zone", "to_zone"),
    ("from_zone_id", "to_zone_id"),
    ("source", "sink"),
    ("o", "d"),
    *TABLE_ENDS,
)

LINK_ID = (
    "link_id",
    "edge_id",
    "pipe_id",
    "line_id",
    "road_id",
    "id",
    "link",
    "asset_id",
    "facility_id",
    "uid",
    "pipe",
)
RECORD_ID = ("osm_id", "osmid", "objectid", "fid", "gid", "guid", "globalid")
NODE_ID = ("node_id", "node", "node_name", "id", "name", "osmid", "junction_id", "label", *_BUS)
AT_NODE = ("node_id", "node", "node_name", "junction", "sink", "junction_id", *_BUS, "gen_bus")
LABEL = ("name", "label")
AREA_NAME = (*LABEL, "area_name", "district", "neighbourhood", "neighborhood", "ward", "zone", "geoid", "id")
ONE_WAY = ("oneway", "directed")
CAPACITY = ("capacity", "LinkSpeedRaw")
SUPPLY = ("supply",)
AMOUNT = ("amount", "demand", "base_demand")
TRIP_AMOUNT = (*AMOUNT, "trips", "volume", "flow", "total", "value")
USERS = ("users", "population", "pop")

# Fields that are named in a warning and never used unasked: PyPSA's, RTS-GMLC's, and a name with its unit.
LIKE_CAPACITY = re.compile(r"capac.*|cap[_ ].*|[sp]_nom|cont rating|rate_?a")
LIKE_SUPPLY = re.compile(r"supply\W.*|capacity.*|p_nom|pmax(?: mw)?")
LIKE_AMOUNT = re.compile(r"(?:demand|amount)\W.*|p_set|mw load|pd|load")
LIKE_USERS = re.compile(r"(?:users|population)\W.*")


def pair(table: Table, candidates: Iterable[Pair]) -> Pair | None:
    """The first pair of which the table has both columns."""
    for one, other in candidates:
        first = table.find(one)
        if first is not None and (second := table.find(other)) is not None:
            return first, second
    return None


def present(table: Table, names: Iterable[str]) -> list[str]:
    """Those of these columns that the table has, but for a key that only numbers its rows."""
    return [column for column in map(table.find, names) if column is not None and column != table.serial]


def resembling(table: Table, pattern: re.Pattern[str]) -> str | None:
    return next((column for column in table.columns if pattern.fullmatch(column.casefold())), None)


def identifying(table: Table, names: Iterable[str]) -> str | None:
    """The first of these columns that has a different value in every row."""
    for column in present(table, names):
        values = set(map(key, table.filled(column)))
        if len(values) == len(table) and "" not in values:
            return column
    return None
