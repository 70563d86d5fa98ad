"""Holds the words of the TextMate grammar to the language's. editors/vscode/test runs the grammar itself."""

import json
import re
import tomllib
from pathlib import Path

import pytest

from fairmend.dsl import fields
from fairmend.dsl.calendar import SECONDS_IN
from fairmend.dsl.ir import Model, Objective
from fairmend.dsl.syntax.keywords import BLOCK_WORDS, NETWORK_WORDS, STATEMENT_WORDS, TERMINALS
from fairmend.dsl.units import SIZES

ROOT = Path(__file__).resolve().parents[3]
EXTENSION = ROOT / "editors" / "vscode"
RULES = json.loads((EXTENSION / "syntaxes" / "mend.tmLanguage.json").read_text(encoding="utf-8"))[
    "repository"
]
ITEMS = [owner for owner in (*fields.OWNERS, fields.SURVEY) if owner not in (fields.NETWORK, fields.SETTINGS)]
OPTIONS = {word for owner in ITEMS for word in owner.fields}
PHRASE_WORDS = {*" ".join(Objective).split(), "on", "at", "of"}


def words(*rules):
    lists = re.findall(r"\(\?i:([a-z2|]+)\)", json.dumps([RULES[rule] for rule in rules]))
    return {word for each in lists for word in each.split("|")}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("network block fragility choices", BLOCK_WORDS),
        ("statement setting let phrase", {*STATEMENT_WORDS, *PHRASE_WORDS, *SECONDS_IN}),
        ("network-item network-setting model", {*NETWORK_WORDS, *Model, "pressure", *SECONDS_IN}),
        ("flag number-option other-option", {*OPTIONS, "to", *SECONDS_IN}),
        ("heading-option untimed", fields.FRAGILITY.fields),
        ("curve-option", fields.CURVE.fields),
        ("verb choice-option", {*fields.CHOICES, "to", "cost"}),
        ("number", {*SECONDS_IN, *SIZES}),
    ],
)
def test_the_grammar_has_the_words_of_the_language_and_no_others(rules, expected):
    assert words(*rules.split()) == set(expected)


def test_no_keyword_of_the_parser_is_left_out():
    assert TERMINALS.keys() <= words(*RULES)


def test_the_extension_has_the_version_of_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert (
        json.loads((EXTENSION / "package.json").read_text(encoding="utf-8"))["version"] == project["version"]
    )
