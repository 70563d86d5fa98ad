"""Fragilities and alternatives: what they draw, and what is refused."""

import math
from collections import Counter
from statistics import NormalDist

import pytest
from small_towns import PIPES, TOWN

from fairmend.dsl.curves import Lognormal, Piecewise, Rate
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.formatter import format_text
from fairmend.dsl.futures import future_scenarios, is_uncertain
from fairmend.dsl.ir import Element, Isolation
from fairmend.dsl.spans import spelling
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import parse

LINE = """fragility f {
  mild: chance 0% at 0, 100% at 1 work 2 remaining 50%
  bad: chance 0% at 0, 50% at 1 work 9
}
"""


def draws(text, count=40, town=TOWN):
    futures = future_scenarios(parse(town + text), range(1, count + 1))
    return [{job.element.name: job for job in future.jobs} for future in futures]


def works(text, name="a", count=40):
    return [jobs[name].work if name in jobs else 0 for jobs in draws(text, count)]


@pytest.mark.parametrize(
    ("curve", "intensity", "size", "chance"),
    [
        (Lognormal(0.29, 0.55), 0.42, 1, NormalDist(math.log(0.29), 0.55).cdf(math.log(0.42))),
        (Lognormal(0.29, 0.55), 0, 1, 0),
        (Rate(0.5, 2), 3, 0.2, 1 - math.exp(-0.9)),
        (Rate(0.5), 0, 1, 0),
        (Rate(1, 1e100), 1e100, 1, 1),
        (Piecewise(((0.1, 0.1), (1, 0.4), (3, 0.9))), 0, 1, 0.1),
        (Piecewise(((0.1, 0.1), (1, 0.4), (3, 0.9))), 2, 1, 0.65),
        (Piecewise(((0.1, 0.1), (1, 0.4), (3, 0.9))), 7, 1, 0.9),
    ],
)
def test_a_curve_gives_its_chance(curve, intensity, size, chance):
    assert curve.chance(intensity, size) == pytest.approx(chance)


def test_each_state_has_its_share_of_the_seeds():
    counts = Counter(works(LINE + "disruption { a fragility f intensity 0.6 }", count=3000))
    assert {work: n / 3000 for work, n in counts.items()} == pytest.approx({0: 0.4, 2: 0.3, 9: 0.3}, abs=0.03)


def test_the_draw_depends_on_neither_the_fragility_nor_the_intensity():
    low, high = (works(LINE + f"disruption {{ a fragility f intensity {i} }}") for i in (0.3, 0.6))
    assert low != high
    assert all(one <= other for one, other in zip(low, high, strict=True))
    size = -math.log(0.4)
    other = f"fragility g {{ x: rate 1 }}; disruption {{ links(w) fragility g intensity 1 size {size} }}"
    assert works(other) == [min(work, 1) for work in high]


def test_an_elements_own_options_override_the_states_even_at_their_defaults():
    found = draws(
        LINE + "disruption { a fragility f intensity 1 work 1; b fragility f intensity 1 remaining 0% }"
    )
    assert {(jobs["a"].work, jobs["a"].remaining) for jobs in found} == {(1, 0.5), (1, 0)}
    assert {(jobs["b"].work, jobs["b"].remaining) for jobs in found} == {(2, 0), (9, 0)}


def test_a_state_and_an_element_share_an_isolation():
    text = """fragility f { shut: chance 100% at 0; cut: chance 50% at 0 burst 9 cm2 isolate 2 }
    disruption { P1 fragility f intensity 1 closing P2 }"""
    isolation = Isolation(2, (Element("water", "P2"),))
    assert {jobs["P1"].isolate for jobs in draws(text, town=PIPES)} == {None, isolation}
    known = draws(text + "; progress { isolate P1 start 1 back 2 }; now 3", town=PIPES)
    assert {jobs["P1"].isolate for jobs in known} == {isolation}


