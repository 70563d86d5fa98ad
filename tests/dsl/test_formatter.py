"""The style by example, its two promises as properties, and the project's own scenarios held to it."""

import random
import re
import textwrap
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairmend.dsl import statement_style
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.formatter import format_text
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import load, parse

ROOT = Path(__file__).parents[2]
FENCE = re.compile(r"^( *)```mend[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)

# Tokens have spaces between them, and `~` is a space within one. Words in lower case are keywords.
STATEMENTS = """
let Big = 1.50e2 | let Far = 2 km | let Open = unlimited | let X = -1
network Link { | capacity Big | node Node , "a~#~b;}" at (+1.,~.5) supply unlimited | node ANY at ( X , 2 )
link Work : Node -> ANY capacity Open via (1,~2),~(3,~4) id UNLIMITED | link Node <-> "a~#~b;}" | }
network Réseau { | model distance | grid ( 2 , 2 , kind : -- ) time 25 min | node "r1c1" supply 1 | }
demands Link { | any -> ANY amount 007 | D : ANY -> Node amount 1 users 3 | } | demands Réseau { | }
depends Link . ANY on Réseau . "r1c1"
disruption { | Link . Work work 1 to 3 h remaining 30.0 % by By from 2027-01-04~08:00
Node -- "a~#~b;}" after Work | random_links ( Réseau , 50 % ) | }
crews { | By : 2 hours 06:00 to 18:00 | } | period 1 h | start 2027-01-04T06:00 | objective mmf by share
"""
SPACES = [" ", "  ", "\t", "\xa0", " \u200b"]
ENDS = [
    "\n",
    ";",
    " ;; ",
    "\n\n\n",
    "\r\n",
    "\r",
    " # note N \n",
    "\n#N {;\n\n",
    ";\n\ufeff\n",
    "#N#\n  #N\n",
]


def scrambled(rng):
    """The scenario with any spacing, case and comments that leave its meaning alone."""
    text = rng.choice(["", *ENDS])
    for statement in re.split(r" \| |\n", STATEMENTS.strip()):
        for token in statement.split():
            if token in ",:.%()=" and rng.random() < 0.5:
                text = text.rstrip("".join(SPACES))
            elif token == "{":
                text += rng.choice(["", "", *ENDS])
            is_keyword = re.fullmatch("[a-z_]+", token)
            text += rng.choice([token, token.upper(), token.title()]) if is_keyword else token
            text += rng.choice(SPACES)
        text += rng.choice([*ENDS, *[";"] * 10, *[""] * 10 * (token in "{}")])
    numbers = iter(range(10_000))
    return re.sub(r"(?<=[# ])N\b", lambda _: str(next(numbers)), text.replace("~", " "))


def comments(text):
    return [found.rstrip() for found in re.findall(r"#[^\r\n]*", re.sub(r'"[^"\n]*"', "", text))]


def numbers(text):
    return re.findall(r"[+-]?[\d.]*\d[\d.e]*", text)


@pytest.mark.slow
@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.integers(0, 2**32))
def test_it_keeps_the_meaning_and_is_idempotent(seed):
    text = scrambled(random.Random(seed))
    formatted = format_text(text)
    assert parse(formatted) == parse(text)
    assert format_text(formatted) == formatted
    assert comments(formatted) == comments(text)
    assert numbers(formatted) == numbers(text)


@pytest.mark.slow
@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 2**32))
def test_a_damaged_text_is_refused_or_keeps_its_errors(seed):
    rng = random.Random(seed)
    text = scrambled(rng)
    at = rng.randrange(len(text))
    text = text[:at] + rng.choice(["", "", *'{};#",.x 1\n']) + text[at + rng.randrange(4) :]
    try:
        formatted = format_text(text)
    except ScenarioError as error:
        assert error.diagnostics
        assert {each.code for each in error.diagnostics} <= set(outcome(text))
    else:
        assert outcome(formatted) == outcome(text)
        assert format_text(formatted) == formatted


