"""The table of fields, the IR and the manual say the same, and every row works in every stage."""

import dataclasses
import re
from pathlib import Path

import pytest

from fairmend.dsl import fields
from fairmend.dsl.ir import Crew, Demand, Job, Link, Network, Node, Progress, Scenario
from fairmend.dsl.syntax.keywords import TERMINALS
from fairmend.dsl.writer import spelling, write_scenario
from fairmend.stdlib.loading import parse

MANUAL = Path(__file__).parents[2] / "docs" / "language.md"
RECORDS = {
    fields.NETWORK: Network,
    fields.NODE: Node,
    fields.LINK: Link,
    fields.DEMAND: Demand,
    fields.DAMAGE: Job,
    fields.CREW: Crew,
    fields.PROGRESS: Progress,
    fields.SETTINGS: Scenario,
}
# Each owner's noun marks the place for its fields.
TEMPLATE = """
network water { <a network>
  node plant supply 5; node north <a node>
  link main: plant -> north; link ring: plant -- north; link spur: plant -- north <a link>
}
demands water { any -> north <a demand> }
disruption { main; ring; spur <damage> }
network roads { node yard, hill }
crews { fitters: 1 <a crew>; linemen: 1 }
<a scenario>
"""
PIPES = f"""
network water {{ model hydraulic "{(MANUAL.parents[1] / "tests/epanet_models/open-prv.inp").as_posix()}"
  node R supply 1; node A, B, C; link P1: R -- A; link P2: R -- B; link P3: B -- C; link V: A -- B
}}
"""
# What an example needs around it, as a text of the template and its replacement.
NEEDS = {
    "model distance": (TEMPLATE, "network water { <a network> }"),
    "hours 06:00 to 18:00": ("<a scenario>", "period 1 h; start 2027-01-04"),
    "days mon to fri": ("<a scenario>", "period 1 h; start 2027-01-04"),
    "fails 4": ("<a scenario>", "now 4"),
    "fragility substation": ("<damage> }", "<damage> intensity 1 }; fragility substation { a: rate 1 }"),
    "intensity 0.42": ("<damage> }", "<damage> fragility f }; fragility f { a: rate 1 }"),
    "size 0.3": ("<damage> }", "<damage> fragility f intensity 1 }; fragility f { a: rate 1 }"),
    "optional": ("<a scenario>", "horizon 9"),
    "uses hose 300, generators": ("<a scenario>", "stock { hose: 500; generators: 1 }"),
    "leak 12 cm2": (TEMPLATE, PIPES + "disruption { P1 <damage> }"),
    "burst 90 cm2": (TEMPLATE, PIPES + "disruption { P1 <damage> }"),
    "isolate 2": (TEMPLATE, PIPES + "disruption { P1 leak 1 cm2 <damage> }"),
    "closing P2, P3": (TEMPLATE, PIPES + "disruption { P1 leak 1 cm2 isolate 1 <damage> }"),
    "travel on roads": (TEMPLATE, "network roads { node yard }; crews 1 at yard; <a scenario>"),
    "start 1": ("<a scenario>", "progress { main <progress> by fitters }"),
    "back 3": ("<a scenario>", "progress { main <progress> }"),
    "by fitters": ("<a scenario>", "progress { main start 1 <progress> }"),
    "member 1": ("<a scenario>", "progress { main start 1 by fitters <progress> }"),
}

each_owner = pytest.mark.parametrize("owner", fields.OWNERS, ids=lambda owner: owner.noun)
each_field = pytest.mark.parametrize(
    ("owner", "field"),
    [
        pytest.param(owner, field, id=f"{field.word} of {owner.noun}")
        for owner in fields.OWNERS
        for field in owner.fields.values()
    ],
)


def scenario_with(owner, text):
    template = TEMPLATE.replace(*NEEDS.get(text, ("", "")))
    return parse(re.sub(r"<[a-z ]+>", "", template.replace(f"<{owner.noun}>", text)))


def manual_rows(owner):
    """The cells of the owner's table, with links as their text."""
    manual = re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", MANUAL.read_text("utf-8"))
    [table] = re.findall(
        rf"^\| \w+ of {owner.noun} \| meaning \| default \|\n.*\n((?:\|.*\n)+)", manual, re.M
    )
    return [row.strip("| ").split(" | ") for row in table.splitlines()]


@pytest.mark.parametrize(
    "owner", [*fields.OWNERS, fields.FRAGILITY, fields.CURVE, fields.CHOICE], ids=lambda owner: owner.noun
)
def test_the_manual_has_the_same_rows(owner):
    assert manual_rows(owner) == [
        [f"`{field.usage}`", field.help, field.absent or spelling(field.type, field.default)]
        for field in owner.fields.values()
    ]


@each_owner
def test_the_ir_has_the_same_defaults(owner):
    defaults = {each.name: each.default for each in dataclasses.fields(RECORDS[owner])}
    held = {field.attribute: field.default for field in owner.in_ir}
    assert held.items() <= defaults.items()
    used_up = {field.attribute for field in owner.fields.values() if not field.in_ir}
    assert used_up.isdisjoint(defaults)


@each_field
def test_the_example_is_read_and_written_back(owner, field):
    scenario = scenario_with(owner, field.usage)
    written = write_scenario(scenario)
    assert parse(written) == scenario
    if field.in_ir:
        assert re.search(rf"{re.escape(field.usage)}\s", written)


def test_a_settings_word_has_one_terminal():
    assert fields.SETTINGS.fields.keys().isdisjoint(fields.NETWORK.fields)
    assert {TERMINALS[word] for word in fields.NETWORK.fields} == {"NETWORK_SETTING", "MODEL"}
