"""Each mistake gets its code, its place and a hint, and one run reports them all."""

import pickle
import re
from pathlib import Path

import pytest

from fairmend.dsl.diagnostics import Diagnostic, ScenarioError, render, suggest
from fairmend.dsl.load import read_text
from fairmend.stdlib.loading import parse, standard_library

NETWORK = (
    "network w { node a supply 5; node b, north; link l: a -- b capacity 5; link m: b -> north capacity 2 }\n"
)
DEMANDS = "demands w { d: a -> b }\n"


def in_network(item):
    return f"network w {{\n node a, b\n {item}\n}}"


def in_demands(item):
    return f"{NETWORK}demands w {{ {item} }}"


def beside(statement):
    return NETWORK + DEMANDS + statement


def in_disruption(item):
    return beside(f"disruption {{ {item} }}")


def errors(text):
    with pytest.raises(ScenarioError) as caught:
        parse(text)
    return caught.value.diagnostics


def marked(diagnostic):
    return diagnostic.span.source.text[diagnostic.span.start : diagnostic.span.end]


# The text, then the one error's code, the text that it marks, and words of its message or hint.
MISTAKES = [
    ("netwrk w {\n node a\n}\ndemands w { a -> b }", "unknown-statement", "netwrk", "`network`?"),
    ("network w\n node a\n}", "syntax", "", "expected `{`"),
    ("network w {\n node a\ndemands w { }", "unclosed-block", "network", "add `}`"),
    ('{"type": "FeatureCollection", "features": []}', "unknown-statement", "{", "starts with"),
    (in_network("nod c"), "unknown-statement", "nod", "`node`?"),
    (in_network("a -- b"), "unknown-statement", "a", "put `link` first"),
    (in_network("horizon 5"), "syntax", "horizon", "inside a block"),
    (in_network("link a <- b"), "syntax", "<-", "the arrows are"),
    (in_network("link a — b"), "wrong-dash", "—", "em dash"),
    (in_network("link a -- a"), "self-link", "a -- a", "to itself"),
    (in_network("link a -- c"), "unknown-node", "c", "`node c`"),
    (in_network("link a: a -- b"), "repeated-name", "a", "<text>:2:7"),
    (in_network("link l: a -- b; link l: a -- b"), "repeated-name", "l", "<text>:3:7"),
    (in_network('node é, "e\u0301"'), "repeated-name", '"e\u0301"', "already has"),
    (in_network("link a -- b capacity 1,5"), "comma-in-number", "1,5", "decimal point"),
    (in_network("link a -- b capacity 1,000"), "comma-in-number", "1,000", "no separators"),
    (in_network("link a -- b capacity 1\xa0000"), "bad-number", "1\xa0000", "no separators"),
    (in_network("link a -- b capacity 1'000"), "bad-number", "'", "no separators"),
    (in_network("link a -- b capacity 10 kW id x"), "syntax", "kW", "no units"),
    (in_network("link a -- b capacity 5, id x"), "syntax", ",", "no commas"),
    (in_network("link a -- b capacity"), "missing-value", "capacity", "needs a value"),
    (in_network("link a -- b capcity 5"), "unknown-option", "capcity", "`capacity`?"),
    (in_network("link a -- b capacity -1"), "bad-number", "-1", "negative"),
    (in_network("link a -- b capacity nan"), "bad-number", "nan", "finite"),
    (in_network("link a -- b capacity inf"), "bad-number", "inf", "`unlimited`"),
    (in_network("link a -- b capacity 1e999"), "bad-number", "1e999", "too large"),
    (in_network("link a -- b capacity 1e-999"), "bad-number", "1e-999", "too small"),
    (in_network("link a -- b capacity 1e300"), "bad-number", "1e300", "1e+100"),
    (in_network("node J-1"), "needs-quotes", "J-1", '"J-1"'),
    (in_network("node 12b"), "needs-quotes", "12b", '"12b"'),
    (in_network("node Mary's"), "needs-quotes", "'", "double quotes"),
    (in_network("node St Mary"), "syntax", "Mary", "double quotes"),
    (in_network("node St. Mary"), "syntax", ".", "double quotes"),
    (in_network("node “x y”"), "wrong-quote", "“", "curly"),
    (in_network('node "x y”'), "wrong-quote", '"x y”', "curly"),
    (in_network('node "x'), "unclosed-quote", '"x', "never ends"),
    (in_network('node "a\\q"'), "bad-escape", '"a\\q"', "JSON"),
    (in_network('node "\\ud800"'), "bad-escape", '"\\ud800"', "JSON"),
    (in_network("node c at (1,5, 2,5)"), "bad-point", "(1,5, 2,5)", "decimal commas"),
    (in_network("node c at 1, 2"), "bad-point", "1", "(-90.05, 35.15)"),
    (in_network("node c at (1e999, 0)"), "bad-point", "(1e999, 0)", "finite"),
    (in_network('crs "EPSG:4326"; node c at (35, -120)'), "bad-point", "c", "longitude first"),
    (in_network("node c supply 5 supply 6"), "repeated-option", "supply", "twice"),
    (in_network("// note"), "syntax", "/", "`#`"),
    (in_network("link a -- b") + "demands w { a -> b }", "unlimited-demand", "a -> b", "`amount`"),
    (
        in_network("node s supply unlimited") + "demands w { any -> s }",
        "unlimited-demand",
        "any -> s",
        "limits",
    ),
    (in_network("node s supply 0") + "demands w { any -> a }", "no-supply", "any -> a", "supply"),
    (
        in_network("link a -- b; link a -- b") + "disruption { a -- b }",
        "ambiguous-name",
        "a -- b",
        "`a--b (2)`",
    ),
    (in_demands("a -> a"), "self-demand", "a -> a", "to itself"),
    (in_demands("a -- b"), "bad-demand", "--", "one way"),
    (in_demands("a -> any"), "bad-demand", "any", "`any -> a`"),
    (in_demands("a -> nort"), "unknown-node", "nort", "`north`?"),
    (in_demands("a -> North"), "unknown-node", "North", "`north`?"),
    (in_demands("a -> l"), "unknown-node", "l", "is a link"),
    (in_demands("a -> b users 1.5"), "bad-number", "1.5", "whole number"),
    (in_demands("a -> b tier 0"), "bad-number", "0", "1 or more"),
    (in_demands("a -> b priority -2"), "bad-number", "-2", "negative"),
    (in_demands("d: a -> b; d: a -> north"), "repeated-name", "d", "already has a demand"),
    (in_demands("a -> b amount 0") + "objective mmf by share", "needs-amount", "a -> b", "above 0"),
    (in_disruption("l remaining 0.3"), "bad-number", "0.3", "`30%`"),
    (in_disruption("l remaining 101%"), "bad-number", "101%", "to 100%"),
    (in_disruption("l remaining 0,5%"), "comma-in-number", "0,5%", "decimal point"),
    (in_disruption("l work 0"), "bad-number", "0", "1 or more"),
    (in_disruption("l work 5 to 2"), "bad-number", "5 to 2", "`2 to 5`"),
    (in_disruption("l chance 9% to 1%"), "bad-value", "l", "centre"),
    (in_disruption("l after m; m after l"), "circular-after", "l", "`w.l` after `w.m` after `w.l`"),
    (in_disruption("a after l; l after l"), "circular-after", "l", "`w.l` after `w.l`"),
    (in_disruption("l chance 1% after m; m chance 1% after l"), "circular-after", "l", "circle"),
    (in_disruption("l by fiters") + "crews { fitters: 1 }", "unknown-crew", "fiters", "`fitters`?"),
    (in_disruption("l by x") + "crews { x: 0; y: 1 }", "no-crew", "l", "no one in `x`"),
    (in_disruption("l; a -- b"), "repeated-damage", "a -- b", "<text>:3:14"),
    (in_disruption("link l"), "syntax", "l", "without `link`"),
    (in_disruption("w.5"), "needs-quotes", "5", '"5"'),
    (in_disruption("v.l"), "unknown-network", "v", "no network"),
    (in_disruption("w.nrth"), "unknown-element", "nrth", "`north`?"),
    (in_disruption("north -> b"), "unknown-element", "north -> b", "the other way"),
    (in_disruption("a") + "network v { node a }", "ambiguous-name", "a", "`w.a`"),
    (beside("network w { node a }"), "repeated-name", "w", "already a network"),
    (beside("crews {}"), "no-crew", "crews", "nobody"),
    (beside("crews { x: 0 }"), "no-crew", "x", "nobody"),
    (beside("crews { x: 1; x: 2 }"), "repeated-name", "x", "already a crew"),
    (beside("crews { x: 1, y: 2 }"), "syntax", ",", "`;`"),
    (beside("objective mmf by shar"), "unknown-objective", "mmf by shar", "`mmf by share`?"),
    (beside("objective maxflow then mmf by share"), "needs-amount", "d: a -> b", "`amount`"),
    (beside("horizon 3; horizon 4"), "repeated-setting", "4", "<text>:3:9"),
    (beside("horizon 3 days"), "bad-time", "3 days", "`d`"),
    (beside("depends a on l"), "unknown-node", "l", "is a link"),
    (beside("depends a b"), "syntax", "b", "`on`"),
    (beside("}"), "syntax", "}", "closes no block"),
]