def test_a_survey_replaces_a_fragility_and_no_other_draw():
    text = LINE + "disruption { links(w) fragility f intensity 0.6 }\n"
    seen = text + "survey { a whole; b work 5 }"
    assert (set(works(seen, "a")), set(works(seen, "b"))) == ({0}, {5})
    assert works(seen, "c") == works(text, "c")


def test_known_damage_keeps_the_odds_of_the_states():
    text = LINE + "disruption { a fragility f intensity 0.1 }; progress { a back 4 }"
    counts = Counter(works(text, count=2000))
    assert {work: n / 2000 for work, n in counts.items()} == pytest.approx({2: 0.5, 9: 0.5}, abs=0.04)


def test_alternatives_get_their_shares_of_any_run_of_seeds():
    text = "disruption q { a work 2 }; disruption f { a work 3 }; disruption { b }; one of q 2%, f 70%"
    found = works(text, count=500)
    for first in range(0, 400, 37):
        assert Counter(found[first : first + 100]) == pytest.approx({2: 2, 3: 70, 0: 28}, abs=2)
    assert set(works(text, "b")) == {1}
    assert is_uncertain(parse(TOWN + text))
    assert not is_uncertain(parse(TOWN + LINE + "disruption { a work 2 }"))


def test_two_groups_of_alternatives_are_independent_in_any_order():
    text = "disruption q { a }; disruption f { b }\n"
    found = draws(text + "one of q 50%; one of f 50%", 400)
    assert found == draws(text + "one of f 50%; one of q 50%", 400)
    assert list(Counter(map(tuple, found)).values()) == pytest.approx([100] * 4, abs=5)


def test_a_named_element_is_spared_a_hazard_only_when_its_alternative_happens():
    text = "disruption q { a work 2 }; disruption { links(w) work 7 }; one of q 50%"
    assert set(works(text)) == {2, 7}


def test_a_survey_is_no_alternative_whatever_their_names():
    assert set(works("disruption survey { b }; one of survey 10%; survey { a work 4 }")) == {4}


def test_names_stand_for_the_numbers_and_the_new_words_are_still_names():
    text = """let p = 100%; let m = 2; let size = 3
    network power { node one, take, fragility, rate, cost; link size: one -- take }
    fragility rate { power: chance p at m work m; beta: median m beta m work m }
    disruption of { size, fragility fragility rate intensity m size size }; one of of p"""
    scenario = parse(text)
    assert [(job.element.name, job.work) for job in scenario.jobs] == [("size", 2), ("fragility", 2)]
    assert parse(write_scenario(scenario)) == scenario


def test_the_formatter_lowers_the_new_words_and_no_names():
    messy = "FRAGILITY Rate LIKE Power UNTIMED{Beta :CHANCE 0 % AT 1,9% at 2;B:RATE 1 POWER 2}\n"
    messy += "ONE OF A 5 %,Of 6%\n"
    messy += "CHOICES{Cost:HARDEN To TO Cost COST 1;X:HIRE Buy 2 COST 3}\nTAKE Cost,X;BUDGET UNLIMITED\n"
    assert format_text(messy).splitlines() == [
        "fragility Rate like Power untimed { Beta: chance 0% at 1, 9% at 2; B: rate 1 power 2 }",
        "one of A 5%, Of 6%",
        "choices { Cost: harden To to Cost cost 1; X: hire Buy 2 cost 3 }",
        "take Cost, X; budget unlimited",
    ]


