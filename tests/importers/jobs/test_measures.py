"""Measures from conditions, from a model's ties, and from candidate sites."""

import pytest
from importing import both_ways, geojson, imported, line, point, refusal, save
from network_samples import FEEDER_M, TOWN_INP

import fairmend
from fairmend.dsl.ir import Serves, Stock, Use

TOWN = "t.csv --sources s.csv --demands d.csv --horizon 9"
WITH_TIE = FEEDER_M.replace("0 0 0 0 0 0 1];", "0 0 0 0 0 0 1; 1 2 0.01 0.02 0 0 0 0 0 0 0];")


@pytest.fixture(autouse=True)
def _town(_in_scratch_folder):
    save("t.csv", "id,from,to,status,km\nA,a,b,closed,2\nB,b,c,closed,3\nT,a,c,open,4\n")
    save("s.csv", "node,supply\na,9\n")
    save("d.csv", "name,node,amount\nfarm,b,2\nclinic,c,3\n")
    save("g.csv", "name,node,supply,work\nyard,c,3,\n,b,1,90 min\nidle,b,0,\nlost,,7,\n")


def measures(result):
    return {job.element.name: job for job in result.scenario.jobs if job.measure}


def test_a_condition_makes_measures_that_nothing_damages():
    assert "as in --measures \"status = 'open'\"" in refusal(TOWN, "--ties")
    result = imported(TOWN, "--measures \"status = 'open'\" --measure-work km --damaged 'km > 2'")
    assert result.work == {"B": 1, "T": 4} and list(measures(result)) == ["T"]
    assert "1 repair of links that are measures, which nothing damages (line 4)" in result.log
    assert "1 link to repair, 1 period of work" in result.log


def test_nodes_as_measures():
    assert list(measures(imported(TOWN, "--measure-nodes \"name = 'b'\""))) == ["b"]


def test_a_lane_that_is_a_measure_is_not_merged_with_its_opposite():
    save("w.csv", "id,from,to,oneway,spare\nA,a,b,yes,no\nB,b,a,yes,yes\n")
    result = imported("w.csv --measures spare --horizon 3")
    assert set(result.links) == {"A", "B"} and list(measures(result)) == ["B"]


def test_a_branch_out_of_service_is_a_tie_that_a_plan_closes():
    result = imported(save("f.m", WITH_TIE), "--ties --damaged 'id = 1' --work 5 --horizon 8")
    assert result.links["branch 2"].reactance == 0.02
    assert "a feeder is not kept radial" in result.log and "out of service" not in result.log
    assert {r.element: r.restored for r in fairmend.solve(result.scenario).repairs} == {
        "branch 2": 2,
        "branch 1": 7,
    }
    assert "--ties did nothing" in imported(save("f.m", FEEDER_M), "--ties").log


def test_a_closed_pipe_is_a_tie_unless_a_control_opens_it():
    closed = (
        "tie R 3 10 500 130 0 Closed\nauto R 2 10 500 130 0 Closed\n[CONTROLS]\nLINK auto OPEN AT TIME 2\n"
    )
    result = imported(
        save("w.inp", TOWN_INP.replace("[OPTIONS]", closed + "[OPTIONS]")), "--ties --horizon 5"
    )
    assert list(measures(result)) == ["tie"] and "closed for good" not in result.log


def test_generators_feed_their_nodes():
    result = imported(TOWN, "--generators g.csv --period 1h --measure-work 3 --stock generators=1")
    assert result.work == {"yard": 3, "generator b": 2}
    assert (result.nodes["yard"].supply, result.links["yard lead"].head) == (3, "c")
    assert result.scenario.stock == (Stock("generators", 1),)
    assert measures(result)["yard"].uses == (Use("generators"),)
    assert "with no place, and a supply of 7 (line 5)" in result.log and "supply of 0 (line 4)" in result.log