@pytest.mark.parametrize(
    ("text", "code", "place", "words"), MISTAKES, ids=[f"{m[1]} {m[2]}" for m in MISTAKES]
)
def test_a_mistake_gets_one_error_at_its_place(text, code, place, words):
    [error] = errors(text)
    assert (error.code, marked(error)) == (code, place)
    assert error.hint
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (NETWORK, "no-demands", "demands w {"),
        (in_demands("north -> a"), "no-path", "`north->a`"),
        (in_network("link a -- b capacity 0") + "demands w { a -> b }", "no-path", "`a->b`"),
        (in_disruption("l after m"), "after-undamaged", "`w.m`"),
        (beside("network v { node a supply 1 }; demands v { any -> a }"), "mixed-units", "mmf by share"),
        (beside("network v { node s supply 1; node t }; depends w.a on v.t"), "never-works", "`w.a`"),
        (beside("network v { grid(2, 2); node r1c3 supply 1 }"), "stray-node", "did you mean"),
        (
            beside("network v { ring(3) }; disruption { nodes_within(v, 1, of: (9, 9)) }"),
            "empty-hazard",
            "nothing",
        ),
    ],
)
def test_warnings(text, code, words):
    [warning] = read_text(text, standard_library()).warnings
    assert (warning.code, warning.severity) == (code, "warning")
    assert words in f"{warning.message} {warning.hint}"


