"""A state that EPANET cannot balance is named wherever its plan is used."""

from pathlib import Path

import pytest
from commandline import run, run_json
from studying import conduct, design_of

import fairmend
from fairmend.reports.study.words import standing
from fairmend.runtime.flows.hydraulic.steady_state import SteadyState

SCENARIO = """
network w {
  model hydraulic "w.inp"
  node lake supply 1; node home
  link main: lake -- home; link twin: lake -- home
}
demands w { any -> home amount 8 }
disruption { main }
"""
INP = "[RESERVOIRS]\nlake 50\n[JUNCTIONS]\nhome 0 1\n[PIPES]\nmain lake home 9 9 99\ntwin lake home 9 9 99\n"
NAMED = "EPANET could not balance network `w` with `main` out of service"


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    """Small networks always balance, so a stand-in fails wherever a link is closed."""
    real = SteadyState.balance

    def balance(self, loading, *, with_links):
        return None if loading.closed.any() else real(self, loading, with_links=with_links)

    monkeypatch.setattr(SteadyState, "balance", balance)
    monkeypatch.chdir(tmp_path)
    Path("w.inp").write_text(INP)
    Path("w.mend").write_text(SCENARIO)


@pytest.mark.parametrize("words", ["solve w.mend", "compare w.mend", "explain w.mend home"])
def test_each_command_warns(words):
    assert f"warning: {NAMED}" in " ".join(run(*words.split()).stderr.split())


@pytest.mark.slow
def test_the_json_and_the_report_name_it():
    compared = run_json("compare", "w.mend", "--report", "w.html")
    assert all(plan["warnings"][0].startswith(NAMED) for plan in compared["plans"])
    assert "Where the physics failed" in Path("w.html").read_text()


@pytest.mark.parametrize("function", [fairmend.solve, fairmend.compare])
def test_python_warns(function):
    with pytest.warns(UserWarning, match=NAMED):
        function(fairmend.load("w.mend"))


def test_a_study_counts_and_names_it(tmp_path):
    design = design_of(SCENARIO, draws=1, crews=["1"], objectives=["mmf"])
    summary, _ = conduct(tmp_path / "s", design)
    assert (summary.counts.unproved, summary.counts.unbalanced) == (1, 1)
    assert NAMED in " ".join(standing(summary))
