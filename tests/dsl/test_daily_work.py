"""The language of surveys, additions, rosters, optional work and leaks."""

from datetime import datetime, time, timedelta
from fractions import Fraction
from itertools import count, islice, product

import pytest
from small_towns import MODEL, PIPES, TOWN

from fairmend.dsl.calendar import Calendar, Shift, shift_of
from fairmend.dsl.diagnostics import ScenarioError, errors_in, place
from fairmend.dsl.features import Feature, features_of
from fairmend.dsl.formatter import format_text
from fairmend.dsl.futures import redrawn
from fairmend.dsl.ir import Element, Hours, Isolation, Leak, Serves, Use
from fairmend.dsl.jobs import needed_jobs, stock_used
from fairmend.dsl.load import read_text
from fairmend.dsl.resolve.survey import SurveyRow
from fairmend.dsl.sites import job_sites
from fairmend.dsl.spans import spelling
from fairmend.dsl.validate.scenario import validate
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import parse, standard_library

DATED = "period 1 h; start 2027-01-04 06:00\n"  # a Monday
BURST = PIPES + "disruption { P1 burst 9 cm2 isolate 2 }; crews 2\n"
NEW_WORDS = "isolate optional whole uses serves leak length m in extend stock survey days"
EVERYTHING = f"""{PIPES}{DATED}
network power {{ node plant supply 9; node east, P2; link line: plant -- east }}
extend water {{ node J elevation -10 ft; link hose: C -- J length 0.3 km diameter 4 in roughness 120 }}
extend power {{ node genset supply 2; link genset -> east }}
demands water {{ any -> J amount 1 area "Old Town" }}
measures {{
  hose work 2 h uses hose metres, money 0.1 after tanker
  genset uses generators work 1 h
  tanker: serves clinic 5 uses money 0.2
}}
let metres = 300; let hole = 12 cm2
stock {{ hose: 500; generators: unlimited; money: 0.3 }}
disruption {{ line optional; P1 work 8 h burst 2 in2 isolate 90 min closing P2, water.V; P3; V }}
survey {{ V whole; P3 leak hole fails 2027-01-04 07:30 }}
crews {{ own: 1 days sat to mon, Wednesday; help: 2 until 2027-01-05 06:30 }}
progress {{ isolate P1 start 1 by army member 7; tanker start 2 by help member 3 }}
horizon 99; now 5
"""


def w(name):
    return Element("w", name)


def jobs_of(scenario):
    return {job.element.name: job for job in scenario.jobs}


def errors(text, **given):
    with pytest.raises(ScenarioError) as caught:
        read_text(text, standard_library(), **given)
    return caught.value.diagnostics


def test_what_each_word_becomes():
    scenario = parse(EVERYTHING)
    water = scenario.networks[0]
    jobs = jobs_of(scenario)
    hose = water.links[-1]
    assert (hose.length, hose.diameter, hose.roughness, water.nodes[-1].elevation) == (
        300,
        0.1016,
        120,
        -3.048,
    )
    assert water.demands[-1].area == "Old Town"
    assert list(jobs) == ["hose", "genset", "tanker", "line", "P1", "P3"]
    assert [name for name, job in jobs.items() if job.measure] == ["hose", "genset", "tanker"]
    assert [name for name, job in jobs.items() if not job.optional] == ["P1", "P3"]
    assert jobs["hose"].uses == (Use("hose", 300), Use("money", 0.1))
    assert (jobs["tanker"].element, jobs["tanker"].serves) == (("water", "tanker"), Serves("clinic", 5))
    assert jobs["P1"].leak == Leak(0.00129032, burst=True)
    assert jobs["P1"].isolate == Isolation(2, (Element("water", "P2"), Element("water", "V")))
    assert (jobs["P3"].leak, jobs["P3"].fails) == (Leak(0.0012), 3)
    assert [(seen.element.name, seen.whole) for seen in scenario.survey] == [("V", True), ("P3", False)]
    assert [(crew.days, crew.until) for crew in scenario.crews] == [((0, 2, 5, 6), None), ((), 25)]
    assert [(line.isolation, line.crew) for line in scenario.progress] == [(True, "army"), (False, "help")]
    assert stock_used(scenario.jobs) == {"hose": 300, "money": Fraction(3, 10), "generators": 1}
    unused = {
        Feature.BASIC,
        Feature.DISTANCE,
        Feature.DC,
        Feature.CREW_RELEASE,
        Feature.HOURS,
        Feature.TRAVEL,
    }
    assert features_of(scenario) == set(Feature) - unused