def test_the_librarys_curves_take_their_work_from_the_user():
    text = """include "stdlib:hazus"; include "stdlib:ala"
    fragility mine like hazus_substation_low_anchored {
      slight: work 1; moderate: work 2; extensive: work 3; complete: work 4 }
    disruption { x fragility mine intensity 1; a fragility hazus_pipe_ductile intensity 1 work 2
      b fragility ala_pipe intensity 1 work 2; c fragility ala_pipe_metric intensity 1 work 2 }"""
    station, pipe, feet, metres = (each.fragility for each in parse(TOWN + text).distribution.damages)
    assert [(state.curve, state.damage.work[0]) for state in station.states] == [
        (Lognormal(0.15, 0.7), 1),
        (Lognormal(0.29, 0.55), 2),
        (Lognormal(0.45, 0.45), 3),
        (Lognormal(0.9, 0.45), 4),
    ]
    assert (station.unit, pipe.unit, pipe.per) == ("g", "cm/s", "km")
    # SimCenter's table gives 0.00121576 repairs in 20 ft at 50 cm/s.
    assert pipe.states[0].curve.chance(50, 0.006096) == pytest.approx(1 - math.exp(-0.00121576), rel=1e-5)
    assert metres.states[0].curve.chance(25.4, 0.3048) == pytest.approx(
        feet.states[0].curve.chance(10), rel=1e-5
    )


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        ("fragility f { a: median 2 beta 1; b: median 1 beta 1 }", "curves-out-of-order", "b"),
        ("fragility f { a: rate 1; b: rate 2 }", "curves-out-of-order", "b"),
        (
            "fragility f { a: chance 0% at 0, 50% at 2; b: chance 0% at 0, 40% at 1 }",
            "curves-out-of-order",
            "b",
        ),
        (
            "fragility f { p: rate 0.1; q: median 1 beta 1 }; disruption { a fragility f intensity 1 }",
            "curves-out-of-order",
            "a",
        ),
        ("fragility f { }", "bad-curve", "f"),
        ("fragility f { a: median 1 }", "bad-curve", "a"),
        ("fragility f { a: median 1 beta 1 rate 2 }", "bad-curve", "a"),
        ("fragility f { a: chance 5% at 2, 9% at 1 }", "bad-curve", "9% at 1"),
        ("fragility f { a: work 1 chance 5% }", "bad-curve", "5%"),
        ("fragility f { a: median 1 beta 0 }", "bad-number", "0"),
        ("fragility f { a: chance 0.4 at 1 }", "bad-number", "0.4"),
        ("fragility f { a: rate 1; a: rate 1 }", "repeated-name", "a"),
        ("fragility f like g { }; fragility g like f { }", "circular-name", "f"),
        (LINE + "fragility g like f { mlid: work 2 }", "unknown-state", "mlid"),
        (LINE + "disruption { a fragility f }", "needs-intensity", "fragility"),
        (LINE + "disruption { a fragility f intensity -1.2 }", "bad-number", "-1.2"),
        (LINE + "disruption { a fragility f intensity 1 isolate 1 }", "bad-leak", "a"),
        (LINE + "survey { a intensity 1 }", "unknown-option", "intensity"),
        ("disruption { a size 1 }", "needs-fragility", "size"),
        ("disruption { a fragility ala_pipe intensity 1 }", "unknown-fragility", "ala_pipe"),
        ('include "stdlib:ala"; disruption { a fragility ala_pipe intensity 1 }', "needs-work", "a"),
        (
            "fragility f { p: rate 2 optional; q: rate 1 }; disruption { a fragility f intensity 1 }",
            "needs-horizon",
            "p",
        ),
        ("disruption q { a }; disruption f { b }; one of q 30%, f 80%", "bad-chances", "one of q 30%, f 80%"),
        ("disruption q { a }; one of q 30%, q 10%", "repeated-name", "q"),
        ("disruption q { a }; one of quake 30%", "unknown-disruption", "quake"),
        ("disruption q { a }; one of q", "missing-value", "q"),
        ("disruption q { a }; disruption { a }; one of q 30%", "repeated-damage", "a"),
        ("disruption q { a }; disruption f { a }; one of q 30%; one of f 5%", "repeated-damage", "a"),
    ],
)
def test_bad_input_has_one_error_at_its_place(text, code, place):
    with pytest.raises(ScenarioError) as raised:
        parse(TOWN + text)
    assert [(each.code, spelling(each.span)) for each in raised.value.diagnostics] == [(code, place)]


def test_every_state_is_checked_and_not_only_the_worst_or_the_one_drawn():
    text = "fragility f { p: rate 2 remaining 50%; q: rate 1 }; disruption { P1 fragility f intensity 0 }"
    with pytest.raises(ScenarioError, match="cannot have `remaining`"):
        parse(PIPES + text)
