"""The words that the parser and its hints know. Those of fields come from the table of fields."""

from fairmend.dsl import fields
from fairmend.dsl.calendar import SECONDS_IN
from fairmend.dsl.units import SIZES
from fairmend.dsl.value_types import Flag, Hole, Location, Shape, Size

_FIELDS = [field for owner in (*fields.OWNERS, fields.SURVEY) for field in owner.fields.values()]
_OWN_RULE = (
    "objective",
    "connected",
    "travel",
    "model",
)  # the settings that are more than a word and its values

BLOCK_WORDS = tuple(fields.IN_BLOCK)
STATEMENT_WORDS = tuple(
    dict.fromkeys(
        (*BLOCK_WORDS, "include", "let", "depends", "one", "take", "objective", *fields.SETTINGS.fields)
    )
)
NETWORK_WORDS = ("node", "link", *fields.NETWORK.fields)
VALUE_WORDS = frozenset(field.keyword for field in _FIELDS).difference(_OWN_RULE)
# The options that only one rule has. Elsewhere `power` and `cost` are likelier to be names.
LOCAL_WORDS = {
    "statement": frozenset(fields.FRAGILITY.fields),
    "fragility_item": frozenset(fields.CURVE.fields),
    "choices_item": frozenset(fields.CHOICE.fields),
}
POINT_WORDS = frozenset(field.keyword for field in _FIELDS if isinstance(field.type, Location | Shape))
SIZED_FIELDS = {field.keyword: field for field in _FIELDS if isinstance(field.type, Size | Hole)}

# Each keyword's terminal in the grammar. Lark leaves those that start with `_` out of the tree.
TERMINALS = {
    **dict.fromkeys(fields.SETTINGS.fields, "SETTING"),
    **dict.fromkeys(fields.NETWORK.fields, "NETWORK_SETTING"),
    **dict.fromkeys(SECONDS_IN, "UNIT"),
    **dict.fromkeys(SIZES, "SIZE_UNIT"),
    **dict.fromkeys(SIZED_FIELDS, "SIZED"),
    **{field.keyword: "FLAG" for field in _FIELDS if isinstance(field.type, Flag)},
    **{word: word.upper() for word in (*BLOCK_WORDS, *_OWN_RULE, "uses", "one", "take", "chance")},
    **dict.fromkeys(("harden", "build", "base"), "CHANGE"),
    **dict.fromkeys(("hire", "buy"), "ADDITION"),
    "untimed": "FLAG",
    **{word: f"_{word.upper()}" for word in ("include", "let", "depends", "on", "at", "node", "link", "to")},
    **{word: f"_{word.upper()}" for word in ("serves", "isolate", "of")},
}

# An example of each statement and item, by its first word, or by its rule where it starts with a name.
FORMS = {
    "network": "network water { ... }",
    "extend": "extend water { link tie: north -- south }",
    "survey": "survey { water.main whole; water.ring work 6 }",
    "measures": "measures { water.tie work 2 }",
    "stock": "stock { hose: 500 }",
    "fragility": "fragility pump { flooded: median 1.5 beta 0.4 work 2 }",
    "fragility_item": "moderate: median 0.29 beta 0.55 work 3",
    "chance": "flooded: chance 0% at 0.1, 40% at 1 work 3",
    "one": "one of quake 20%, flood 80%",
    "choices": "choices { wall: harden water.pump cost 40 }",
    "choices_item": "wall: harden water.pump cost 40",
    "harden": "anchors: harden power.east to anchored cost 25",
    "build": "tie: build water.tie cost 60",
    "base": "north: base fitters at roads.north cost 10",
    "hire": "extra: hire fitters 2 cost 30",
    "buy": "spares: buy generators 2 cost 5",
    "take": "take wall, north",
    "serves": "tanker: serves water.clinic 5 work 1",
    "isolate": "isolate water.main start 1 back 2",
    "survey_item": "water.main work 2",
    "measures_item": "water.tie work 2",
    "stock_item": "hose: 500",
    "demands": "demands water { ... }",
    "disruption": "disruption flood { ... }",
    "crews": "crews { fitters: 2 }",
    "progress": "progress { water.main start 1 back 3 }",
    "include": 'include "power.mend"',
    "let": "let trunk = 500",
    "depends": "depends water.pump on power.east",
    "node": "node plant, well supply 120",
    "link": "link main: plant -> pump capacity 100",
    "demands_item": "homes: any -> north amount 50",
    "disruption_item": "water.main work 2",
    "crews_item": "fitters: 2",
    "progress_item": "water.main start 1 back 3 by fitters member 1",
    **{word: field.usage for word, field in (fields.SETTINGS.fields | fields.NETWORK.fields).items()},
}
