"""The EPANET file of a hydraulic network: where it is found, and how its path is written back."""

from pathlib import Path

import pytest
from commandline import run

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import load, parse

INP = "[JUNCTIONS]\n tap 0 1\n[RESERVOIRS]\n well 30\n[PIPES]\n main well tap 100 100 100\n[END]\n"
WATER = """network w {
  model hydraulic "town.inp" pressure 20
  node well supply unlimited; node tap
  link main: well -- tap
}
demands w { tap: any -> tap amount 1 }
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("out").mkdir()
    Path("data/town.inp").write_bytes(INP.encode())
    Path("data/water.mend").write_text(WATER)
    Path("storm.mend").write_text('include "data/water.mend"; disruption { main }')


def test_the_path_starts_from_the_file_that_holds_it(monkeypatch):
    scenario = load("storm.mend")
    hydraulics = scenario.networks[0].hydraulics
    assert (hydraulics.text, hydraulics.pressure) == (INP, 20)
    monkeypatch.chdir("out")
    assert parse(write_scenario(scenario)) == scenario


def test_a_compiled_file_leads_to_it_from_its_own_folder():
    assert run("compile", "storm.mend", "-o", "out/all.mend").exit_code == 0
    assert 'model hydraulic "../data/town.inp" pressure 20\n' in Path("out/all.mend").read_text()
    assert load("out/all.mend") == load("storm.mend")


def test_no_output_replaces_it():
    assert run("compile", "storm.mend", "-o", "data/town.inp").exit_code == 1
    assert Path("data/town.inp").read_text() == INP


def test_padding_at_its_end_is_dropped():
    Path("data/town.inp").write_bytes(INP.encode() + b"\0" * 50)
    assert load("storm.mend").networks[0].hydraulics.text == INP


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("town.inp", "twon.inp", "missing-file", "`town.inp`?"),
        ("town.inp", ".", "unreadable-file", "not a regular file"),
        ('"town.inp"', "town.inp", "bad-value", "in quotes"),
        ("pressure 20", "pressure 0", "bad-number", "above 0"),
        ("pressure 20", "pressure 20 m", "bad-value", "metres"),
        ("well -- tap", "well -- tap capacity 5", "model-mismatch", "`capacity`"),
        ("any -> tap", "well -> tap", "model-mismatch", "named source"),
        (" amount 1", "", "needs-amount", "`model hydraulic`"),
        ("demands w", "disruption { main remaining 5% }; demands w", "model-mismatch", "`remaining`"),
    ],
)
def test_a_mistake_gets_one_error(old, new, code, words):
    Path("data/water.mend").write_text(WATER.replace(old, new))
    with pytest.raises(ScenarioError) as caught:
        load("data/water.mend")
    [error] = caught.value.diagnostics
    assert error.code == code
    assert words in str(caught.value)
    assert error.span.start > 0
