"""Fragilities, alternatives and choices in an editor."""

import pytest
from editing import INCLUDE, opened

from fairmend.editor.completion import completions
from fairmend.editor.cursor import cursor_at
from fairmend.editor.outline import outline
from fairmend.editor.rename import rename
from fairmend.editor.text import edited

TEXT = f"""{INCLUDE}fragility soft {{ hit: rate 1 }}
fragility firm like soft {{ hit: rate 0.1 }}
disruption quake {{ main fragility soft intensity 1 }}
stock {{ parts: 1 }}
choices {{ wall: harden main to soft cost 1; more: buy parts cost 1 }}
"""


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("take wall, ‸", ["wall", "more"]),
        ("one ‸", ["of"]),
        ("one of ‸", ["quake"]),
        ("fragility new like ‸", ["soft", "firm"]),
        ("fragility new { hit: med‸ }", ["median"]),
        ("fragility new { hit: median 1 bet‸ }", ["beta"]),
        ("disruption { spur fragility ‸ }", ["soft", "firm"]),
        ("choices { k: ‸ }", ["harden", "build", "base", "hire", "buy"]),
        ("choices { k: hire ‸ }", ["fitters", "linemen"]),
        ("choices { k: buy ‸ }", ["parts"]),
        ("choices { k: build power.‸ }", ["east", "pump", "line"]),
        ("choices { k: harden main ‸ }", ["to", "cost"]),
        ("choices { k: harden main to ‸ }", ["soft", "firm"]),
    ],
)
def test_what_fits_is_offered(tmp_path, typed, expected):
    _, view, offset = opened(tmp_path, TEXT + typed)
    assert [offer.text for offer in completions(view, cursor_at(view.file, offset))] == expected


@pytest.mark.parametrize("name", ["soft", "quake", "wall", "parts"])
def test_a_name_is_renamed_wherever_it_stands(tmp_path, name):
    text = TEXT + "one of quake 5%; take wall"
    workspace, view, _ = opened(tmp_path, text)
    [edits] = rename(workspace, view, text.rindex(name), "other").values()
    assert edited(text, edits) == text.replace(name, "other")
    assert [entry.name for entry in outline(view.file)[-2:]] == ["one of quake 5%", "take wall"]
