import os

import pytest

from fairmend.dsl.diagnostics import ScenarioError, position
from fairmend.dsl.epanet.contents import read_inp
from fairmend.dsl.epanet.text import EpanetError, Scope, safe_text
from fairmend.stdlib.loading import load

INP = """[JUNCTIONS]
1 0 2 day
[RESERVOIRS]
lake 30
[PIPES]
1 lake 1 10 100 100 0 CV
[PATTERNS]
day 1 2
[OPTIONS]
UNITS LPS
DEMAND MULTIPLIER 4
"""
MEND = """network w {
  model hydraulic "w.inp"
  node lake supply 1
  node "1"
  link "link 1": lake -> "1"
}
demands w { any -> "1" amount 5 }
"""


def test_a_demand_is_its_mean_times_the_multiplier():
    water = read_inp(INP + "[TAGS]\nNODE 1 clinic\n[EXTRAS]\nx", "w.inp")
    assert [(node.id, node.demand, node.tag) for node in water.nodes] == [
        ("1", 12, "clinic"),
        ("lake", 0, ""),
    ]
    assert (water.sources, water.flow_unit) == ({"lake"}, "LPS")


@pytest.mark.parametrize(
    "naming",
    [
        "[OPTIONS]\nHYDRAULICS USE other",
        "[OPTIONS]\nhydr SAVE other",
        '"[options]"\n" Hydraulics" USE other',
        "[OPTIONS]\rMAP other",
        "[REPORT]\nFILE other",
        "[BACKDROP]\nFILE other",
        "[OPTIONS]\nTRIALS 9 ;" + " " * 1013 + "HYDRAULICS USE other",
    ],
)
def test_a_file_names_no_other_and_leaves_the_working_folder_alone(naming, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.utime(tmp_path, (0, 0))
    assert "other" not in "".join(safe_text(INP + naming, "w.inp", Scope.WHOLE).lines)
    assert len(read_inp(INP + naming, "w.inp").nodes) == 2
    assert tmp_path.stat().st_mtime == 0


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("[PIPES]\n2 lake sea 1 1 1", "w.inp, line 13: undefined node sea"),
        ("[PIPES]\n2 lake " + "x" * 500, "w.inp, line 13: .* too long"),
        ('[PIPES]\n2 "lake', "w.inp, line 13: .* quote"),
        ("[RULES]\nRULE 1\nIF rain", "w.inp, line 14: syntax error"),
        ("[JUNCTIONS]\nalone 0", "unconnected node with ID: alone"),
        ("[DEMANDS]\n1 nan", "`1` is not finite"),
    ],
)
def test_a_fault_is_named_with_its_place(more, said):
    with pytest.raises(EpanetError, match=said):
        read_inp(INP + more, "w.inp")


def test_padding_is_not_part_of_the_text(tmp_path):
    data = INP.encode() + b"\0" * 100
    (tmp_path / "w.inp").write_bytes(data)
    (tmp_path / "w.mend").write_text(MEND)
    assert load(tmp_path / "w.mend").networks[0].hydraulics.text == INP


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ('node "1"', 'node "1", well', 4, "has no node `well`"),
        ('"link 1"', "main", 5, "has no link `main`"),
        ('node "1"', 'node "1"; node twin id "1"', 4, "repeat an ID"),
        ('link "link 1": lake -> "1"', "", 2, "lacks the EPANET file's link"),
        ('lake -> "1"\n', 'lake -- "1"\n', 5, "another direction"),
        ('lake -> "1"\n', '"1" -> lake\n', 5, "another direction"),
        ('node "1"', 'node "1" supply 1', 4, "has no source at"),
        ("lake supply 1", "lake", 3, "has a source at"),
        ('any -> "1"', "any -> lake", 7, "a tank or a source"),
        ('any -> "1"', "any -> lake", 4, "and the network has none"),
    ],
)
def test_a_mismatch_is_an_error_at_its_line(tmp_path, old, new, line, said):
    (tmp_path / "w.inp").write_text(INP)
    (tmp_path / "w.mend").write_text(MEND.replace(old, new))
    with pytest.raises(ScenarioError) as raised:
        load(tmp_path / "w.mend")
    assert [position(error.span)[0] for error in raised.value.diagnostics if said in error.message] == [line]