def test_it_is_written_back_formatted_and_valid_as_a_record():
    scenario = parse(EVERYTHING)
    written = write_scenario(scenario)
    assert (parse(written), set(parse(written).survey)) == (scenario, set(scenario.survey))
    assert format_text(written) == written
    assert parse(format_text(EVERYTHING)) == scenario
    assert errors_in(validate(scenario)) == []


def test_the_formatter_lowers_keywords_and_no_names():
    text = """MEASURES { T :SERVES D N USES Hose N,M OPTIONAL }
        SURVEY { Whole WHOLE; P LEAK 2CM2 }
        crews 1 DAYS Mon TO Fri"""
    assert format_text(text).splitlines() == [
        "measures { T: serves D N uses Hose N, M optional }",
        "survey { Whole whole; P leak 2 cm2 }",
        "crews 1 days mon to fri",
    ]


@pytest.mark.parametrize("name", NEW_WORDS.split())
def test_a_new_word_is_still_a_name(name):
    text = """network N { node N, start; link N -- start capacity N }; let N = 2; crews { N: 1 }
        disruption { N work N by N; start after N }; progress { N start 1 by N; start back 9 }; now 2"""
    scenario = parse(text.replace("N", name))
    assert [(line.element.name, line.isolation) for line in scenario.progress] == [
        (name, False),
        ("start", False),
    ]


