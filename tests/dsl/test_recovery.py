"""The calendar, crews in the field and progress, from text to the IR and back."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import pytest

from fairmend.analysis.study.choices import ChoiceError, design_study
from fairmend.dsl.diagnostics import errors_in
from fairmend.dsl.ir import Basic, Crew, Element, Hours, Model, Progress
from fairmend.dsl.load import read_text
from fairmend.dsl.validate.scenario import validate
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import parse, standard_library

RECOVERY = """
network w { node a, b; link l: a -- b time 25 min; link m: a -- b time 1; link n: a -- b time 0 }
disruption { l work 0.3 h by x; m work 19 min from 2027-01-04 06:07 at b; n work 1 d }
crews { x: 2 at a hours 22:00 to 6:30; y: 1 at w.b from 2027-01-05 }
period 0.1 h; start 2027-01-04T06:00; now 2027-01-04 06:31; horizon 61 min
travel on w
progress {
  l start 2027-01-04 06:01 back 2027-01-04 06:08 member 2
  m start 2027-01-04 06:08 by x member 2
  n back 9
}
"""
L, M, N = (Element("w", name) for name in "lmn")
WORDS = (
    "time model basic h min s d now start back hours progress period travel on member pressure reactance dc"
)


def test_durations_and_moments_become_periods():
    scenario = parse(RECOVERY)
    assert (scenario.period, scenario.start) == (timedelta(minutes=6), datetime(2027, 1, 4, 6))
    assert (scenario.now, scenario.horizon) == (7, 11)
    assert [(job.work, job.release) for job in scenario.jobs] == [(3, 1), (4, 3), (240, 1)]
    assert scenario.jobs[1].at == Element("w", "b")
    assert scenario.crews == (
        Crew("x", 2, hours=Hours(time(22), time(6, 30)), at=Element("w", "a")),
        Crew("y", 1, release=181, at=Element("w", "b")),
    )
    assert scenario.progress == (
        Progress(L, 1, 3, "x", 2, datetime(2027, 1, 4, 6, 1), datetime(2027, 1, 4, 6, 8)),
        Progress(M, 2, None, "x", 2, datetime(2027, 1, 4, 6, 8)),
        Progress(N, back=9),
    )


def test_facts_that_overlap_only_by_rounding_are_written_so_that_they_read_back():
    scenario = parse(RECOVERY)
    assert parse(write_scenario(scenario)) == scenario


def test_each_end_of_a_range_may_be_a_duration():
    text = "network w { node a }; disruption { a work 2 to 9 h }; period 2 h; horizon 12; horizon 1 d"
    assert read_text(text, standard_library()).damages[0].work == (2, 5)


@pytest.mark.parametrize("word", WORDS.split())
def test_a_keyword_is_a_name_wherever_no_keyword_could_stand(word):
    scenario = parse(
        """
        network X { node X supply 1; node b; link X -- b time 1 h; link b -> X time 2 }
        network other { node c, e; link X: c -- e }
        demands X { X: X -> b amount 1; any -> X amount 1 }
        depends other.c on X.X
        disruption X { X.X work 1 h by X at X; other.X work 2 by X after X.X at X.X }
        crews { X: 1 at X }
        period 1 h; travel on X; now 2
        progress { X.X start 1 by X }""".replace("X", word)
    )
    assert scenario.travel_on == word
    assert scenario.progress == (Progress(Element(word, word), start=1, crew=word),)
    assert parse(write_scenario(scenario)) == scenario
    bare = parse(f"network w {{ node {word} }}; disruption {{ {word} }}; progress {{ {word} start 1 }}")
    assert bare.progress == (Progress(Element("w", word), start=1, crew="crew"),)


def test_what_progress_speaks_of_is_damaged_in_every_draw():
    text = "network w { ring(8) }; disruption { random_links(w, 2) work 3 }\n"
    plain = read_text(text, standard_library())
    known = plain.scenario.jobs[0]
    reading = read_text(f'{text}progress {{ "{known.element.name}" back 2 }}', standard_library())
    assert reading.scenario.jobs == plain.scenario.jobs
    assert any(known not in plain.draw(seed).jobs for seed in range(10))
    for seed in range(10):
        assert set(reading.draw(seed).jobs) == {known, *plain.draw(seed).jobs}
    assert reading.draw(1, level=0).jobs == (known,)


def test_a_study_cannot_drop_a_member_who_is_at_work():
    with pytest.raises(ChoiceError, match="no member 2"):
        text = RECOVERY.replace("work 19 min", "work 9 h")
        design_study(read_text(text, standard_library()), draws=1, crews=["x=1,2"])


def with_network(scenario, **changes):
    return {"networks": (replace(scenario.networks[0], **changes),)}


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (lambda s: {"basic": 0.5}, "bad-value"),
        (lambda s: {"basic": Basic(float("nan"))}, "bad-number"),
        (lambda s: {"basic": Basic(0.5, by_share=True)}, "basic-form"),
        (lambda s: {"period": 3600}, "bad-value"),
        (lambda s: {"period": timedelta(0)}, "bad-time"),
        (lambda s: {"period": None}, "needs-calendar"),
        (lambda s: {"start": s.start.replace(tzinfo=UTC)}, "bad-value"),
        (lambda s: {"start": datetime(2027, 1, 3)}, "bad-progress"),
        (lambda s: {"now": 0}, "bad-number"),
        (lambda s: {"travel_on": "roads"}, "unknown-network"),
        (lambda s: {"crews": (replace(s.crews[0], at=L),)}, "unknown-node"),
        (lambda s: {"crews": (replace(s.crews[0], hours=(6, 18)),)}, "bad-value"),
        (lambda s: {"progress": (Progress(N, 1, crew="z"),)}, "unknown-crew"),
        (lambda s: {"progress": (Progress(L, 1),)}, "bad-progress"),
        (lambda s: {"progress": (Progress(L, back=0),)}, "bad-number"),
        (lambda s: {"progress": (Progress(Element("w", "z"), back=2),)}, "unknown-element"),
        (lambda s: with_network(s, model="ac"), "bad-value"),
        (lambda s: with_network(s, model=Model.HYDRAULIC), "needs-file"),
    ],
)
def test_a_scenario_changed_in_python_is_checked(changes, code):
    scenario = parse(RECOVERY)
    assert {error.code for error in errors_in(validate(replace(scenario, **changes(scenario))))} == {code}