@pytest.mark.parametrize("more", ["", "--model distance --time km", "--time 0 --depots s.csv"])
def test_a_plan_uses_a_generator(more):
    save("g.csv", "name,node,supply\nyard,c,3\n")
    result = imported(TOWN, "--where \"id != 'T'\" --damaged \"id = 'B'\" --work 5 --generators g.csv", more)
    assert [stage.flows["t"]["clinic"] for stage in fairmend.solve(result.scenario).stages][:2] == [0, 3]


def test_a_generator_in_a_power_flow():
    save("g.csv", "bus,supply\n2,0.05\n")
    options = {"generators": "g.csv", "damaged": "true", "work": 5, "horizon": 8}
    plan = fairmend.solve(both_ways(save("f.m", FEEDER_M), **options))
    assert [stage.flows["f"]["2"] for stage in plan.stages] == pytest.approx([0, 0.05, 0.1])


def test_a_tanker_serves_the_nearest_demand_and_not_the_nearest_node():
    geojson("r.geojson", line(0, 0, 20, 0), line(20, 0, 40, 0))
    geojson("s.geojson", point(0, 0))
    geojson("d.geojson", point(40, 0, name="hut", users=1), point(40, 1, name="flats", users=9))
    geojson("k.geojson", point(19, 0, name="T1"))
    town = "r.geojson --sources s.geojson --demands d.geojson --horizon 5 --tankers k.geojson"
    assert "as in --measure-supply 2" in refusal(town)
    result = imported(town, "--measure-supply 2")
    assert (
        measures(result)["T1"].serves == Serves("flats", 2) and "a field `serves` names another" in result.log
    )
    geojson("k.geojson", point(19, 0, name="T1", serves="hut", supply=1))
    assert measures(imported(town))["T1"].serves == Serves("hut", 1)


def test_an_epanet_model_takes_tankers_in_place_of_generators():
    save("w.inp", TOWN_INP)
    save("k.csv", "node,supply\n2,3\n")
    assert "give such sites as --tankers" in refusal("w.inp --generators k.csv --horizon 5")
    scenario = both_ways("w.inp", tankers="k.csv", horizon="1d", period="4h", stock="tankers=1")
    assert (scenario.horizon, scenario.jobs[0].serves) == (6, Serves("2", 3))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("node,supply\nb,1\nz,1\n", "k.csv, line 3: the network has no node `z`"),
        ("node,supply\na,1\n", "k.csv, line 2: there is no demand at `a`"),
        ("serves,supply\nschool,1\n", "k.csv, line 2: there is no demand `school`"),
        ("node,supply\nb,-1\n", "k.csv, line 2"),
        ("node,supply,work\nb,1,soon\n", "k.csv, line 2: `soon` in `work` is not a number"),
        ("node,supply,work\nb,1,2h\n", "k.csv, line 2: the work `2h` is a duration, and needs --period"),
        ("where,supply\nb,1\n", "rename that field `node`"),
    ],
)
def test_a_bad_site_is_refused_at_its_line(text, fault):
    assert fault in refusal(TOWN, "--tankers", save("k.csv", text))


def test_the_hints_lead_on():
    marked = "t.csv --measures 'km > 2'"
    assert "as in --horizon 14" in refusal(marked)
    assert "must be a number of periods or a duration" in refusal(marked, "--horizon soon")
    marked += " --horizon 14"
    assert "all may be used (--stock measures=1)" in imported(marked).log
    assert "as in --stock measures=2" in refusal(marked, "--stock generators=2")
    assert imported(marked, "--stock measures=2").scenario.stock == (Stock("measures", 2),)
    assert "cannot be a range" in refusal(marked, "--measure-work '1 to 2'")
    assert "--stock needs measures" in refusal("t.csv --stock ties=1")
    assert "--measure-supply needs --generators" in refusal(marked, "--measure-supply 1")
    assert "--measure-work was not used" in imported("t.csv --measure-work 2").log
