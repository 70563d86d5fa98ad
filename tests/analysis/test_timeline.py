from dataclasses import replace

from fairmend.analysis.timeline import ALWAYS, NEVER, Timeline
from fairmend.dsl.ir import Element, Isolation, Job, Leak
from fairmend.runtime.plan import Repair
from fairmend.stdlib.loading import parse

TOWN = parse("""
network power { node plant supply 5; node east, island; link line: plant -> east }
network water { node well supply 5; node pump, tower; link main: well -> pump; link pump -> tower }
demands water { any -> pump amount 1 }
depends water.pump on power.east
depends water.tower on power.island
disruption { water.main work 2; power.line work 3; water.well remaining 50% }
crews { crew: 2 }
""")
MAIN, LINE, WELL = (job.element for job in TOWN.jobs)
REPAIRS = [Repair(*LINE, "crew", 1, 1, 4), Repair(*MAIN, "crew", 2, 1, 3), Repair(*WELL, "crew", 2, 3, 4)]


def test_an_element_is_down_until_the_period_in_which_it_is_back():
    timeline = Timeline(TOWN, REPAIRS)
    assert [timeline.down_in(period) for period in (2, 3, 4)] == [{MAIN, LINE, WELL}, {LINE, WELL}, set()]
    assert [timeline.state(period) for period in (2, 3, 4)] == [0b111, 0b110, 0]
    assert (timeline.changes, timeline.back_in(4), timeline.all_back) == ([3, 4], (LINE, WELL), 4)
    assert timeline.back(Element("water", "pump")) == ALWAYS


def test_a_node_works_once_it_has_support_and_a_weakened_one_never_stops():
    works_from = Timeline(TOWN, REPAIRS).works_from
    assert [works_from(Element("water", node)) for node in ("well", "pump", "tower")] == [ALWAYS, 4, NEVER]


def test_with_no_damage_everything_is_back_from_the_first_period():
    assert Timeline(parse("network n { node a }"), []).all_back == 1


def test_the_spans_in_which_an_element_is_down_or_lacks_support():
    timeline = Timeline(TOWN, REPAIRS)
    nodes = [Element("water", node) for node in ("well", "pump", "tower")]
    assert [timeline.down_spans(element) for element in (MAIN, *nodes[:2])] == [[(1, 3)], [(1, 4)], []]
    assert [timeline.stopped_spans(node) for node in nodes] == [[], [(1, 4)], [(1, NEVER)]]


def test_what_fails_later_is_whole_and_gives_support_until_then():
    jobs = (TOWN.jobs[0], replace(TOWN.jobs[1], fails=3), TOWN.jobs[2])
    timeline = Timeline(replace(TOWN, jobs=jobs, now=3), [*REPAIRS[1:], Repair(*LINE, "crew", 1, 3, 6)])
    assert [timeline.state(period) for period in (1, 3, 4, 6)] == [0b101, 0b110, 0b010, 0]
    assert timeline.down_spans(LINE) == timeline.stopped_spans(Element("water", "pump")) == [(3, 6)]
    assert timeline.stopped_spans(Element("water", "tower")) == [(1, NEVER)]


def test_a_job_that_is_left_undone_is_down_for_good():
    timeline = Timeline(TOWN, REPAIRS[1:])
    assert timeline.down_spans(LINE) == timeline.stopped_spans(Element("water", "pump")) == [(1, NEVER)]
    assert (timeline.changes, timeline.all_back, timeline.state(99)) == ([3, 4], 4, 0b010)


def test_a_pipe_leaks_until_its_own_isolation_or_another_closes_it():
    spur = Element("water", "spur")
    jobs = (Job(MAIN, leak=Leak(0.01), isolate=Isolation(closing=(spur,))), Job(spur, leak=Leak(0.01)))
    repairs = [Repair(*MAIN, "crew", 1, 5, 7), Repair(*spur, "crew", 1, 8, 9)]
    timeline = Timeline(replace(TOWN, jobs=jobs), repairs, [Repair(*MAIN, "crew", 1, 1, 3)])
    assert timeline.closed_spans(MAIN) == timeline.closed_spans(spur) == [(3, 7)]
    assert [timeline.leaking_spans(pipe) for pipe in (MAIN, spur)] == [[(1, 3)], [(1, 3), (7, 9)]]
    assert timeline.changes == [3, 7, 9]
    assert Timeline(timeline.scenario, repairs).closed_spans(spur) == [(5, 7)]
