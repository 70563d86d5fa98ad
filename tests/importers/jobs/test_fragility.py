"""Curves, intensities and their units; hazards as alternatives; choices."""

from pathlib import Path

import pytest
import rasterio
from commandline import run
from importing import both_ways, box, geojson, geotiff, imported, line, refusal, save
from network_samples import FEEDER_M, TOWN_INP
from pytest import approx

from fairmend.dsl.choices import take
from fairmend.dsl.curves import Lognormal, Piecewise
from fairmend.importers.jobs.fates import Fate, Offer, merged

SUBSTATION = "hazus_substation_low_anchored"
NODES = f"r.geojson --node-fragility {SUBSTATION} --node-work 2"
PIPES = "q.geojson --hazard grid.xml --work 2 --fragility"
SHAKEMAP = """<?xml version="1.0" encoding="UTF-8"?>
<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">
<grid_specification lon_min="10" lat_min="0" lon_max="10.2" lat_max="0.1" nlon="3" nlat="2"/>
<grid_field index="1" name="LON" units="dd"/><grid_field index="2" name="LAT" units="dd"/>
<grid_field index="3" name="PGA" units="pctg"/><grid_field index="4" name="PGV" units="cms"/>
<grid_field index="5" name="PSA10" units="%g"/>
<grid_data>
10.0 0.1 1 2 3
10.1 0.1 1 2 3
10.2 0.1 1 2 3
10.0 0.0 20 25.4 15
10.1 0.0 42 50.8 35
10.2 0.0 90 99 80
</grid_data>
</shakemap_grid>
"""
CURVES = """ID,Incomplete,Demand-Type,Demand-Unit,LS1-Family,LS1-Theta_0,LS1-Theta_1,LS1-DamageStateWeights,\
LS2-Family,LS2-Theta_0,LS2-Theta_1
S.1,0,Peak Ground Acceleration,g,lognormal,0.2,0.6,,lognormal,0.5,0.4
PWP.1,0,Peak Ground Velocity,inps,multilinear_CDF,"1,50|0,0.5",,0.8 | 0.2,,,
B.1,0,Spectral Acceleration|1.0,g,lognormal,0.4,0.6,,,,
partial,1,Peak Ground Acceleration,g,lognormal,0.2,,,,,
normal,0,Peak Ground Acceleration,g,normal,0.2,0.1,,,,
flat,0,Peak Ground Acceleration,g,lognormal,0.2,,,,,
turned,0,Peak Ground Acceleration,g,lognormal,0.5,0.6,,lognormal,0.2,0.4
falling,0,Peak Ground Acceleration,g,multilinear_CDF,"1,2|1,0",,,,,
"""


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    geojson("r.geojson", line(50, 0, 150, 0, name="A"))
    # A hundredth of a degree on the equator is 1,113.19 m.
    near, far = line(10.04, 0, 10.06, 0, name="A", stuff="CI"), line(11, 0, 11.01, 0, name="B", stuff="PVC")
    geojson("q.geojson", near, far, line(10, 0, 10.01, 0, name="C", stuff="PVC"), crs=None)
    save("grid.xml", SHAKEMAP)
    save("c.csv", CURVES)


def of_damage(result, field="intensity"):
    damages = result.scenario.distribution.damages
    return {d.exposure.elements[0].name: getattr(d, field) for d in damages if d.fragility}


def with_unit(values, unit, name="h.tif"):
    with rasterio.open(geotiff(name, values), "r+") as file:
        file.units = [unit]
    return name


def test_pipes_take_the_largest_velocity_and_their_length_in_the_curves_units():
    assert "is in `pctg`, and `ala_pipe` takes `in/s`; give --intensity pgv" in refusal(PIPES, "ala_pipe")
    result = imported(PIPES, "ala_pipe --intensity pgv")
    assert of_damage(result) == {"A": 20, "C": 10}
    assert of_damage(result, "size") == approx({"A": 2226.39 / 304.8, "C": 1113.19 / 304.8}, rel=1e-5)
    assert "1 link beyond the hazard (feature 2)" in result.log and "unit of --intensity" not in result.log
    assert of_damage(imported(PIPES.replace("xml", "xml:PGV"), "ala_pipe")) == {"A": 20, "C": 10}


def test_a_size_is_converted_if_it_has_a_unit():
    pipes = f"{PIPES} hazus_pipe_brittle --intensity pgv --size"
    assert of_damage(imported(pipes, "'500 m'"), "size")["A"] == 0.5
    assert of_damage(imported(pipes, "3"), "size")["A"] == 3


