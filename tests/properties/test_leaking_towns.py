"""The search against the oracle and `verify`, on drawn water models with leaks and added pipes."""

import random
from pathlib import Path

import pytest
from verifying import assert_verified

from fairmend.runtime.options import Options
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse
from fairmend.testing import check_plan
from fairmend.testing.promises import check_proved

pytestmark = pytest.mark.slow

ENDS = {"p0": ("R", "J0"), "p1": ("J0", "J1"), "p2": ("J1", "J2"), "p3": ("J0", "T"), "p4": ("T", "J2")}
JUNCTIONS = ("J0", "J1", "J2")
UNITS = {"LPS": (1, 1, 1), "GPM": (15.85, 1 / 0.3048, 1 / 25.4)}  # a litre a second, a metre, a millimetre
ROUGHNESS = {"H-W": 110, "D-W": 0.3, "C-M": 0.012}


def town(seed):
    """Writes the model, and returns the scenario's text."""
    draw = random.Random(seed)
    unit = draw.choice(list(UNITS))
    states = {pipe: draw.choice(["Open"] * 6 + ["CV", "Closed"] * (pipe != "p0")) for pipe in ENDS}
    Path("town.inp").write_text(model(draw, unit, states))
    links = [f"link {p}: {a} {'->' if states[p] == 'CV' else '--'} {b}" for p, (a, b) in ENDS.items()]
    demands = [f"{name}: any -> {name} amount {draw.randint(2, 9) * UNITS[unit][0]}" for name in JUNCTIONS]
    lines = [
        'network w { model hydraulic "town.inp"; node R supply 1; node J0, J1, J2, T',
        *links,
        "}",
        "demands w { " + "; ".join(demands) + " }",
        f"crews {draw.randint(1, 2)}; horizon 7; objective mmf by share; basic 80%",
    ]
    return "\n".join([*lines, *work(draw, UNITS[unit][0])])


def model(draw, unit, states):
    _, metre, bore = UNITS[unit]
    friction = draw.choice(list(ROUGHNESS))
    lines = ["[JUNCTIONS]", *(f"{name} {draw.uniform(0, 15) * metre} 1" for name in JUNCTIONS)]
    lines += ["[RESERVOIRS]", f"R {35 * metre}", "[TANKS]", f"T {12 * metre} 3 0 9 10 0", "[PIPES]"]
    for pipe, (tail, head) in ENDS.items():
        size = f"{draw.uniform(200, 900) * metre} {draw.choice([100, 150]) * bore} {ROUGHNESS[friction]}"
        lines.append(f"{pipe} {tail} {head} {size} {draw.choice([0, 8])} {states[pipe]}")
    return "\n".join([*lines, "[OPTIONS]", f"Units {unit}", f"Headloss {friction}", ""])


def work(draw, litre):
    first, second, third = draw.sample(list(ENDS), 3)
    holes = [f"{draw.choice(['leak', 'burst'])} {draw.choice([5, 20, 60])} cm2" for _ in range(2)]
    isolate = f"isolate 1 {draw.choice(['', f'closing {second}', f'closing {third}'])}"
    yield f"disruption {{ {first} work 2 {holes[0]} {isolate} {draw.choice(['', '', 'optional'])}"
    yield f"{second} {holes[1]} }}"
    yield draw.choice(
        [
            "",
            f"measures {{ {third} }}",
            f"measures {{ tanker: serves J2 {3 * litre} }}",
            "extend w { link hose: J0 -- J2 length 300 m diameter 80 mm }; measures { hose }",
            "extend w { node K elevation 5 m; link a: R -- K length 90 m diameter 60 mm\n"
            "link b: K -- J1 length 90 m diameter 60 mm }",
        ]
    )
    yield draw.choice(
        [
            *[""] * 3,
            f"now 3; progress {{ {first} start 2 }}",
            f"now 2; progress {{ isolate {first} start 1 }}",
            f"progress {{ isolate {first} back 3 }}",
            f"progress {{ {first} back 4 }}",
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_proved_and_is_the_oracles(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = parse(town(seed))
    plan = solve(scenario)
    check_proved(plan)
    assert_verified(plan)
    check_plan(solve(scenario, Options(time_limit=0)))