@pytest.mark.parametrize(
    ("text", "code", "at"),
    [
        (TOWN + "network w { link tie: s -- y }", "repeated-name", "w"),
        ("network w { link tie: s -- y }" + TOWN, "repeated-name", "w"),
        (TOWN + "extend v { node n }; disruption { n }", "unknown-network", "v"),
        (TOWN + "extend w { node x }", "repeated-name", "x"),
        (TOWN + "extend w { capacity 3 }", "bad-extend", "capacity"),
        (PIPES + "extend water { link h: A -- C }", "file-mismatch", "h: A -- C"),
        (PIPES + "extend water { node J }", "file-mismatch", "J"),
        (PIPES + "extend water { node J elevation 1 supply 2 }", "file-mismatch", "J"),
        (PIPES + "extend water { link h: A -- C length 3 m }", "needs-diameter", "h: A -- C"),
        (PIPES + "extend water { link h: A -- C length 3 diameter 1 cm }", "bad-unit", "3"),
        (PIPES + "extend water { link h: A -> C length 3 m diameter 1 cm }", "model-mismatch", "h: A -> C"),
        (PIPES.replace("B -- C", "B -- C length 3 m"), "file-mismatch", "P3: B -- C"),
        (TOWN + "survey { a whole work 2 }", "bad-value", "whole"),
        (TOWN + "survey { a chance 5% }", "unknown-option", "chance"),
        (TOWN + "survey { a whole; a work 2 }", "repeated-damage", "a"),
        (TOWN + "disruption { a whole }", "unknown-option", "whole"),
        (TOWN + "disruption { a fails 3 }; now 2", "future-failure", "a"),
        (TOWN + "disruption { links(w) chance 0% fails 3 }", "future-failure", "links(w)"),
        (TOWN + "disruption { a fails 3 }; now 4; progress { a start 1 }", "bad-progress", "a"),
        (TOWN + "crews 1 days mon", "needs-calendar", "crews"),
        (TOWN + DATED + "crews 1 days mon to fry", "bad-time", "fry"),
        (TOWN + "crews 1 from 5 until 3", "bad-hours", "crews"),
        (TOWN + "crews 1 until 9; disruption { a }", "no-lasting-crew", "a"),
        (TOWN + "crews 1 until 3; disruption { a work 3 }; progress { a start 1 }", "broken-promise", "a"),
        (TOWN + DATED + "crews 1 days tue; disruption { a }; progress { a start 1 }", "broken-promise", "a"),
        (TOWN + "disruption { a work 3 }; now 3; progress { a start 1 member 2 }", "unknown-member", "a"),
        (TOWN + "disruption { a work 3 }; now 3; progress { a start 1 by army }", "unknown-crew", "army"),
        (TOWN + "disruption { a, b }; now 3; progress { a, b start 1 member 2 }", "overlapping-facts", "b"),
        (TOWN + "disruption { a optional }", "needs-horizon", "a"),
        (TOWN + "measures { a }", "needs-horizon", "a"),
        (TOWN + "disruption { a uses kits }", "unknown-stock", "kits"),
        (TOWN + "disruption { a uses k, k }; stock { k: 5 }", "repeated-option", "k"),
        (TOWN + "disruption { a uses k 60,000 }; stock { k: 5 }", "comma-in-number", "60,000"),
        (TOWN + "disruption { a uses k -1 }; stock { k: 5 }", "bad-number", "-1"),
        (TOWN + "stock { k: 5; k: 6 }", "repeated-name", "k"),
        (
            TOWN + "disruption { a after b; b optional uses k 2 }; stock { k: 1 }; horizon 5",
            "short-stock",
            "k",
        ),
        (TOWN + "measures { w.a }; disruption { a }; horizon 5", "damaged-measure", "a"),
        (TOWN + "measures { w.a }; survey { a whole }; horizon 5", "damaged-measure", "a"),
        (TOWN + "measures { a remaining 5% }; horizon 5", "unknown-option", "remaining"),
        (TOWN + "measures { t: serves y 1 }; horizon 5", "unknown-demand", "y"),
        (TOWN + "measures { a: serves homes 1 }; horizon 5", "repeated-name", "a"),
        (TOWN + "measures { t: serves homes 0 }; horizon 5", "bad-number", "0"),
        (TOWN + "measures { t: serves homes work 1 }; horizon 5", "syntax", "work"),
        (TOWN + "disruption { a leak 1 cm2 }", "bad-leak", "a"),
        (PIPES + "disruption { P1 leak 12 }", "bad-unit", "12"),
        (PIPES + "disruption { P1 leak 12 cm }", "bad-unit", "12 cm"),
        (PIPES + "disruption { P1 leak 12 sqft work 2 }", "bad-unit", "12 sqft"),
        (PIPES + "disruption { P1 leak 12 cm² }", "bad-unit", "12 cm²"),
        (PIPES + "disruption { P1 leak 0 cm2 }", "bad-number", "0 cm2"),
        (PIPES + "disruption { V leak 1 cm2 }", "bad-leak", "V"),
        (PIPES + "disruption { A burst 1 cm2 }", "bad-leak", "A"),
        (PIPES + "disruption { P1 leak 1 cm2 burst 1 cm2 }", "bad-leak", "burst"),
        (PIPES + "disruption { P1 isolate 1 }", "bad-leak", "isolate"),
        (PIPES + "disruption { P1 leak 1 cm2 closing P2 }", "bad-leak", "closing"),
        (PIPES + "disruption { P1 leak 1 cm2 isolate 1 closing P7 }", "unknown-element", "P7"),
        (PIPES + "disruption { P1 leak 1 cm2 isolate 1 closing A }", "bad-leak", "P1"),
        (PIPES + "disruption { P1 }; progress { isolate P1 back 2 }", "bad-progress", "P1"),
        (BURST + "progress { isolate P1 back 2; isolate P1 back 3 }", "repeated-progress", "P1"),
        (BURST + "progress { P1 start 2 }", "broken-promise", "P1"),
        (BURST + "now 3; progress { P1 start 2; isolate P1 start 3 }", "bad-progress", "P1"),
    ],
    ids=lambda value: value[-48:],
)
def test_a_mistake_gets_one_error_at_its_place(text, code, at):
    assert [(error.code, spelling(error.span)) for error in errors(text)] == [(code, at)]


