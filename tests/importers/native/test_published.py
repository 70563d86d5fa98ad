"""Published models. The counts and the demands are those that other readers find in them."""

import pytest
from importing import imported

import fairmend

GPM = 3.785411784 / 60  # litres a second

# Nodes, links, and the mean demand in the file's unit where it is known.
MODELS = {
    "epanet/Balerma.inp": (447, 454, 1103.9),
    "epanet/CTOWN.INP": (396, 444, 170.3),
    "epanet/MICROPOLIS_v1.inp": (1577, 1619, None),
    "epanet/MOD.inp": (272, 317, 406.9),
    "epanet/Net2.inp": (36, 40, None),
    "epanet/Net3.inp": (97, 119, 690.7 / GPM),
    "epanet/Net6.inp": (3356, 3892, None),
    "epanet/coastal_ky4.inp": (964, 1158, 65.6 / GPM),
    "epanet/io.inp": (5, 6, 11.44 / GPM),
    "epanet/ky10.inp": (935, 1061, 94.7 / GPM),
    "epanet/ky4.inp": (964, 1158, 65.6 / GPM),
    "epanet/latin1.inp": (11, 13, 69.4 / GPM),
    "epanet/modena.inp": (272, 317, 406.9),
    "matpower/case118.m": (118, 186, 4242),
    "matpower/pglib_opf_case118_ieee.m": (118, 186, 4242),
    "matpower/pglib_opf_case118_ieee__api.m": (118, 186, 6874.82),
    "matpower/pglib_opf_case24_ieee_rts.m": (24, 38, 2850),
    "matpower/pglib_opf_case24_ieee_rts__api.m": (24, 38, 5470.45),
    "matpower/pglib_opf_case300_ieee.m": (300, 411, None),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_a_model_imports_and_solves(corpus, name):
    nodes, links, demand = MODELS[name]
    model = imported(corpus / "data" / name)
    assert (len(model.nodes), len(model.links)) == (nodes, links)
    wanted = sum(each.amount for each in model.demands.values())
    assert demand is None or wanted == pytest.approx(demand, rel=1e-3)
    plan = fairmend.solve(model.scenario)
    assert plan.status == "optimal"
    assert 0 < sum(plan.stages[0].flows[model.network.name].values()) <= wanted * (1 + 1e-9)


def test_a_case_with_damage_keeps_its_buses_and_names_the_damage_that_cannot_be_said(corpus):
    case = imported(corpus / "data/matpower/case5_restoration.m")
    assert list(case.nodes) == ["1", "2", "3", "4", "10"]
    assert list(case.work) == ["branch 1", "branch 2", "branch 3"]
    for lost in ("gen 1 and gen 2 was left out, so 210 MW", "gen 3 was left out, so 520 MW"):
        assert lost in " ".join(case.log.split())


def test_a_feeder_in_ohms_and_kilowatts_is_converted(corpus):
    feeder = imported(corpus / "data/matpower/case33bw.m")
    assert sum(each.amount for each in feeder.demands.values()) == pytest.approx(3.715)
    assert feeder.links["branch 1"].reactance == pytest.approx(0.047 / (12.66**2 / 10))
