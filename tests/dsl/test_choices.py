"""Choices: what taking them does, which sets are allowed, and what is refused."""

import pytest
from small_towns import PIPES, TOWN

from fairmend.dsl.choices import cost_of, is_allowed, take, touching
from fairmend.dsl.diagnostics import ScenarioError, errors_in
from fairmend.dsl.futures import future_scenarios
from fairmend.dsl.ir import Element
from fairmend.dsl.load import read_text
from fairmend.dsl.spans import spelling
from fairmend.dsl.validate.scenario import validate
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import parse, read, standard_library

CITY = """
network w { node s supply 9; node g supply 1; node x, y
  link a: s -- x time 1; link b: x -- y time 1; link c: s -- y time 1; link d: g -- y time 1 }
demands w { any -> y amount 5 }
fragility weak { hit: rate 1 work 3 uses parts }; fragility strong { hit: rate 0.2 work 3 }
disruption { random_links(w, 2) work 1 to 9; x, g fragility weak intensity 1 }
crews { team: 1 at s }; travel on w; stock { parts: 2.1 }
choices {
  wall: harden a cost 0.1; brace: harden x cost 0.2 to strong; bury: harden x cost 5
  tie: build c cost 1; well: build g cost 1
  east: base team at x cost 1; west: base team at w.y cost 1
  more: hire team 2 cost 1; spare: buy parts 0.2 cost 1
}
budget 0.3
"""
SEEDS = range(30)


def draws(scenario):
    return [{job.element.name: job for job in each.jobs} for each in future_scenarios(scenario, SEEDS)]


def without(found, *names):
    return [{name: job for name, job in jobs.items() if name not in names} for jobs in found]


def warnings(text):
    return {each.code: each.hint for each in read_text(text, standard_library()).warnings}


def test_a_choice_changes_no_other_elements_draw():
    plain = draws(parse(CITY[: CITY.index("choices")]))
    city = parse(CITY)
    assert draws(city) == without(plain, "c", "g", "d")
    assert draws(take(city, ["tie", "well"])) == plain
    assert draws(take(city, ["tie", "well", "wall"])) == without(plain, "a")
    braced = draws(take(city, ["tie", "well", "brace"]))
    assert without(braced, "x") == without(plain, "x")
    hit = [{seed for seed in SEEDS if "x" in found[seed]} for found in (braced, plain)]
    assert set() < hit[0] < hit[1]


def test_what_is_not_built_is_not_there():
    [network] = parse(CITY).networks
    assert [each.name for each in (*network.nodes, *network.links)] == ["s", "x", "y", "a", "b"]


def test_taking_in_python_and_in_the_text_agree_and_can_be_written():
    taken = take(take(parse(CITY), ["more", "tie"]), ["more", "west", "spare"])
    assert taken == parse(CITY + "take west, more, tie, spare")
    assert (taken.crews[0].size, taken.crews[0].at, taken.stock[0].amount) == (3, Element("w", "y"), 2.3)
    assert taken.networks[0].built == ("c",)
    assert parse(write_scenario(taken)) == taken
    assert not errors_in(validate(taken))


def test_a_set_is_allowed_within_the_budget_and_without_rivals():
    city = parse(CITY)
    assert cost_of(city, ["wall", "brace"]) == 0.3
    assert is_allowed(city, ["wall", "brace"])
    assert not is_allowed(city, ["wall", "tie"])
    assert is_allowed(city, ["wall", "tie"], budget=2)
    assert not is_allowed(city, ["brace", "bury"], budget=99)
    assert not is_allowed(city, ["east", "west"], budget=99)
    assert cost_of(take(city, ["tie"]), ["wall"]) == 1.1
    with pytest.raises(ScenarioError, match="no choice `wal`"):
        take(city, ["wal"])


def test_a_choice_touches_the_futures_that_it_changes():
    city = take(parse(CITY), ["tie", "well"])
    touched = list(touching(city, SEEDS))
    for name in ("wall", "brace", "bury"):
        changed = [one != other for one, other in zip(draws(city), draws(take(city, [name])), strict=True)]
        assert [name in names for names in touched] == changed
        assert len(set(changed)) == 2
    assert ["spare" in names for names in touched] == [bool(jobs.keys() & {"x", "g"}) for jobs in draws(city)]
    calm = parse(TOWN + "choices { tie: build c cost 1; more: hire crew cost 1 }")
    assert list(touching(calm, [1])) == [{"tie"}]


