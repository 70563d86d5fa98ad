"""Each example shows what its opening comment says. The figures are worked out by hand."""

from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import fairmend
from fairmend import examples


def load(name):
    return fairmend.load(Path(examples.__file__).with_name(f"{name}.mend"))


def flows_in(plan, period):
    return next(stage.flows for stage in plan.stages if stage.first <= period <= stage.last)


def test_the_town_mends_the_hospitals_pipe_first_and_shares_the_shortage():
    plan = fairmend.solve(load("town"))
    assert plan.status == "optimal"
    diggers = [repair.element for repair in plan.repairs if repair.crew == "diggers"]
    assert diggers[:5] == ["high_street", "hill_road", "valley_road", "bridge", "mill_lane"]
    # The leaking trunk and the well bring 60, which is just half of what all six need.
    assert flows_in(plan, 7)["water"] == approx(
        {"hospital": 5, "centre": 20, "hill": 10, "riverside": 12.5, "village": 2.5, "mill": 10}
    )


def test_without_basic_service_the_towns_mill_shares_the_well():
    plan = fairmend.solve(load("town"), basic="none")
    # The leaking trunk carries 40. The hospital takes 10, and the centre and the hill need 60 between them.
    # Across the broken bridge, the well's 20 meets needs of 50.
    assert flows_in(plan, 5)["water"] == approx(
        {"hospital": 10, "centre": 20, "hill": 10, "riverside": 10, "village": 2, "mill": 8}
    )


@pytest.mark.slow
def test_the_towns_plan_leaves_fewer_people_dry_than_the_order_as_listed():
    plans = fairmend.compare(load("town")).plans
    fair, listed = plans["mmf by share"].metrics, plans["as listed"].metrics
    assert fair.unserved_user_periods == 300 * 1 + 2000 * 4 + 500 * 3 + 50 * 6
    assert listed.unserved_user_periods == 300 * 9 + 2000 * 10 + 500 * 7 + 50 * 6


def test_the_lifelines_feeder_comes_first_because_water_and_phones_need_it():
    plan = fairmend.solve(load("lifelines"))
    assert plan.status == "optimal"
    linemen = [repair.element for repair in plan.repairs if repair.crew == "linemen"]
    assert linemen == ["feeder", "west_fibre", "east_line"]
    assert flows_in(plan, 2)["water"] == flows_in(plan, 2)["telecom"] == {"west": 0, "east": 0}
    assert flows_in(plan, 3)["water"] == approx({"west": 30, "east": 0})
    assert flows_in(plan, 3)["telecom"] == approx(
        {"west": 0, "east": 5}
    )  # that mast runs on the west's power


def test_maximum_flow_starves_the_backbones_edge_however_it_is_shared_out():
    plans = fairmend.compare(load("backbone"), against=["maxflow", "maxflow then mmf"]).plans
    for rival in ("maxflow", "maxflow then mmf"):
        waits = {wait.demand: wait.periods for wait in plans[rival].metrics.waits}
        assert waits == {"coast_east": 10, "island_west": 10}
    fair = plans["mmf"]
    assert {wait.demand: wait.periods for wait in fair.metrics.waits} == {"coast_east": 1, "island_west": 3}
    # Both core links: 200 in all at half strength, 300 with one mended, 400 with both.
    assert plans["maxflow"].metrics.total_flow == approx(2 * 200 + 2 * 300 + 6 * 400)
    assert fair.metrics.total_flow == approx(5 * 200 + 2 * 300 + 3 * 400 - 20 * (9 + 7))
    assert fair.price_of_fairness == approx(1 - 2480 / 3400)


def test_abilene_with_six_links_down_is_proved():
    scenario = load("abilene")
    (network,) = scenario.networks
    assert (len(network.nodes), len(network.links), len(network.demands)) == (12, 15, 132)
    plan = fairmend.solve(scenario)
    assert (plan.status, [repair.start for repair in plan.repairs]) == ("optimal", [1, 2, 3, 4, 5, 6])
    connectivity = [stage.service.connectivity for stage in plan.metrics.stages]
    assert connectivity[0] < 1 == connectivity[-1]  # nine links cannot join twelve nodes


def test_the_blackouts_smaller_line_comes_first_because_the_pump_needs_it():
    scenario = fairmend.load(Path(examples.__file__).parent / "physics" / "blackout.mend")
    plan = fairmend.solve(scenario)
    assert [repair.element for repair in plan.repairs if repair.crew == "linemen"] == [
        "hill_line",
        "port_line",
    ]
    assert [flows_in(plan, period)["water"]["ridge"] for period in (4, 5)] == approx([0, 6])
    unaware = fairmend.solve(replace(scenario, dependences=()))
    assert next(repair.element for repair in unaware.repairs if repair.crew == "linemen") == "port_line"