@pytest.mark.parametrize(
    "text",
    [
        beside(""),
        in_disruption("a; b; north; l; m"),
        in_disruption("l remaining 100% by x, y") + "crews { x: 0; y: 1 }",
        in_network("node c; link a -- b; link b -> c capacity 1; link c -> b") + "demands w { a -> c }",
        beside("network v { node a supply 1 }; demands v { any -> a }; objective maxflow"),
    ],
)
def test_what_is_sound_gets_no_warning(text):
    assert read_text(text, standard_library()).warnings == ()


def test_an_empty_scenario_is_an_error():
    [error] = errors("")
    assert error.code == "no-network"
    assert "<text>:1:1" in render(error)


def test_one_run_reports_every_kind_in_order_and_nothing_that_only_follows():
    found = errors("""
        network w {
          node a, b
          node broken supply 1 000
          link l: a -- broken capacity -1
          link m: a -- typo
        }
        demands w { a -> a; any -> b; a -> broken }
        disruption { l; m by nobody }
        objective fair""")
    assert [(error.code, marked(error)) for error in found] == [
        ("bad-number", "1 000"),
        ("bad-number", "-1"),
        ("unknown-node", "typo"),
        ("self-demand", "a -> a"),
        ("unknown-crew", "nobody"),
        ("unknown-objective", "fair"),
    ]


def test_reading_stops_after_a_hundred_errors():
    found = errors("wrong\n" * 1000)
    assert (len(found), found[-1].code) == (101, "too-many-errors")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_how_an_error_is_shown(line_end):
    lines = ["network water {", "  node pump, north", "\tlink ring: pump -- nort capacity 60", "}"]
    [error] = errors(line_end.join(lines))
    assert render(error).splitlines() == [
        "error[unknown-node]: network `water` has no node `nort`",
        "  ┌─ <text>:3:21",
        "3 │   link ring: pump -- nort capacity 60",
        "  │                      ^^^^ did you mean `north`?",
    ]


def test_the_pointer_allows_for_wide_characters():
    [error] = errors("network w { node 東京; link 東京 -- 大阪 }")
    assert render(error).splitlines()[-1].startswith("  │ " + " " * 36 + "^^^^ ")


def test_an_error_with_no_place():
    assert render(Diagnostic("code", "message", hint="try")) == "error[code]: message\n  hint: try"


def test_a_message_is_short_and_cannot_drive_a_terminal():
    nodes = ", ".join(f"n{i}" for i in range(2000))
    [error] = errors(f'network w {{ node {nodes}; link n1 -- "\x1b[2J\u202e{"x" * 900}" }}')
    shown = render(error)
    assert len(shown) < 900
    assert shown.replace("\n", "").isprintable()
    assert "\\u001b[2J" in shown


def test_an_error_can_cross_to_another_process():
    error = ScenarioError(errors("wrong"))
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_suggestions_among_many_names():
    known = [f"junction-{i}" for i in range(20_000)]
    assert suggest("jnuction-17345", known) == "did you mean `junction-17345`?"
    assert suggest("reservoir", known) is None


def test_the_manual_lists_every_code():
    root = Path(__file__).parents[2]
    source = "".join(
        path.read_text("utf-8") for name in ("dsl", "stdlib") for path in (root / name).rglob("*.py")
    )
    makers = r"(?:Diagnostic|BadValue|warning|\.error|\.repeated|\.unknown|\._fail)"
    codes = set(re.findall(makers + r'\(\s*"([a-z-]+)"', source))
    manual = (root / "docs" / "errors.md").read_text("utf-8")
    assert len(codes) > 30
    assert {code for code in codes if f"`{code}`" not in manual} == set()
