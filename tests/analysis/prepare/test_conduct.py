from dataclasses import replace

import pytest
from preparing import CHOICES, FLOOD, VALLEY, Here, answer_to

from fairmend.analysis.prepare import choosing, conduct, outcomes
from fairmend.analysis.prepare.inquiry import PrepareError
from fairmend.analysis.prepare.outcomes import Effort
from fairmend.dsl.diagnostics import too_large
from fairmend.reports.prepare import words


def test_the_best_set_and_its_figures_are_those_worked_out_by_hand(tmp_path):
    answer = answer_to(tmp_path, VALLEY + FLOOD + CHOICES)
    found = answer.findings
    assert (answer.status, found.chosen.taken, found.chosen.cost) == ("optimal", ("wall",), 4)
    assert (found.nothing.waiting.mean, found.chosen.waiting.mean, found.chosen.saved.mean) == (25, 3, 22)
    assert {budget: each.waiting.mean for budget, each in found.curve.items()} == {
        0: 25,
        1: 23,
        2: 20,
        3: 20,
        4: 3,
        6: 0,
        8: 0,
    }
    assert found.curve[3].taken == ("bank",)  # a second crew would add nothing, and the cheaper wins
    assert [(each.name, each.before.mean, each.after.mean) for each in found.places] == [
        ("Hills", 5, 3),
        ("Town", 2, 0),
    ]
    assert {rule: each.taken for rule, each in found.rules.items()} == {
        "the likeliest to fail": ("bank",),
        "the most users for the cost": ("wall",),
        "the best for total flow": ("wall",),
    }


def test_a_year_and_a_value_give_the_benefit_for_the_cost(tmp_path):
    """22 user-periods are 11 user-days, worth 1.1 against a cost of 4."""
    answer = answer_to(tmp_path, VALLEY + FLOOD + CHOICES + "period 12 h", yearly=True, value=0.1)
    assert "from 12.5 to 1.5 user-days a year, or by 88%" in words.effect(answer)
    assert "worth 1.1 a year: 27.5% of its cost. It pays for itself in 3.64 years" in words.benefit(answer)


def test_what_is_built_counts_though_it_raises_the_loss(tmp_path):
    """The tie serves the farm, which then has something to lose. It waits 3 periods, and not all 10."""
    answer = answer_to(tmp_path, VALLEY + FLOOD + "choices { tie: build lane cost 1 }\ncrews 2")
    assert answer.findings.chosen.taken == ("tie",)
    assert answer.findings.chosen.saved.mean == 7


@pytest.mark.parametrize(("worst", "taken"), [(None, "bank"), ("10%", "wall")])
def test_the_worst_futures_can_count_first(tmp_path, worst, taken):
    """In ten draws, the main's one failure costs 20 and the lane's nine cost 27."""
    damage = "disruption rare { main work 2 }\ndisruption usual { lane work 3 }\none of rare 10%, usual 90%\n"
    workers = Here()
    answer = answer_to(tmp_path, VALLEY + damage + CHOICES, draws=10, worst=worst, workers=workers)
    assert answer.findings.chosen.taken == (taken,)
    assert len(workers.tasks) == 8  # two distinct futures, each touched by two choices


def test_a_set_that_leaves_no_plan_is_not_allowed(tmp_path):
    damage = "disruption { main work 2; lane work 3 uses pipe }\nstock { pipe: 0 }\n"
    text = VALLEY + damage + "choices { wall: harden main cost 4; spare: buy pipe cost 1 }\n"
    answer = answer_to(tmp_path, text, budget=4)
    assert (answer.status, answer.findings.chosen.taken, answer.sets_without_plan) == (
        "optimal",
        ("spare",),
        2,
    )
    assert "cannot be repaired at all" in words.effect(answer)
    with pytest.raises(PrepareError, match=r"no set of choices within the budget leaves a plan.*pipe"):
        answer_to(tmp_path, text, budget=0.5)


def test_with_no_time_it_still_looks_for_a_set_that_leaves_a_plan(tmp_path):
    damage = "disruption { main work 2; lane work 3 uses pipe }\nstock { pipe: 0 }\n"
    text = VALLEY + damage + "choices { wall: harden main cost 4; spare: buy pipe cost 1 }\nbudget 4"
    assert answer_to(tmp_path, text, seconds=0).findings.chosen.taken == ("spare",)