def test_a_formula_chooses_the_curves_and_nodes_have_their_own():
    choice = "\"if(stuff = 'CI', 'hazus_pipe_brittle', '')\" --intensity pgv"
    result = imported(
        PIPES, choice, f"--node-fragility {SUBSTATION} --node-work '1, 2 to 3, 4, 5 d' --period 12h"
    )
    assert of_damage(result) == {"A": 50.8, "n1": 0.2, "n2": 0.42, "n5": 0.2, "n6": 0.2}
    assert "1 link with no fragility (feature 3)" in result.log
    states = of_damage(result, "fragility")["n1"].states
    assert [state.damage.work for state in states] == [(2, 2), (4, 6), (8, 8), (10, 10)]
    assert states[1].curve == Lognormal(0.29, 0.55)


def test_a_shakemap_serves_plain_conditions_in_its_own_units():
    assert imported("q.geojson --hazard grid.xml --damaged 'pgv > 30'").work == {"A": 1}
    assert "give it, unpacked, as --hazard" in refusal("q.geojson --nodes grid.xml")


def test_an_intensity_alone_damages_no_link():
    for command in ("q.geojson --hazard grid.xml", f"{NODES} --hazard {geotiff('h.tif', [0.1, 0.2])}"):
        result = imported(command)
        assert "the hazard alone damages no link; --fragility, --chance or --damaged" in result.log
        assert result.work.keys().isdisjoint(result.links)
        assert imported(command, "--damaged \"name = 'A'\"").work.keys() & result.links.keys() == {"A"}
        assert "A" in imported(command, "--chance 1").work


def test_a_shakemap_across_the_antimeridian():
    turned = SHAKEMAP.replace('"10"', '"179.9"').replace('"10.2"', '"-179.9"')
    save(
        "grid.xml",
        turned.replace("\n10.0 ", "\n179.9 ").replace("\n10.1 ", "\n180 ").replace("\n10.2 ", "\n-179.9 "),
    )
    geojson("q.geojson", line(-179.91, 0, -179.9, 0, name="A"), crs=None)
    assert of_damage(imported(PIPES, SUBSTATION)) == {"A": 0.9}


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("42 50.8 35", "42 50.8", "grid.xml, line 12: `10.1 0.0 42 50.8` is not a row of 5 numbers"),
        ("42 50.8 35", "42 x 35", "grid.xml, line 12"),
        ("10.2 0.0 90 99 80\n", "", "has 5 points, and its grid 6"),
        ("10.2 0.0", "15 0.0", "has points outside"),
        ('nlon="3"', "", "no `grid_specification`"),
        ('index="4"', 'index="9"', "needs a `grid_field` for each column"),
    ],
)
def test_a_bad_shakemap(old, new, fault):
    assert fault in refusal("q.geojson --hazard", save("grid.xml", SHAKEMAP.replace(old, new)))


def test_a_rasters_own_unit_is_converted():
    assert of_damage(imported(NODES, "--hazard", with_unit([9.80665, 0], "m/s^2"))) == {"n1": 1}
    assert of_damage(imported(NODES, "--hazard", with_unit([0, -1], "ln(g)"))) == {"n1": 1, "n2": 0.367879}
    assert "give each a --hazard-chance" in refusal(
        NODES, "--hazard h.tif --hazard", with_unit([1, 1], "g", "i.tif")
    )
    both = "--hazard h.tif --hazard-chance 1% --hazard i.tif --hazard-chance 1%"
    assert len(imported(NODES, both).scenario.distribution.damages) == 4


@pytest.mark.parametrize(
    ("values", "hint", "intensity"),
    [([42, 9], '"hazard %g"', 0.42), ([-1, -2], '"hazard ln(g)"', 0.367879)],
)
def test_an_absurd_intensity_is_refused_until_its_unit_is_given(values, hint, intensity):
    geotiff("h.tif", values)
    said = refusal(NODES, "--hazard h.tif")
    assert f"--node-intensity {hint}" in said and "node `n" in said
    assert of_damage(imported(NODES, "--hazard h.tif --node-intensity", hint))["n1"] == intensity


def test_a_unit_is_never_assumed_in_silence():
    geotiff("h.tif", [0.3, 42])
    assert "42 g, which is absurd" in imported(NODES, "--hazard h.tif --node-intensity 'hazard g'").log
    geotiff("h.tif", [0.3, 0.4])
    assert 'to confirm that, give --node-intensity "hazard g"' in imported(NODES, "--hazard h.tif").log
    assert "nothing states" not in imported(NODES, "--hazard h.tif --node-intensity 'hazard g'").log
    assert "next to no chance" in imported(NODES, "--hazard h.tif --node-intensity 'hazard %g'").log


