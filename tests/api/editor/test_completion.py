import pytest
from editing import INCLUDE, opened

from fairmend.dsl.syntax.keywords import STATEMENT_WORDS
from fairmend.editor.completion import completions
from fairmend.editor.cursor import cursor_at


def offered(folder, text):
    _, view, offset = opened(folder, INCLUDE + text)
    cursor = cursor_at(view.file, offset)
    return [offer.text for offer in completions(view, cursor)] if cursor else []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dis‸", "disruption"),
        ("crews { a: 1 }; tra‸", "travel on"),
        ("travel ‸", "on"),
        ("travel on ‸", "water|power"),
        ("demands ‸", "water|power"),
        ("objective maxflow ‸", "then mmf|then mmf by share"),
        ("horizon ‸", "trunk"),
        ("let big = ‸", "trunk|unlimited"),
        ("period 1 ‸", "s|min|h|d"),
        ('include "tow‸"', '"town.mend"|"stdlib:town"'),
        ("depends water.pump ‸", "on"),
        ("depends water.pump on power.‸", "east|pump"),
        ("network n {\n  mo‸", "model"),
        ("network n { model d‸ }", "distance|dc|hydraulic"),
        ("network n { node ‸ }", ""),
        ("network n { node a ‸ }", "at|supply|elevation|id"),
        ("network n { node supply supply ‸ }", "trunk|unlimited"),
        ("network n { node a, b; link a ‸ }", "--|->|<->"),
        ("network n { node a, b; link x: a --‸ }", "a|b"),
        ("network n { node a, b; link a -- b valves ‸ }", "a|b"),
        (
            "network n { node a, b; link a -- b capacity 5 id x ‸ }",
            "time|reactance|length|diameter|roughness|isolate|valves|via",
        ),
        ("network n { ring(3) ‸ }", "capacity|time|reactance"),
        ("demands power { ‸ }", "any|east|pump|sndlib|all_pairs|each_node"),
        ("demands power { any -> pump ‸ }", "amount|users|tier|priority|area"),
        ("demands water { any -> J‸ }", '"J-1"'),
        ("disruption { pum‸ }", "water.pump|water.pump -- north|power.pump"),
        ("disruption { power.‸ }", "east|pump|line"),
        ("disruption { water.‸ }", 'plant|pump|north|"J-1"|main|pump -- north|spur'),
        ("disruption { water.pump -- ‸ }", 'plant|pump|north|"J-1"'),
        ("disruption { main by fitters, ‸ }", "fitters|linemen"),
        ("disruption { main work 2 after spur, ma‸ }", "main"),
        ("disruption { main work 1 to ‸ }", "trunk"),
        ("disruption { random_links(‸) }", "water|power"),
        ("travel on power\ndisruption { main at ‸ }", "east|pump"),
        ("crews { a: 1 ‸ }", "from|hours|days|until|at"),
        ("progress { main start 1 ‸ }", "back|by|member"),
        ("seed 1 # dis‸", ""),
    ],
)
def test_it_offers_what_fits(tmp_path, text, expected):
    assert "|".join(offered(tmp_path, text)) == expected


def test_every_statement_is_offered(tmp_path):
    assert [offer.split()[0] for offer in offered(tmp_path, "‸")] == list(STATEMENT_WORDS)
