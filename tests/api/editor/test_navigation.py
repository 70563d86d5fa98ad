from pathlib import Path

import pytest
from editing import INCLUDE, TOWN, opened

from fairmend.dsl.spans import spelling
from fairmend.editor.navigation import definition, hover
from fairmend.editor.rename import RenameError, rename
from fairmend.editor.text import edited


@pytest.mark.parametrize(
    ("text", "declared"),
    [
        ("disruption { ma‸in }", "main: plant"),
        ("disruption { water.pum‸p }", "pump, north"),
        ("disruption { power.‸pump }", "pump\n  link line"),
        ("disruption { east -- pump‸ }", "pump\n  link line"),
        ("disruption { links(po‸wer) }", "power {"),
        ("travel on power\ncrews { c: 1 at pu‸mp }", "pump\n  link line"),
        ("progress { main by fit‸ters }", "fitters: 2"),
        ("disruption { main work 1 to tr‸unk h }", "trunk = 100"),
        ("network n { node a at (1, tr‸unk) }", "trunk = 100"),
        ("let big = tr‸unk", "trunk = 100"),
        ('include "to‸wn.mend"', "let trunk"),
        ("network n { ring(3) }\ndisruption { n.n‸1 }", "ring(3)"),
    ],
)
def test_a_name_leads_to_its_declaration(tmp_path, text, declared):
    _, view, offset = opened(tmp_path, INCLUDE + text)
    span = definition(view, offset)
    assert span.source.text[span.start :].startswith(declared)


@pytest.mark.parametrize(
    ("text", "word", "said"),
    [
        ("crews { c: 1 a‸t ??", "at", "Where its members begin, if they travel. Default: nowhere."),
        ("disruption { main a‸t", "at", "Its site, for crews that travel."),
        ("disruption { main REMAIN‸ING 3%", "REMAINING", "Default: 0%."),
        ("network n { capa‸city 1 }", "capacity", "each link that gives none. Default: unlimited."),
        ("dep‸ends a on b", "depends", "one of its supporters"),
        ("horizon tr‸unk", "trunk", "let trunk = 100\n```\n\nDeclared at line 1 of `town.mend`."),
    ],
)
def test_hover(tmp_path, text, word, said):
    _, view, offset = opened(tmp_path, INCLUDE + text)
    span, about = hover(view, offset)
    assert spelling(span) == word
    assert said in about


def renamed(folder, text, name, **saved):
    workspace, view, offset = opened(folder, INCLUDE + text, **saved)
    edits = rename(workspace, view, offset, name)
    return {Path(path).stem: edited(own[0].span.source.text, own) for path, own in edits.items()}


def test_rename_reaches_every_scenario_that_shares_the_name_and_no_other(tmp_path):
    texts = renamed(
        tmp_path,
        "depends power.pu‸mp on east # pump\nseed ?",
        "no 2",
        storm=INCLUDE + "disruption { east -- pump; water.pump }",
        worse='include "storm.mend"\ncrews { pump: 1 at power."pump" }',
        apart="# " + INCLUDE + "network power { node pump }",
    )
    assert texts == {
        "open": INCLUDE + 'depends power."no 2" on east # pump\nseed ?',
        "town": TOWN.replace("pump\n  link line: east -- pump", '"no 2"\n  link line: east -- "no 2"'),
        "storm": INCLUDE + 'disruption { east -- "no 2"; water.pump }',
        "worse": 'include "storm.mend"\ncrews { pump: 1 at power."no 2" }',
    }


def test_a_value_is_renamed_apart_from_a_node_of_its_name(tmp_path):
    texts = renamed(tmp_path, "network n { node trunk supply tr‸unk }", "wide")
    assert texts == {
        "open": INCLUDE + "network n { node trunk supply wide }",
        "town": TOWN.replace("trunk", "wide"),
    }


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("disruption { ma‸in }", "north", "already has a node or link `north`"),
        ("disruption { ma‸in; line }", "line", "2 networks have `line`"),
        ("disruption { ma‸in; spur after main ?? }", "x", "may hide a use of `main`"),
        ("disruption { ma‸in }", " ", "cannot be empty"),
        ("disruption { water.no‸ne }", "x", "is not declared"),
        ("network n { ring(3); node n‸1, z; link n1 -- z }", "x", "from a call"),
        ('include "stdlib:abilene"\ndisruption { links(n‸et) }', "x", "belongs to the library"),
    ],
)
def test_an_unsafe_rename_is_refused(tmp_path, text, name, reason):
    with pytest.raises(RenameError, match=reason):
        renamed(tmp_path, text, name)
