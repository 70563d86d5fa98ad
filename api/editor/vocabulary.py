"""What may stand in each kind of block, and what to tell of each word. Fields come from their table."""

from collections.abc import Mapping
from typing import Any

from fairmend.dsl import value_types as types
from fairmend.dsl.fields import Field
from fairmend.dsl.resolve.library import Function
from fairmend.dsl.syntax.keywords import FORMS
from fairmend.stdlib.loading import standard_library

TIMED = (types.Length, types.LinkTime, types.PeriodLength, types.IsolationWork)
NETWORK_BLOCKS = ("network", "extend")

# The words that begin a statement or an item, and are no field.
PURPOSES = {
    "network": "one infrastructure, with its nodes and links",
    "extend": "adds nodes and links to a network that is declared elsewhere",
    "survey": "what was seen of each element, in place of what the disruptions say",
    "measures": "nodes, links and deliveries that are not there until a crew puts them in",
    "stock": "how much there is of what jobs use up",
    "serves": "meets so much of a demand on the spot, once a crew has put it in",
    "isolate": "this line is about the pipe's isolation, and not its repair",
    "fragility": "states of damage from the mildest to the worst, each with its curve and its job",
    "one": "each seed has the disruptions of at most one of these names, with these chances",
    "choices": "what can be done before a disaster, and what each thing costs",
    "harden": "the element is never damaged, or has another fragility",
    "build": "the node or link exists only once this is taken",
    "base": "the crew's members begin at that node",
    "hire": "the crew has so many more members, or one",
    "buy": "there is so much more of the stock, or 1",
    "take": "applies these choices, for every command",
    "demands": "who wants flow in a network",
    "disruption": "what is damaged, and what each repair takes",
    "crews": "who does the repairs",
    "progress": "the jobs that are done, under way or promised",
    "include": "reads another file, or a module of the library, as if it stood here",
    "depends": "a node works only while one of its supporters is live",
    "let": "names a number, a per cent or a duration, which `--set` can replace",
    "node": "one or more places in a network",
    "link": "joins two nodes: `->` one way, `--` both ways sharing its capacity, `<->` each way in full",
}


def functions_in(block: str) -> Mapping[str, Function[Any]]:
    library = standard_library()
    tables: dict[str, Mapping[str, Function[Any]]] = {
        "network": library.networks,
        "demands": library.demands,
        "disruption": library.hazards,
    }
    return tables.get(block, {})


def code(text: str) -> str:
    """A block of Markdown, which no text can break out of."""
    fence = "```"
    while fence in text:
        fence += "`"
    return f"{fence}mend\n{text}\n{fence}"


def plain(about: str) -> str:
    """What is told of a word or a name, without the fences of its `code`."""
    fence, _, rest = about.partition("mend\n")
    return rest.replace(f"\n{fence}", "", 1)


def about_word(word: str) -> str:
    return f"{code(FORMS[word])}\n\n{_sentence(PURPOSES[word])}"


def about_field(field: Field) -> str:
    return f"{code(field.usage)}\n\n{_sentence(field.help)} Default: {_default(field)}."


def _default(field: Field) -> str:
    if field.absent:
        return field.absent
    if isinstance(field.default, float):
        unit = "%" if isinstance(field.type, types.Percentage) else ""
        return f"{field.default:g}{unit}".replace("inf", "unlimited")
    return str(field.default)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
