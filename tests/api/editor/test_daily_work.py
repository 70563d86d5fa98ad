"""The editor in surveys, measures, stock and leaks."""

import pytest
from editing import INCLUDE, opened

from fairmend.dsl.spans import spelling
from fairmend.editor.completion import completions
from fairmend.editor.cursor import cursor_at
from fairmend.editor.navigation import definition, hover
from fairmend.editor.outline import outline
from fairmend.editor.rename import rename
from fairmend.editor.text import edited

HEAD = INCLUDE + "horizon 9; stock { hose: 5 }; measures { tanker: serves homes 1 }\n"


@pytest.mark.parametrize(
    ("text", "offered", "withheld"),
    [
        ("extend ‸", "water", "hose"),
        ("extend water { ‸ }", "link", "model"),
        ("extend water { link north -- ‸ }", "plant", "east"),
        ("extend water { link north -- pump length 3 ‸ }", "ft", "cm2"),
        ("survey { main ‸ }", "whole", "chance"),
        ("survey { main leak 3 ‸ }", "cm2", "ft"),
        ("survey { main optional ‸ }", "work", "optional"),
        ("survey { main optional uses ‸ }", "hose", "work"),
        ("measures { main ‸ }", "uses", "remaining"),
        ("measures { t: ‸ }", "serves", "main"),
        ("measures { t: serves ‸ }", "homes", "north"),
        ("measures { t: serves water.‸ }", "homes", "north"),
        ("measures { t: serves water.homes 2 ‸ }", "work", "homes"),
        ("measures { t: serves homes 2 by ‸ }", "fitters", "work"),
        ("crews { night: 1 days mon, ‸ }", "tue", "until"),
        ("progress { ‸ }", "isolate", "start"),
        ("progress { isolate ‸ }", "tanker", "start"),
        ("progress { isolate main ‸ }", "start", "main"),
    ],
)
def test_what_is_offered(tmp_path, text, offered, withheld):
    _, view, offset = opened(tmp_path, HEAD + text)
    texts = [offer.text for offer in completions(view, cursor_at(view.file, offset))]
    assert offered in texts
    assert withheld not in texts


@pytest.mark.parametrize(
    ("text", "name", "times"),
    [
        ("disruption { main uses ho‸se 2 }", "hose", 2),
        ("disruption { main after tan‸ker }", "tanker", 2),
        ("measures { t: serves water.ho‸mes 1 }", "homes", 2),
        ("extend water { link tie: plant -- north }; measures { t‸ie }", "tie", 2),
        ("let n_1 = 2; measures { t: serves homes n_1 uses hose n‸_1 }; stock { k: n_1 }", "n_1", 4),
    ],
)
def test_a_name_is_found_and_renamed(tmp_path, text, name, times):
    workspace, view, offset = opened(tmp_path, HEAD + text)
    assert spelling(definition(view, offset)) == name
    renamed = edited(view.file.source.text, rename(workspace, view, offset, "other")[view.path])
    assert (renamed.count("other"), renamed.count(name)) == (times, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sur‸vey {}", "What was seen"),
        ("survey { main wh‸ole }", "found undamaged"),
        ("measures { t: ser‸ves homes 1 }", "on the spot"),
    ],
)
def test_a_word_is_explained(tmp_path, text, words):
    _, view, offset = opened(tmp_path, HEAD + text)
    assert words in hover(view, offset)[1]


def test_the_outline_has_stocks_and_measures(tmp_path):
    _, view, _ = opened(tmp_path, HEAD)
    assert [child.name for entry in outline(view.file) for child in entry.children] == ["hose", "tanker"]
