import numpy as np
import pytest
from preparing import CHOICES, FLOOD, VALLEY, scenario_of

from fairmend.analysis.prepare.draws import drawn
from fairmend.analysis.prepare.greedy import Greedy
from fairmend.analysis.prepare.menu import Menu, members
from fairmend.analysis.prepare.outcomes import Effort, Outcome, Task, perform
from fairmend.analysis.prepare.pools import Order
from fairmend.analysis.prepare.screen import Screen
from fairmend.runtime.clock import Clock

LINE = """
network n {
  node s supply 9; node t; node u; node v; node w
  link a: s -> t; link b: t -> u; link c: s -> v; link d: v -> w
}
demands n { any -> u amount 1; any -> w amount 1 }
disruption { a; b; c; d }
"""


class Gains:
    """A judge for which each group of choices gains so much, once all of it is taken."""

    at_once = 1

    def __init__(self, menu, gains):
        self._gains = {menu.picks(group): gain for group, gain in gains.items()}
        self.asked = 0

    def harms(self, sets, clock):
        self.asked += len(sets) - 1
        return [
            np.array([99.0 - sum(g for group, g in self._gains.items() if picks & group == group)])
            for picks in sets
        ]


def searching(folder, costs, gains, budget):
    choices = "; ".join(f"{name}: harden {name} cost {cost}" for name, cost in costs.items())
    menu = Menu(scenario_of(folder, f"{LINE}choices {{ {choices} }}"))
    judge = Gains(menu, gains)
    return (
        menu,
        judge,
        Greedy(judge, menu, menu.purse(budget), [*members(menu.everything), *menu.bundles()], Clock()),
    )


def test_neighbours_that_pay_only_together_are_found(tmp_path):
    menu, _, greedy = searching(tmp_path, {"a": 1, "b": 1, "d": 2}, {"ab": 9, "d": 5}, 2)
    assert menu.names(greedy.filled(0)) == ("a", "b")


def test_dropping_finds_strangers_that_pay_only_together(tmp_path):
    menu, _, greedy = searching(tmp_path, {"a": 1, "c": 2, "u": 1}, {"au": 9, "c": 5}, 2)
    assert menu.names(greedy.filled(0)) == ("c",)
    assert menu.names(greedy.trimmed(menu.everything)) == ("a", "u")


def test_a_swap_lets_in_the_large_choice_that_a_small_one_kept_out(tmp_path):
    menu, _, greedy = searching(tmp_path, {"a": 1, "d": 10}, {"a": 2, "d": 15}, 10)
    assert menu.names(greedy.filled(0)) == ("a",)
    assert menu.names(greedy.swapped(greedy.filled(0))) == ("d",)


def test_only_the_leader_is_judged_again(tmp_path):
    menu, judge, greedy = searching(
        tmp_path, dict.fromkeys("stuvw", 1), dict(zip("stuvw", range(1, 6), strict=True)), 3
    )
    assert menu.names(greedy.filled(0)) == ("u", "v", "w")
    assert judge.asked == 5 + 1 + 1


def test_sets_keep_to_decimal_costs_and_have_no_rivals(tmp_path):
    choices = "choices { x: harden a cost 0.1; y: harden a cost 0.1; z: harden b cost 0.2 }"
    menu = Menu(scenario_of(tmp_path, LINE + choices))
    assert {"".join(menu.names(picks)) for picks in menu.allowed(menu.purse(0.3), 99)} == {
        "",
        "x",
        "y",
        "z",
        "xz",
        "yz",
    }


def test_the_screen_counts_the_job_spared_and_the_work_freed(tmp_path):
    """A second member halves the 2 periods before the lane is begun: 10 × 2 + 1 × 4."""
    scenario = scenario_of(tmp_path, VALLEY + FLOOD + CHOICES)
    menu = Menu(scenario)
    plan = perform(scenario, Task(1, (), Effort(True, 60)))
    screen = Screen(scenario, menu, drawn(scenario, menu, [1]), [plan])
    sets = [menu.picks(names) for names in ([], ["wall"], ["bank"], ["extra"], ["wall", "bank"])]
    assert [rows[0, 0] for rows in screen.estimates(sets)] == [25, 3, 20, 24, 0]


def test_the_screen_passes_over_a_job_whose_users_have_another_way(tmp_path):
    """The ring serves the town, so the main can wait, and the farm waits 3 periods and not 5."""
    ring = "extend water { link ring: well -> town }\ndisruption { ring work 9 }\n"
    scenario = scenario_of(tmp_path, VALLEY + FLOOD + ring + "choices { loop: harden ring cost 1 }")
    menu = Menu(scenario)
    plan = perform(scenario, Task(1, (), Effort(True, 60)))
    screen = Screen(scenario, menu, drawn(scenario, menu, [1]), [plan])
    assert [rows[0, 0] for rows in screen.estimates([0, menu.everything])] == [25, 3]


def outcome(*levels, **sums):
    return Outcome(levels=np.array(levels, float), **sums)


@pytest.mark.parametrize(
    ("objective", "better", "worse"),
    [
        ("mmf", outcome((0, 1, 1), (0, 2, 9)), outcome((0, 1, 2), (0, 50, 8))),
        ("mmf", outcome((0, 2, 1), (1, 0, 9)), outcome((0, 1, 1), (1, 7, 9))),
        ("mmf", outcome((0, 1, 1), (0, 3, 1)), outcome((0, 1 + 1e-12, 1), (0, 2, 1))),
        ("mmf", outcome((0, 1 + 8e-8, 1), (0, 1 + 24e-8, 1)), outcome((0, 1, 1), (0, 1 + 12e-8, 1))),
        ("mmf", outcome((0, 1, 1), priority=2), outcome((0, 1, 1), priority=1)),
        ("mmf", outcome((0, 0, 1), shortfalls=(1,)), outcome((0, 1, 1), shortfalls=(2,))),
        ("maxflow then mmf", outcome((0, 0, 1), total=5), outcome((0, 1, 1), total=4)),
    ],
)
def test_pools_compare_as_plans_do(tmp_path, objective, better, worse):
    order = Order(scenario_of(tmp_path, f"{VALLEY}objective {objective}"))
    assert (order.compare([better], [worse]), order.compare([worse], [better])) == (-1, 1)
    assert order.compare([better, worse], [worse, better]) == 0