@pytest.mark.parametrize(
    "text",
    [
        BURST + "progress { isolate P1 start 1 member 1; P1 start 3 member 1 }",
        TOWN + "crews 1 until 4; disruption { a work 3; b optional }; progress { a start 1 }; horizon 9",
        TOWN
        + "disruption { a, b work 2; c }; now 3\n"
        + "progress { a start 1 member 1; b start 1 member 2; c start 3 }",
        TOWN + "disruption { a uses k 0.1; b uses k 0.2; c optional uses k }; stock { k: 0.3 }; horizon 9",
        TOWN + "disruption { a; b after a }; survey { a whole }",
    ],
    ids=lambda text: text[-48:],
)
def test_what_only_just_keeps_the_rules(text):
    assert read_text(text, standard_library()).warnings == ()


def test_a_second_network_points_to_extend_and_a_slip_in_a_past_crew_is_doubted():
    assert "`extend w`" in errors(TOWN + "network w {}")[0].hint
    text = TOWN + "disruption { a }; now 3; progress { a start 1 by crwe }"
    assert [warning.code for warning in read_text(text, standard_library()).warnings] == ["gone-crew"]


def test_a_plain_elevation_is_refused_beside_a_file_in_feet(tmp_path):
    text = PIPES + "extend water { node J elevation 12 }"
    assert parse(text).networks[0].nodes[-1].elevation == 12
    (tmp_path / "us.inp").write_text(MODEL.read_text().replace("LPS", "GPM"))
    [error] = errors(text.replace(MODEL.as_posix(), (tmp_path / "us.inp").as_posix()))
    assert error.code == "bad-unit"


@pytest.mark.parametrize("hazard", ["random_links(g, 50%)", "links(g) chance 50%"])
def test_neither_a_survey_nor_a_measure_changes_another_draw(hazard):
    text = f"network g {{ grid(3, 3) }}; disruption {{ {hazard} work 1 to 9; r1c1 -- r2c1 }}; horizon 9\n"
    plain = parse(text)
    seen = ("r1c1--r1c2", "r2c1--r2c2", "r1c1--r2c1")
    surveyed = parse(
        text + "survey { r1c1 -- r1c2, r1c1 -- r2c1 whole; r2c1 -- r2c2 work 20 }"
        "extend g { link tie: r1c1 -- r3c3 }; measures { tie }"
    )
    names = [plain.networks[0].links[0].kind.join(name.split("--")) for name in seen]
    for seed in range(20):
        expected = {
            name: job.work for name, job in jobs_of(redrawn(plain, seed)).items() if name not in names
        }
        drawn = {name: job.work for name, job in jobs_of(redrawn(surveyed, seed)).items()}
        assert drawn == expected | {names[1]: 20, "tie": 1}


def test_the_work_of_an_isolation_may_be_drawn():
    scenario = parse(PIPES + "disruption { P1 leak 1 cm2 isolate 2 to 4 }")
    assert scenario.distribution.is_random
    assert {redrawn(scenario, seed).jobs[0].isolate for seed in range(30)} == set(map(Isolation, (2, 3, 4)))


