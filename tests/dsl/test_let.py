"""A scenario with names means what it does with their values written out."""

import math
import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.load import read_text
from fairmend.stdlib.loading import read, standard_library

# Each <value> is written out in one text, and named in the other.
EVERYWHERE = """
network water {
  crs "EPSG:4326"; capacity <40>
  node plant at (<-90.5>, 35) supply <unlimited>; node north at (-90.4, <35.1>)
  link main: plant -> north capacity <60> via (1, 2), (<3>, <4>), (5, 6)
  link spare: plant -- north
}
network roads { model distance; grid(<2>, columns: <3>) time <25 min>; node r1c1 supply <1> }
network grid { model dc; node a supply 5; node b; link a -- b reactance <-0.02> }
demands water { any -> north amount <50> users <4000> tier <1> priority <2.5> }
demands roads { each_node() amount <7> }
disruption {
  main work <2> to <6 h> remaining <7%> from <2> at roads.r1c2
  spare work 1 to <3> remaining <20> % at roads.r1c2
  random_links(roads, <50%>) work <2> h
  nodes_within(water, <2 km>, of: (<-90.5>, <35>)) chance <90%> to <10%> at roads.r1c2
  links_within(water, <3> km, of: (-90.5, 35)) at roads.r1c2
}
crews { fitters: <2> from <3> at roads.r1c1 }
progress { main start <1> back <3> member <2> }
horizon <2 d>; period <30 min>; basic <50%>; connected at <0.5>; now <4>; seed <9007199254740991>
objective mmf by share
"""
PIPE = "network w { node a, b; link main: a -> b capacity %s }\ndemands w { a -> b amount 1 }\n"


def reading(text, **values):
    return read_text(text, standard_library(), values=values)


def capacity(text, **values):
    return reading(text, **values).scenario.networks[0].links[0].capacity


def faults(text, **values):
    with pytest.raises(ScenarioError) as caught:
        reading(text, **values)
    return [
        (each.code, each.span and each.span.source.text[each.span.start : each.span.end])
        for each in caught.value.diagnostics
    ]


def test_a_name_stands_wherever_a_number_can():
    plain = reading(re.sub(r"<([^<>\n]+)>", r"\1", EVERYWHERE))
    values = {f"v{match.start()}": match[1] for match in re.finditer(r"<([^<>\n]+)>", EVERYWHERE)}
    named = re.sub(r"<([^<>\n]+)>", lambda match: f"v{match.start()}", EVERYWHERE)
    by_let = reading(named + "".join(f"let {name} = {value}\n" for name, value in values.items()))
    by_set = reading(named + "".join(f"let {name} = 0\n" for name in values), **values)
    for each in (by_let, by_set):
        assert (each.scenario, each.seed) == (plain.scenario, plain.seed)
        assert [replace(d, span=None) for d in each.damages] == [replace(d, span=None) for d in plain.damages]
        assert [w.code for w in each.warnings] == [w.code for w in plain.warnings]


@pytest.mark.parametrize("name", ["main", "a", "w", "let", "capacity", "to", "h", "any", "débit", '"J-1"'])
def test_a_value_may_share_its_name(name):
    assert capacity(f"LET {name}=5\n" + PIPE % name) == 5


def test_a_name_where_no_number_can_stand_is_not_the_value():
    text = """let let = 2
    network let { node let, b; link c: let -> b capacity let id let }
    demands let { let -> b }
    disruption { let work let by let; c after let; random_links(let, 0) }
    crews { let: let }"""
    scenario = reading(text).scenario
    assert scenario.networks[0].links[0].source_id == "let"
    jobs = {job.element.name: job for job in scenario.jobs}
    assert (jobs["let"].work, jobs["let"].by, jobs["c"].after) == (2, ("let",), (jobs["let"].element,))
    assert scenario.crews[0].size == 2


def test_names_hold_across_includes(tmp_path):
    (tmp_path / "pipe.mend").write_text(PIPE % "trunk" + "let long = 9")
    (tmp_path / "main.mend").write_text('include "pipe.mend"\nlet trunk = 500\nhorizon long')
    scenario = read(tmp_path / "main.mend", values={"long": 12}).scenario
    assert (scenario.networks[0].links[0].capacity, scenario.horizon) == (500, 12)


def test_a_name_may_stand_for_another():
    text = "".join(f"let n{n} = n{n + 1}\n" for n in range(1500)) + "let n1500 = 3\n" + PIPE % "n0"
    assert capacity(text) == 3
    assert capacity(text, n700=4) == 4
    assert capacity('let "x" = unlimited\nlet y = "x"\n' + PIPE % '"y"') == math.inf


@pytest.mark.parametrize(
    ("given", "expected"),
    [(8, 8), (0.1, 0.1), (np.float64(1e-7), 1e-7), (np.int64(3), 3), (" 1e3 ", 1000), (math.inf, math.inf)],
)
def test_python_numbers_replace_a_value(given, expected):
    assert capacity("let x = 1\n" + PIPE % "x", x=given) == expected


def test_a_timedelta_is_a_duration():
    text = "let shift = 1 h; period shift\n" + PIPE % 1
    assert reading(text, shift=timedelta(minutes=90)).scenario.period == timedelta(seconds=5400)


@pytest.mark.parametrize("given", ["", "1,000", "5 days", "5; horizon 3", "5 # x", "y", True, None, math.nan])
def test_a_replacement_must_be_one_value(given):
    assert faults("let x = 1\n" + PIPE % "x", x=given) == [("bad-value", None)]


@pytest.mark.parametrize(
    ("lets", "expected"),
    [
        ("", ("unknown-name", "x")),
        ("let y = 1", ("unknown-name", "x")),
        ("let x = z", ("unknown-name", "z")),
        ("let x = 30%", ("bad-number", "x")),
        ("let x = -1", ("bad-number", "x")),
        ("let x = 1; let x = 2", ("repeated-name", "x")),
        ("let x = y; let y = x", ("circular-name", "x")),
        ("let x = 1; let Unlimited = 1", ("reserved-name", "Unlimited")),
        ("let x = 5 days", ("bad-value", "days")),
        ("let y = 5 h; let x = y h", ("bad-value", "y h")),
        ("let x 5", ("syntax", "5")),
        ("let x = 2 * 3", ("syntax", "*")),
        ('include "absent.mend"', ("missing-include", '"absent.mend"')),
    ],
)
def test_one_slip_is_one_error(lets, expected):
    assert faults(f"{lets}\n" + PIPE % "x") == [expected]


@pytest.mark.parametrize(("used", "values"), [("trunc", {}), ("trunk", {"trunc": 1})])
def test_an_unknown_name_gets_a_suggestion(used, values):
    with pytest.raises(ScenarioError, match="did you mean `trunk`"):
        reading("let trunk = 1\n" + PIPE % used, **values)


def test_nothing_can_be_set_without_a_let():
    assert faults(PIPE % 1, x=1) == [("unknown-name", None)]


def test_an_unused_name_gets_a_warning_though_a_link_shares_it():
    [warning] = reading("let main = 1\n" + PIPE % 1 + "disruption { main }").warnings
    assert (warning.code, warning.span.start) == ("unused-name", 4)
