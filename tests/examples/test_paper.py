"""The paper's experiments have the published sizes, and their tables are written whole."""

import csv
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def tables():
    return SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/paper_tables.py")))


@pytest.mark.parametrize(
    ("name", "size", "down"),
    [
        ("Abilene", (12, 15, 132), [1, 3, 4, 6]),
        ("Atlanta", (15, 22, 210), [2, 4, 7, 9]),
        ("France", (25, 45, 300), [4, 9, 13, 18]),
        ("Nobel-US", (14, 21, 91), [2, 4, 6, 8]),
        ("Janos-US", (26, 42, 650), [4, 8, 13, 16]),
    ],
)
def test_the_sizes_are_the_published_ones(tables, name, size, down):
    scenarios = list(tables.scenarios(name))
    network = scenarios[0].networks[0]
    assert (len(network.nodes), len(network.links), len(network.demands)) == size
    assert {link.capacity for link in network.links} == {1000}
    assert [len(scenario.jobs) for scenario in scenarios] == down


def test_the_tables_are_written_and_the_docs_agree(tables, tmp_path):
    tables.write_tables([tables.run("Abilene", each) for each in tables.scenarios("Abilene")], tmp_path)
    effort, service = (
        list(csv.DictReader((tmp_path / f"paper-{name}.csv").read_text(encoding="utf-8").splitlines()))
        for name in ("effort", "service")
    )
    assert [(row["fair: status"], row["maxflow: status"]) for row in effort] == [("optimal", "optimal")] * 4
    # Each link carries 1000 each way between its ends: 14 links of 15 in period 1, and then all.
    assert float(service[0]["maxflow: flow"]) == approx((14 / 15 + 1) / 2)
    assert "| Abilene | 12 | 15 | 132 | 6 | optimal |" in (tmp_path / "paper-effort.md").read_text("utf-8")
    docs = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    for row in service[:-1]:
        connectivity = float(row["fair: connectivity"])
        flow = float(row["fair: flow"])
        assert f"| Abilene | {row['links down']} | {connectivity:.2f} | {flow:.2f} |" in docs