def test_a_formula_is_not_converted_twice():
    command = f"{PIPES} {SUBSTATION} --intensity"
    assert 'as in --intensity "2 * pga pctg"' in refusal(command, "'2 * pga'")
    assert of_damage(imported(command, "'2 * pga pctg'"))["A"] == 0.84
    assert of_damage(imported(command, "'pga / 100 g'"))["A"] == 0.42


def test_polygons_give_the_largest_of_their_values():
    geojson("h.geojson", box(0, -9, 200, 9, pga=0.2), box(0, -9, 60, 9, pga=0.5), box(0, 0, 1, 1, pga=None))
    assert "until --hazard-value names their field" in refusal(NODES, "--hazard h.geojson")
    result = imported(NODES, "--hazard h.geojson --hazard-value pga")
    assert of_damage(result) == {"n1": 0.5, "n2": 0.2} and "with no value (feature 3)" in result.log


def test_simcenters_curves():
    result = imported(PIPES, "S.1 --curves c.csv")
    assert [s.curve for s in of_damage(result, "fragility")["A"].states] == [
        Lognormal(0.2, 0.6),
        Lognormal(0.5, 0.4),
    ]
    result = imported(PIPES, "PWP.1 --curves c.csv --intensity pgv")
    assert of_damage(result, "fragility")["A"].states[0].curve == Piecewise(((1, 0), (50, 0.5)))
    assert of_damage(result)["A"] == 20 and "20 ft of pipe" in result.log and "`0.8 | 0.2`" in result.log
    assert "as in --intensity psa10" in imported(PIPES, "B.1 --curves c.csv").log
    assert of_damage(imported(PIPES, "B.1 --curves c.csv --intensity psa10"))["A"] == 0.35


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("partial", "c.csv, line 5: the curves of `partial` are marked as incomplete"),
        ("normal", "c.csv, line 6: LS1 is `normal`"),
        ("flat", "c.csv, line 7: `LS1-Theta_1` must be a number above 0"),
        ("turned", "c.csv, line 8: state `LS2` is likelier"),
        ("falling", "c.csv, line 9: `LS1-Theta_0` must be rising"),
        ("S.2", "there is no fragility `S.2`; did you mean `S.1`?"),
        ("stuff", "q.geojson, feature 1: there is no fragility `CI`"),
    ],
)
def test_bad_curves_are_refused_at_their_line(name, fault):
    assert fault in refusal(PIPES, name, "--curves c.csv")


def test_curves_in_the_language_keep_their_options():
    save("w.inp", TOWN_INP)
    states = "leak: rate 1 work 2 h leak 5 cm2; break: rate 0.5 work 3 h to 5 h burst 50 cm2"
    save("mine.mend", f'fragility main unit "cm/s" per "m" {{ {states} }}\n')
    options = {"curves": "mine.mend", "fragility": "main", "intensity": "0.1 cm/s", "period": "1h"}
    damage = both_ways("w.inp", **options).distribution.damages[0]
    assert damage.size == 10
    assert [(s.damage.work, s.damage.leak.burst) for s in damage.fragility.states] == [
        ((2, 2), False),
        ((3, 5), True),
    ]


def test_hazards_as_alternatives():
    geojson("surge.geojson", box(900, 0, 999, 9))
    files = [geotiff("river.tif", [1, 2]), "surge.geojson", geotiff("dam break.tif", [3, 5])]
    options = {"hazard": files, "hazard_chance": ["20%", 0.1, "70%"]}
    distribution = both_ways(
        "r.geojson", **options, damaged_nodes="hazard > 2", node_work="hazard"
    ).distribution
    assert distribution.alternatives[0].chances == (("river", 0.2), ("surge", 0.1), ("dam_break", 0.7))
    assert [(d.disruption, d.exposure.elements[0].name, d.work[0]) for d in distribution.damages] == [
        ("river", "A", 1),
        ("dam_break", "A", 1),
        ("dam_break", "n1", 3),
        ("dam_break", "n2", 5),
    ]
    two = "r.geojson --hazard river.tif --hazard surge.geojson --hazard-chance 60%"
    assert "disruption surge" in imported(two, "--hazard-chance 40%").text
    assert "give a --hazard-chance after each --hazard" in refusal(two)
    assert "comes to 110% in all" in refusal(two, "--hazard-chance 50%")
    assert "as in 2% or 0.02" in refusal(two, "--hazard-chance 20")


