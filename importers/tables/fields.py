"""The names that fields usually go by, most telling first. Case, spaces and punctuation do not count."""

from __future__ import annotations

from collections.abc import Iterable

from fairmend.dsl.names import key
from fairmend.importers.tables.table import Table

Pair = tuple[str, str]

_WORDS = (("from", "to"), ("start", "end"), ("source", "target"), ("begin", "end"), ("us", "ds"), ("a", "b"))
_NODE = ("node_id", "node_name", "node", "junction", "id")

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

LINK_ID = ("link_id", "edge_id", "pipe_id", "line_id", "road_id", "id", "link", "asset_id", "facility_id")
RECORD_ID = ("osm_id", "osmid", "objectid", "fid", "gid", "guid", "globalid")
NODE_ID = ("node_id", "node", "node_name", "id", "name", "osmid", "junction_id", "label")
AT_NODE = ("node_id", "node", "node_name", "junction", "sink")
LABEL = ("name", "label")
ONE_WAY = ("oneway", "directed")
CAPACITY = ("capacity", "LinkSpeedRaw")
SUPPLY = ("supply",)
AMOUNT = ("amount", "demand", "base_demand")
TRIP_AMOUNT = (*AMOUNT, "trips", "volume", "flow", "total", "value")
USERS = ("users", "population", "pop")


def pair(table: Table, candidates: Iterable[Pair]) -> Pair | None:
    """The first pair of which the table has both columns."""
    for one, other in candidates:
        first = table.find(one)
        if first is not None and (second := table.find(other)) is not None:
            return first, second
    return None


def identifying(table: Table, names: Iterable[str]) -> str | None:
    """The first of these columns that has a different value in every row."""
    for column in filter(None, map(table.find, names)):
        values = set(map(key, table.texts(column)))
        if len(values) == len(table) and "" not in values:
            return column
    return None
