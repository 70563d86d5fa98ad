"""Optional work, stock and measures, in cases worked out by hand."""

from dataclasses import replace

import pytest

from fairmend.dsl.ir import Element
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import LocalParameters, Parameters, SearchParameters
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import parse

NO_PROOF = Parameters(
    search=SearchParameters(few_prompt_jobs=-1, most_signed_jobs=-1), local=LocalParameters(rounds_in_vain=0)
)


def done(plan):
    return [repair.element for repair in plan.repairs]


def flows(plan, demand):
    return [next(own[demand] for own in stage.flows.values() if demand in own) for stage in plan.stages]


# The village's generator needs its cable too. The farm's and the hut's need nothing more.
GENERATORS = """
network p { node plant supply 99; node hut, farm, village
  node g1 supply 9; node g2 supply 9; node g3 supply 9
  link a: plant -> hut; link b: plant -> farm; link c: plant -> village
  link g1 -> hut; link g2 -> farm; link cable: g3 -> village }
demands p { any -> hut amount 1; any -> farm amount 1 users 5; any -> village amount 1 users 50 }
disruption { a work 20; b work 20; c work 20 }
measures { g1 uses generators; g2 uses generators; g3 uses generators; cable }
stock { generators: 2 }
horizon 12
"""


@pytest.mark.parametrize("parameters", [Parameters(), NO_PROOF], ids=["proved", "chosen"])
@pytest.mark.parametrize("basic", ["", "basic 0.01"])
@pytest.mark.slow
def test_the_stock_goes_to_those_who_gain_most(parameters, basic):
    plan = solve(parse(GENERATORS + basic), Options(parameters=parameters))
    assert (set(done(plan)[:2]), done(plan)[2]) == ({"g3", "cable"}, "g2")
    assert plan.undone == (Element("p", "g1"),)
    assert plan.status == ("feasible" if parameters is NO_PROOF else "optimal")


def test_the_bound_counts_the_stock():
    """The village waits 2 periods and the farm 3. The hut waits all 12, or else one of the others would."""
    proof = solve(parse(GENERATORS), Options(parameters=NO_PROOF)).proof
    assert 50 * 2 + 5 * 3 + 4 < proof.unserved_at_least <= 50 * 2 + 5 * 3 + 12


def test_a_given_order_takes_optional_jobs_while_stock_and_time_last():
    scenario = parse(GENERATORS)
    generators = [Element("p", name) for name in ("g1", "g2", "g3")]
    assert done(evaluate(scenario, generators, name="mine")) == ["g1", "g2", "a", "b", "c"]


def test_amounts_of_stock_add_up_as_decimals():
    text = GENERATORS.replace("g2 uses generators", "g2 uses generators 0.1")
    text = text.replace("g3 uses generators", "g3 uses generators 0.2").replace(
        "generators: 2", "generators: 0.3"
    )
    assert {"g2", "g3"} <= set(done(solve(parse(text))))


@pytest.mark.parametrize("options", [Options(), Options(time_limit=0)], ids=["proved", "no time"])
def test_a_job_that_helps_nobody_is_left_undone(options):
    scenario = parse("""
    network w { node well supply 9; node a, shed; link x: well -> a; link y: well -> shed }
    demands w { any -> a amount 1 }
    disruption { y optional; x }; crews 2; horizon 5
    """)
    assert done(solve(scenario, options)) == ["x"]


def test_an_optional_bridge_is_mended_past_the_horizon_if_a_needed_job_lies_behind_it():
    scenario = parse("""
    network r { node yard, far; link bridge: yard -- far time 1 }
    network w { node well supply 9; node a; link x: well -> a }
    demands w { any -> a amount 1 }
    disruption { r.bridge work 9 optional; w.x at r.far }
    travel on r; crews { team: 1 at r.yard }; horizon 3
    """)
    assert done(solve(scenario)) == ["bridge", "x"]


TANKER = "disruption { x work 3 remaining 25% }; measures { tanker: serves n.clinic 5 }; horizon 6\n"


@pytest.mark.parametrize(
    ("network", "source", "expected"),
    [
        ("link x: s -> a capacity 8", "any", [2, 7, 10]),
        ("link x: s -> a capacity 8", "s", [2, 7, 10]),
        ("model dc; link x: s -- a capacity 8 reactance 1", "any", [2, 7, 10]),
        ("model distance; link x: s -> a time 1", "any", [2.5, 5 + 5 / 4, 10]),
    ],
    ids=["capacity", "named source", "dc", "distance"],
)
def test_a_tanker_meets_a_part_and_the_network_is_asked_for_the_rest(network, source, expected):
    plan = solve(
        parse(f"""network n {{ node s supply 99; node a; {network} }}
        demands n {{ clinic: {source} -> a amount 10 }}; {TANKER}""")
    )
    assert flows(plan, "clinic") == pytest.approx(expected)
    assert plan.baseline.flows["n"]["clinic"] == pytest.approx(10 if "distance" in network else 8)


@pytest.mark.parametrize("model", ["link x: s -> a", "model dc; link x: s -- a reactance 1"])
def test_a_tanker_serves_nobody_else(model):
    plan = solve(
        parse(f"""network n {{ node s supply 99; node a; {model} }}
        demands n {{ clinic: any -> a amount 2; shop: any -> a amount 2 }}
        {TANKER.replace(" remaining 25%", "")}""")
    )
    assert flows(plan, "clinic") == pytest.approx([0, 2, 2])
    assert flows(plan, "shop") == pytest.approx([0, 0, 2])


def test_a_short_cut_that_is_a_measure_is_no_part_of_the_normal_time():
    scenario = parse("""
    network r { model distance; node s supply 1; node a
      link road: s -> a time 4; link track: s -> a time 8; link pontoon: s -> a time 1 }
    demands r { town: any -> a amount 10 }
    disruption { road work 5 }; measures { pontoon }; horizon 4
    """)
    assert flows(solve(scenario), "town") == [5, 10]
    assert flows(evaluate(replace(scenario, horizon=8), [], name="listed"), "town") == [5, 10]


@pytest.mark.parametrize("travel", ["", "travel on n"])
def test_shifts_do_not_take_turns_for_ever_at_a_job_that_cannot_be_done(travel):
    at = travel and "at n.s"
    scenario = parse(f"""
    network n {{ node s supply 3; node a; link s -- a time 1 }}
    demands n {{ town: any -> a amount 5 }}
    measures {{ tanker: serves n.town 1 uses kits 2; van: serves n.town 1 after n.tanker }}
    stock {{ kits: 1 }}
    crews {{ days: 1 hours 09:00 to 15:00 {at}; nights: 1 hours 18:00 to 06:00 {at} }}
    horizon 4; period 6 h; start 2027-01-04 15:00; {travel}
    """)
    assert done(solve(scenario)) == []
