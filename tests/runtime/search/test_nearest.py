"""The dispatcher's rule, and the seed that weighs users against trips."""

from fairmend.analysis.compare.rivals import compare
from fairmend.runtime.options import Options
from fairmend.runtime.search.priority_rules import named_orders
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse

# Along one road from the yard lie `spur`, `cabin`, `main` and `town`. The spur is of no use without the main.
STREET = """
network roads { node yard, a, b, c, d
  link yard -- a time 1; link a -- b time 1; link b -- c time 1; link c -- d time 1 }
network w { node well supply 999; node hut, hill, top, city
  link cabin: well -> hut; link main: well -> hill; link spur: hill -> top; link town: well -> city }
demands w { any -> hut amount 1; any -> hill amount 1; any -> top amount 1; any -> city amount 1 users 100 }
disruption { w.town at roads.d; w.main at roads.c; w.cabin at roads.b; w.spur at roads.a }
travel on roads; crews { team: 1 at roads.yard }
"""


def test_the_rule_passes_a_nearer_job_that_brings_nobody_back():
    order = named_orders(parse(STREET))["nearest that serves"]
    assert [element.name for element in order] == ["cabin", "main", "town", "spur"]


def test_the_rule_is_a_row_of_a_comparison_only_where_crews_drive():
    on_foot = STREET.replace("travel on roads;", "").replace(" at roads.yard", "")
    for place in "abcd":
        on_foot = on_foot.replace(f" at roads.{place}", "")
    assert "nearest that serves" in compare(parse(STREET), Options()).plans
    assert "nearest that serves" not in named_orders(parse(on_foot))


def test_with_no_time_the_first_plan_does_the_far_town_first_and_the_rest_on_the_way_back():
    """The rules that begin with the town go on as listed, or by users, and so drive to and fro."""
    scenario = parse(
        STREET.replace("w.main at roads.c; w.cabin at roads.b", "w.cabin at roads.b; w.main at roads.c")
    )
    plan = solve(scenario, Options(time_limit=0))
    assert [repair.element for repair in plan.repairs] == ["town", "main", "cabin", "spur"]