def outcome(text):
    try:
        return parse(text)
    except ScenarioError as error:
        return sorted(each.code for each in error.diagnostics)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("", ""),
        ("\n ;\n", ""),
        ("  # alone  ", "# alone\n"),
        ("LET Big=1.50E2;Horizon  007;", "let Big = 1.50E2; horizon 007\n"),
        ("crews{a:1;b :2}crews{ }", "crews { a: 1; b: 2 }\ncrews {}\n"),
        ("\n\nseed 1\n\n\n\nnow 2\n\n", "seed 1\n\nnow 2\n"),
        ("network w\n{\n\n\tnode a\n\n# b\n\n}", "network w {\n  node a\n\n  # b\n}\n"),
        ("seed 1; crews { a: 1; b: 1\nc: 2 } now 2", "seed 1\ncrews {\n  a: 1; b: 1\n  c: 2\n}\nnow 2\n"),
        ("crews # one\n{ # two\na: 1 }", "crews {   # one\n  # two\n  a: 1\n}\n"),
        ("seed 1 # a\nhorizon 10# b\n\nnow 2 #c", "seed 1       # a\nhorizon 10   # b\n\nnow 2   #c\n"),
        ("seed 1\r\nnow 2\nstart 2027-01-04 \t6:00", "seed 1\r\nnow 2\r\nstart 2027-01-04 6:00\r\n"),
        ("STOCK{Hose:Unlimited}", "stock { Hose: unlimited }\n"),
        ("network w{GRID (3,4)CAPACITY Unlimited}", "network w { grid(3, 4) capacity unlimited }\n"),
        ("network w{link a--b via(1 ,2),( x,4.)}", "network w { link a -- b via (1, 2), (x, 4.) }\n"),
        ("disruption{w . A Work 2H remaining 5 %}", "disruption { w.A work 2 h remaining 5% }\n"),
        ('demands W{ANY->Any;"ANY"->b}', 'demands W { any -> Any; "ANY" -> b }\n'),
        ("disruption { a after B Model C }", "disruption { a after B Model C }\n"),
    ],
)
def test_the_style(written, expected):
    assert format_text(written) == expected


def test_a_long_line_does_not_push_out_the_comments_beside_it():
    text = f'include "{"x" * 90}"   # long\nseed 1   # short\n'
    assert format_text(text) == text


@pytest.mark.parametrize("text", ["}", "crews {", "crews { crews { } }", "horizon", 'include "a', "{"])
def test_a_syntax_error_is_raised_with_its_place(text):
    with pytest.raises(ScenarioError, match=r"slip\.mend:1:"):
        format_text(text, "slip.mend")


def test_statements_of_one_shape_are_parsed_once(monkeypatch):
    parsed = []
    parse_alone = statement_style.parse_alone
    monkeypatch.setattr(
        statement_style, "parse_alone", lambda *given: parsed.append(1) or parse_alone(*given)
    )
    format_text("network w {\n" + "".join(f"link a{n} -- b capacity {n}\n" for n in range(500)) + "}")
    assert len(parsed) == 2


@pytest.mark.parametrize("folder", ["examples", "stdlib"])
def test_our_scenarios_are_in_the_style(folder):
    texts = {path: path.read_text("utf-8") for path in (ROOT / folder).rglob("*.mend")}
    assert texts
    assert {path: format_text(text) for path, text in texts.items()} == texts


def test_the_manuals_scenarios_are_in_the_style():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    texts = [textwrap.dedent(found[2]) for page in pages for found in FENCE.finditer(page.read_text("utf-8"))]
    assert texts
    assert [format_text(text) for text in texts] == texts


@pytest.mark.parametrize("name", ["mixed-1", "mixed-5", "mixed-10", "travel-1", "progress-1", "dc-1"])
def test_the_writer_writes_in_the_style(name):
    text = write_scenario(load(ROOT / "tests" / "field_cases" / f"{name}.mend"), comment="One\n\n  two ")
    assert format_text(text) == text
