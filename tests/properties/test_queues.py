"""One plan for many futures against every set of queues, as verification follows and ranks them."""

import json
import random

import pytest

import fairmend
from fairmend.analysis.verify.pools import Pool, courses, every_set_of_queues
from fairmend.runtime.futures import trials

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

DRAWS = 4


@pytest.fixture(autouse=True)
def few_fresh_draws(monkeypatch):
    monkeypatch.setattr(trials, "_FRESH_DRAWS", 10)
    monkeypatch.setattr(trials, "_FORESEEN_DRAWS", 1)


def scenario_text(seed):
    """A ring with a spur, which is both the roads and the service, and three or four jobs on it."""
    rng = random.Random(seed)

    def maybe(text, odds=0.3):
        return text if rng.random() < odds else ""

    travel, optional, begun = (rng.random() < odds for odds in (0.6, 0.4, 0.4))
    ends = [(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)]
    lines = [
        "period 4 h; start 2027-01-04 06:00",
        f"seed {seed + 1}",
        "network w { node n0 supply 9; node n1, n2, n3, n4",
    ]
    lines += [
        f"link l{i}: n{a} -- n{b} capacity {rng.choice([2, 5])} time {rng.randint(0, 2)}"
        for i, (a, b) in enumerate(ends)
    ]
    lines += ["}", "demands w {"]
    lines += [
        f"d{n}: any -> n{n} amount {rng.randint(1, 4)} users {rng.randint(1, 5)} {maybe('tier 1', 0.1)}"
        for n in (1, 3, 4)
    ]
    lines += ["}", "disruption {"]
    damaged = rng.sample(range(5), rng.choice([3, 3, 4]))
    for place, link in enumerate(damaged):
        least = rng.randint(1, 3)
        options = [
            f"work {least} to {least + rng.randint(0, 3)}",
            maybe("chance 50%", 0.5),
            maybe("remaining 50%", 0.2),
        ]
        options += [maybe(f"after w.l{damaged[place - 1]}", 0.25 * bool(place)), maybe("from 4", 0.15)]
        options.append(maybe(f"optional {maybe('uses parts', 0.6)}", 0.5 * optional))
        lines.append(f"w.l{link} {' '.join(options)}")
    terms = f"{'at w.n0' * travel} {maybe('hours 06:00 to 18:00')}"
    lines += [
        "}",
        f"crews {{ a: {rng.randint(1, 2)} {terms}; {maybe(f'b: 1 from 2 {terms}', 0.2)} }}",
        "travel on w" * travel,
    ]
    lines += ["horizon 25; stock { parts: 1 }" if optional else maybe("horizon 12")]
    lines += [rng.choice(["", "", "objective maxflow then mmf", "objective mmf by share; basic 50%"])]
    if begun:
        line = rng.choice(
            [
                "start 1 by a member 1",
                "start 2 by a",
                "start 1 back 3 by a",
                "back 5",
                "start 7 by a member 1",
            ]
        )
        lines.append(f"now 3; progress {{ w.l{damaged[0]} {line} }}")
    return "\n".join(lines)


def can_be_done(scenario):
    first = scenario.distribution.seed
    pool = Pool(scenario, range(first, first + DRAWS), lambda cost: None)
    return any(
        not any(course.breach for course in courses(futures, queues))
        for futures in map(pool.futures, pool.rosters())
        for queues in every_set_of_queues(futures)
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_queues_are_the_best_and_the_estimates_true(seed):
    text = scenario_text(seed)
    try:
        scenario = fairmend.parse(text)
    except fairmend.ScenarioError as error:
        assert "parts" in str(error), text
        return
    try:
        result = fairmend.solve(scenario, draws=DRAWS, worst=[None, None, 0.5][seed % 3])
    except fairmend.ScenarioError:
        assert not can_be_done(scenario), text
        return
    crews, best, estimates = fairmend.verify(scenario, result, every_schedule=True).findings
    assert (result.status, crews.outcome, best.outcome) == ("optimal", "holds", "holds"), (crews, best, text)
    assert estimates.outcome == "holds" or "must be changed" in estimates.details[0], (estimates, text)


@pytest.mark.parametrize("name", ["visits", "worst"])
def test_verification_agrees_with_the_reference(corpus, name):
    path = corpus / "cases" / "three" / "futures" / f"{name}.mend"
    case = json.loads(path.with_suffix(".expected.json").read_text())
    scenario = fairmend.load(path)
    queues = [
        {
            "crew": who.split()[0],
            "member": int(who.split()[1]),
            "jobs": [dict(zip(("network", "element"), job.split("."), strict=True)) for job in jobs],
        }
        for who, jobs in case["best"][0].items()
    ]
    worst = float(case["call"][-1][:-1]) / 100 if "--worst" in case["call"] else None
    futures = {"first_seed": scenario.distribution.seed, "draws": len(case["futures"]), "worst": worst}
    plan = {"format": 1, "status": "optimal", "queues": queues, **futures}
    assert fairmend.verify(scenario, plan, every_schedule=True).findings[1].outcome == "holds"