def test_a_limit_that_is_passed_rules_out_no_set_in_silence(tmp_path, monkeypatch):
    def refusing(future, effort):
        raise too_large("too many nodes", None)

    monkeypatch.setattr(outcomes, "_planned", refusing)
    with pytest.raises(PrepareError, match="cannot plan the future of seed 1: too many nodes"):
        answer_to(tmp_path, VALLEY + FLOOD + CHOICES)


def test_a_crew_with_no_members_must_be_hired(tmp_path):
    damage = "disruption { main work 2; lane by divers }\ncrews { crew: 1; divers: 0 }\n"
    text = VALLEY + damage + "choices { wall: harden main cost 4; diver: hire divers cost 1 }\nbudget 4"
    assert answer_to(tmp_path, text).findings.chosen.taken == ("diver",)


def test_what_is_taken_already_counts_against_the_budget(tmp_path):
    found = answer_to(tmp_path, VALLEY + FLOOD + CHOICES + "take extra").findings
    assert (found.chosen.taken, found.chosen.cost, found.nothing.waiting.mean) == (("bank", "extra"), 3, 23)


def test_one_plan_that_is_not_proved_spoils_the_proof(tmp_path, monkeypatch):
    def doubting(scenario, task):
        return replace(outcomes.perform(scenario, task), proved=task.names != ("bank",))

    monkeypatch.setattr(conduct, "perform", doubting)
    answer = answer_to(tmp_path, VALLEY + FLOOD + CHOICES)
    assert (answer.status, answer.unproved) == ("feasible", 1)


@pytest.mark.parametrize("flows", [True, False])
def test_without_trying_every_set_it_finds_the_same_and_proves_nothing(tmp_path, monkeypatch, flows):
    monkeypatch.setattr(choosing, "_MOST_SETS", 1)
    monkeypatch.setattr(
        conduct, "fitting_planner", lambda inquiry, futures, make, clock: make(Effort(flows, 9))
    )
    answer = answer_to(tmp_path, VALLEY + FLOOD + CHOICES)
    found = answer.findings
    assert (answer.status, found.chosen.taken, found.chosen.waiting.mean) == ("feasible", ("wall",), 3)
    assert found.curve[8].waiting.mean == 0


def test_one_slow_first_plan_does_not_cost_the_proof(tmp_path, monkeypatch):
    """At 4 s each, the other 31 sets would not fit into the minute."""

    def slow_at_first(scenario, task):
        return replace(outcomes.perform(scenario, task), seconds=0.0 if task.names else 4.0)

    monkeypatch.setattr(conduct, "perform", slow_at_first)
    more = "choices { third: hire crew cost 1; fourth: hire crew cost 1 }"
    answer = answer_to(tmp_path, VALLEY + FLOOD + CHOICES + more, budget=9, seconds=60)
    assert (answer.status, answer.findings.chosen.taken) == ("optimal", ("wall", "bank"))


def test_with_no_time_it_chooses_on_fewer_futures_and_says_so(tmp_path):
    damage = "disruption { main work 1 to 1000 }\nchoices { wall: harden main cost 4 }"
    answer = answer_to(tmp_path, VALLEY + damage, draws=40, seconds=0)
    assert (answer.status, answer.draws, answer.findings.draws) == ("feasible", 10, 10)
    assert not replace(answer, tried_all=True).is_optimal
    assert "no more of the 40 draws" in " ".join(words.standing(answer))


def test_it_resumes_with_no_plan_made_twice_and_none_stale(tmp_path):
    text = VALLEY + FLOOD + CHOICES
    store = tmp_path / "plans"
    first, second, third = Here(most=3), Here(), Here()
    with pytest.raises(KeyboardInterrupt):
        answer_to(tmp_path, text, workers=first, store=store)
    assert answer_to(tmp_path, text, workers=second, store=store).findings.chosen.waiting.mean == 3
    assert len({*first.tasks, *second.tasks}) == len(first.tasks) + len(second.tasks) == 8
    changed = answer_to(tmp_path, text.replace("harden main", "build main"), workers=third, store=store)
    assert changed.findings.nothing.waiting.mean == 103


def test_a_file_that_is_no_store_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("x")
    with pytest.raises(PrepareError, match="not the store of a preparation"):
        answer_to(tmp_path, VALLEY + FLOOD + CHOICES, store=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "x"