def test_a_row_replaces_a_line_and_an_error_in_it_has_its_place():
    text = TOWN + DATED + "disruption { a, b }; survey { a whole; c work 9 }; horizon 9"
    rows = [SurveyRow(w("a"), {"work": "6 h", "optional": ""}), SurveyRow(w("c"), whole=True)]
    scenario = read_text(text, standard_library(), survey=lambda _: rows).scenario
    assert [(job.element.name, job.work, job.optional) for job in scenario.jobs] == [
        ("a", 6, True),
        ("b", 1, False),
    ]
    for options in (
        {"work": "6 hours"},
        {"work": "6 optional"},
        {"work": "6 # or 7"},
        {"work": "6; b"},
        {"fails": "5"},
    ):
        [error] = errors(
            text, survey=lambda _, given=options: [SurveyRow(w("a"), given, file="day.csv", line=7)]
        )
        assert place(error.span).startswith("day.csv:7:")
    assert errors(text, survey=lambda _: rows * 2)[0].code == "repeated-damage"


def test_the_jobs_that_must_be_done():
    text = "disruption { a after b; b optional after c; c, x, y optional }; progress { x back 4 }; horizon 9"
    assert needed_jobs(parse(TOWN + text)) == {w("a"), w("b"), w("c"), w("x")}


ROADS = """
network r { node yard at (0, 0); node hill at (9, 0); node far at (20, 0); link yard -- hill time 1 }
network w { node s supply 9 at (1, 0); node x at (8, 0); link s -- x }
demands w { each_node() amount 1 }
travel on r; crews 1 at yard; horizon 9
"""


def test_the_sites_of_measures_which_no_hazard_or_call_sees():
    scenario = parse(
        ROADS
        + """extend r { node pier at (8, 0); link bridge: hill -- pier time 1 }
        extend w { node spare; link spare -> x }; disruption { nodes_within(w, 1, of: (50, 50)) }
        measures { pier; bridge; spare at yard; tanker: serves "any->x" 1 }"""
    )
    sites = {element.name: site for element, site in job_sites(scenario).items()}
    assert sites == {"pier": ("pier",), "bridge": ("hill", "pier"), "spare": ("yard",), "tanker": ("hill",)}
    assert "spare" not in [demand.sink for demand in scenario.networks[1].demands]


def test_a_measure_brings_no_job_within_reach():
    text = ROADS + "extend r { link ferry: hill -- far time 1 }; disruption { far }"
    assert read_text(text, standard_library()).warnings == ()
    [warning] = read_text(text + "; measures { ferry }", standard_library()).warnings
    assert warning.code == "out-of-reach"


@pytest.mark.parametrize("length", [4, 24])
def test_a_shift_with_days_agrees_with_the_clock(length):
    calendar = Calendar(timedelta(hours=length), datetime(2027, 1, 6, 2))
    spans = [(0, 24), (1, 12), (22, 8), (6, 24)]
    for (opens, hours), days in product(spans, [(0, 1, 2, 3, 4), (1,), (0, 2, 6)]):
        shift = calendar.shift(Hours(time(opens), time((opens + hours) % 24)), days)

        def works(period, opens=opens, hours=hours, days=days):
            since_opening = calendar.begins(period) - timedelta(hours=opens)
            return since_opening.weekday() in days and since_opening.hour < hours

        assert shift.length == sum(map(works, range(1, shift.cycle + 1)))
        for start in range(1, 50):
            worked = list(islice(filter(works, count(start)), 9))
            assert (shift.works_in(start), shift.next_working(start)) == (works(start), worked[0])
            assert [shift.after(start, work) for work in range(1, 10)] == [period + 1 for period in worked]


def test_equal_patterns_are_equal_shifts():
    crews = "a: 1 days mon to sun; b: 1 hours 06:00 to 06:00; c: 1 days sat, sun;"
    crews += "d: 1 days sat to sun hours 00:00 to 24:00"
    scenario = parse(f"{TOWN}{DATED}crews {{ {crews} }}")
    a, b, c, d = (shift_of(scenario, crew) for crew in scenario.crews)
    assert {a, b, c, d} == {Shift(), Shift(168, ((114, 162),))}