def test_an_unbuilt_node_supports_nothing_and_its_demand_stays():
    text = TOWN + "network p { node grid supply 1; node gen supply 1 }; demands p { any -> gen amount 1 }\n"
    scenario = parse(text + "depends w.x on grid, gen; depends w.y on gen; choices { g: build gen cost 1 }")
    assert [[node.name for node in each.supporters] for each in scenario.dependences] == [["grid"], ["gen"]]
    assert [node.supply for node in scenario.networks[1].nodes] == [1, 0]
    assert not errors_in(validate(scenario))


def test_a_pipe_of_an_epanet_file_can_wait_to_be_built():
    scenario = parse(
        PIPES + "disruption { P1 leak 1 cm2 isolate 1 closing P2, V }; choices { p: build P2 cost 1 }"
    )
    assert scenario.jobs[0].isolate.closing == (Element("water", "V"),)
    assert not errors_in(validate(scenario))
    assert parse(write_scenario(scenario)) == scenario


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("disruption { a uses p }; stock { p: 0 }; choices { k: buy p cost 1 }", "short-stock"),
        ("disruption { a by t }; crews { t: 0; u: 1 }; choices { k: hire t cost 1 }", "no-crew"),
    ],
)
def test_a_scenario_that_needs_a_choice_can_be_read_for_preparing(text, code, tmp_path):
    path = tmp_path / "town.mend"
    path.write_text(TOWN + text)
    with pytest.raises(ScenarioError, match=code):
        read(path)
    assert take(read(path, preparing=True).scenario, ["k"]) == parse(f"{TOWN}{text}; take k")


def test_choices_that_do_nothing_or_cost_too_much_get_warnings():
    assert warnings(CITY).keys() == set()
    assert warnings(CITY + "take tie").keys() == {"over-budget"}
    assert warnings(TOWN + "choices { k: harden a cost 1 }").keys() == {"idle-choice"}
    assert warnings(TOWN + "choices { k: base crew at x cost 1 }").keys() == {"idle-choice"}


@pytest.mark.parametrize("measures", ["b, c", "s"])
def test_a_measure_is_no_path_until_it_is_in_place(measures):
    found = warnings(TOWN + f"measures {{ {measures} }}; horizon 5")
    assert found == {"no-path": "it will get nothing until a measure is in place"}


def test_a_demand_with_no_path_may_be_served_on_the_spot():
    isle = "network g { node s supply 1; node isle }; demands g { d: any -> isle amount 1 }; horizon 5\n"
    found = warnings(isle + "measures { tanker: serves g.d 1 }")
    assert found == {"no-path": "it will get nothing until a measure is in place"}


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        ("choices { k: harden z cost 1 }", "unknown-element", "z"),
        ("choices { k: build z cost 1 }; take k", "unknown-element", "z"),
        ("choices { k: harden x to soft cost 1 }", "unknown-fragility", "soft"),
        ("choices { k: hire gang cost 1 }", "unknown-crew", "gang"),
        ("choices { k: buy nails cost 1 }", "unknown-stock", "nails"),
        ("choices { k: base team at z cost 1 }", "unknown-node", "z"),
        ("choices { k: base team cost 1 }", "bad-choice", "k"),
        ("choices { k: harden b }", "bad-choice", "k"),
        ("choices { k: harden b to strong cost 1 }", "bad-choice", "k"),
        ("choices { k: build b to strong cost 1 }", "unknown-option", "to"),
        ("choices { k: hire team 1.5 cost 1 }", "bad-number", "1.5"),
        ("choices { k: harden b cost -1 }", "bad-number", "-1"),
        ("choices { k: harden b cost 1,000 }", "comma-in-number", "1,000"),
        ("choices { k: hardn b cost 1 }", "syntax", "hardn"),
        ("choices { wall: harden b cost 1 }", "repeated-name", "wall"),
        ("measures { c }; horizon 5", "bad-choice", "tie"),
        ("survey { c work 2 }", "bad-choice", "c"),
        ("network p { node n }; depends w.x on n; choices { k: build n cost 1 }", "bad-choice", "w.x"),
        ("take wal", "unknown-choice", "wal"),
        ("take wall; take wall", "repeated-choice", "wall"),
        ("take brace, bury", "repeated-choice", "bury"),
        ("take west, east", "repeated-choice", "east"),
    ],
)
def test_bad_input_has_one_error_at_its_place(text, code, place):
    with pytest.raises(ScenarioError) as raised:
        parse(CITY + text)
    assert [(each.code, spelling(each.span)) for each in raised.value.diagnostics] == [(code, place)]