def test_two_networks_under_the_same_hazards_can_be_included_together():
    geotiff("h.tif", [0.3, 0.4])
    options = f"{NODES} --hazard h.tif --hazard-chance 5% --harden-nodes true --node-cost 1 --horizon 9"
    for name in ("one", "two"):
        assert run("import", *options.split(), "--name", name, "-o", f"{name}.mend").exit_code == 0
    save("d.csv", "network,node,depends_on_network,depends_on\none,n1,two,n2\n")
    scenario = imported("one.mend two.mend --depends d.csv").scenario
    assert (len(scenario.distribution.alternatives), len(scenario.preparation.choices)) == (1, 4)


def test_choices_from_a_condition_and_a_cost():
    options = {"hazard": "grid.xml", "fragility": "hazus_pipe_brittle", "intensity": "pgv", "work": "1, 3"}
    options |= {"harden": "true", "cost": "round(length_m / 100)", "harden_to": "hazus_pipe_ductile"}
    choices = both_ways("q.geojson", **options).preparation.choices
    assert [(choice.name, choice.cost) for choice in choices] == [("q_A", 22), ("q_C", 11)]
    assert choices[0].effect.to.states[0].curve.rate == 0.00003
    text = Path("both.mend").read_text()
    assert "1 link of --harden that nothing can damage (feature 2)" in text
    assert "q_A: harden q.A to q_link_hazus_pipe_ductile cost 22" in text
    other = f"{PIPES} hazus_pipe_brittle --intensity pgv --harden true --cost 1 --harden-to ala_pipe"
    assert "does not have the units" in refusal(other)


def test_certain_damage_can_be_hardened_too():
    scenario = both_ways(save("f.m", FEEDER_M), damaged="true", harden="true", cost=1234567.5)
    assert scenario.preparation.choices[0].cost == 1234567.5


PLANS = "id,from,to,status,km\nA,s,t,old,1\nB,s,t,planned,2\nC,t,u,planned,3\n"
PLACES = "id,supply,need,new\ns,9,0,0\nt,0,1,0\nu,0,1,1\n"


def test_what_is_only_planned_is_offered_to_be_built():
    options = {"nodes": save("n.csv", PLACES), "supply": "supply", "amount": "need", "damaged": "true"}
    options |= {"harden": "true", "build": "status = 'planned'", "cost": "10 * km"}
    scenario = both_ways(save("p.csv", PLANS), **options)
    offers = {each.name: (type(each.effect).__name__, each.cost) for each in scenario.preparation.choices}
    assert offers == {"p_A": ("Harden", 10), "p_B": ("Build", 20), "p_C": ("Build", 30)}
    assert [link.name for link in scenario.networks[0].links] == ["A"]
    assert [job.element.name for job in scenario.jobs] == ["A"]
    assert [job.element.name for job in take(scenario, ["p_B"]).jobs] == ["A", "B"]
    assert "until something is built there is no path for 1 demand" in Path("both.mend").read_text()


def test_a_node_can_be_built_where_nothing_is_damaged():
    options = {"nodes": save("n.csv", PLACES), "supply": "supply", "amount": "need"}
    scenario = both_ways(save("p.csv", PLANS), **options, build_nodes="new = 1", node_cost=7)
    assert [link.name for link in scenario.networks[0].links] == ["A", "B"]


def test_a_planned_twin_does_not_take_away_the_link_that_it_is_merged_with():
    planned = Fate(offer=Offer(5, True, None))
    assert (merged([planned, Fate()]), merged([planned, planned])) == (Fate(), planned)


def test_the_hints_lead_on():
    bare = f"r.geojson --fragility {SUBSTATION}"
    assert 'as in --intensity "0.4 g"' in refusal(bare)
    bare += ' --intensity "0.4 g"'
    assert 'as in --work "1, 2, 4, 8"' in refusal(bare)
    assert "must have a number for each state" in refusal(bare, '--work "1, 2"')
    assert "a space after each comma" in refusal(bare, "--work 1,2,4,8")
    assert "1 to 8 periods of work" in imported(bare, '--work "1, 2, 4, 8"').log
    assert "--size was not used" in imported(bare, "--work 1 --size 2").log
    assert "--harden needs --cost" in refusal(bare, "--harden true")
    assert "--cost needs --harden or --build" in refusal(bare, "--cost 1")
    assert "--curves needs --fragility" in refusal("r.geojson --curves c.csv")
    assert "--node-intensity needs --node-fragility" in refusal("r.geojson --node-intensity 1")
    pipes = "r.geojson --node-fragility ala_pipe --node-intensity '9 in/s' --node-work 1"
    assert "give --node-size" in refusal(pipes)
    assert of_damage(imported(pipes, "--node-size 2"), "size") == {"n1": 2, "n2": 2}
