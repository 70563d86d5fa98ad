import pytest

from fairmend.dsl.futures import future_scenarios, futures, possible_jobs, redrawn
from fairmend.dsl.ir import Distribution, Element, Job, Scenario
from fairmend.dsl.validate.progress import period_back
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import parse

TOWN = """
network n { node a supply 5; node b, c; link ab: a -- b; link bc: b -- c; link ca: c -- a }
demands n { any -> c amount 1 }
disruption flood { bc work 2 to 9 chance 50% }
disruption quake { random_links(n, 1) work 4 remaining 10% }
disruption storm { links(n) chance 30% work 3 }
"""
SEEDS = range(1, 30)


def test_each_possible_job_is_listed_once_with_its_most_work_whatever_the_seed():
    for seed in (1, 2, 3):
        jobs = possible_jobs(parse(f"{TOWN} seed {seed}"))
        assert [(job.element.name, job.work) for job in jobs] == [("bc", 9), ("ab", 4), ("ca", 4)]


def test_a_future_has_the_jobs_of_a_file_with_that_seed_under_their_lasting_numbers():
    scenario = parse(TOWN)
    found = list(futures(scenario, SEEDS))
    assert len({frozenset(future) for future in found}) > 3
    for seed, future in zip(SEEDS, found, strict=True):
        assert tuple(future.values()) == parse(f"{TOWN} seed {seed}").jobs
        assert [("bc", "ab", "ca")[number] for number in future] == [j.element.name for j in future.values()]


def test_a_redrawn_scenario_knows_its_seed_and_level():
    harsh = redrawn(parse(TOWN), 7, level=1)
    assert harsh.distribution.seed == 7
    assert len(redrawn(harsh, 8).jobs) == 3


def test_the_jobs_of_a_scenario_built_in_python_are_certain():
    job = Job(Element("n", "ab"), 2)
    scenario = Scenario(parse(TOWN).networks, (job,))
    assert scenario.distribution == Distribution()
    assert possible_jobs(scenario) == (job,)
    assert list(futures(scenario, (1, 2))) == [{0: job}, {0: job}]


def test_a_scenario_equals_its_own_draw_written_out():
    assert parse(write_scenario(parse(TOWN))) == parse(TOWN)


@pytest.mark.parametrize(
    ("work", "rest", "backs"),
    [
        ("2 to 7", "now 5", {6, 7, 8}),
        ("2 to 7", "now 2", {3, 4, 5, 6, 7, 8}),
        ("2 to 4", "now 5", {6}),
        ("2", "now 9", {10}),
        # The crew works in periods 1, 2, 5, 6, 9 and 10.
        ("1 to 4", "now 4; period 6 h; start 2027-01-04; crews 1 hours 00:00 to 12:00", {6, 7}),
        ("1 to 2", "now 4; period 6 h; start 2027-01-04; crews 1 hours 00:00 to 12:00", {5}),
    ],
)
def test_a_job_that_has_started_is_still_under_way_in_every_future(work, rest, backs):
    damage = f"disruption {{ bc work {work} chance 1% }}; progress {{ bc start 1 }}; {rest}"
    scenario = parse(TOWN[: TOWN.index("disruption")] + damage)
    found = future_scenarios(scenario, range(60))
    assert {period_back(each.progress[0], each.jobs[0], each) for each in found} == backs
