"""Whatever the text, the outcome is a sound scenario or a clear error, and no code is run."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairmend.dsl.diagnostics import ScenarioError, errors_in
from fairmend.dsl.validate.scenario import validate
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import load, parse

SAMPLE = """network w {
  crs "EPSG:4326"
  node a at (1, 2) supply 5; node b at (1.1, 2) id "x"
  link l: a -- b capacity 5 via (1, 2.1), (1.1, 2.1)
  link b -> a capacity 1
}
network g { grid(2, 3, kind: --) capacity 2; node r1c1 supply unlimited }
demands w { d: any -> b amount 1 users 2 tier 1; a -> b priority 2 }
demands g { each_node() amount 1 }
depends w.a on g.r1c2, r2c2
disruption x {
  l work 2 remaining 30% by c after w.b -> a from 2
  random_links(g, 30%) work 1 to 3
  nodes_within(w, 5 km, of: (1, 2)) chance 90% to 10%
}
crews { c: 2 }
horizon 9; seed 3; connected at 0.5
objective maxflow then mmf
"""
FIELD_SAMPLE = """network r {
  model distance
  node a at (0, 0) supply 1; node b at (1, 0); node c at (2, 0)
  link l: a <-> b time 25 min; link m: b -> c time 2
}
network p { model dc; node s at (0, 1) supply 5; node t at (2, 1); link k: s -- t reactance -0.5 }
demands r { any -> c amount 1 }
demands p { any -> t amount 2 }
disruption { l work 90 min by x; m work 1 to 3 h after l; k from 2027-01-05; s at r.b; t }
crews { x: 2 at r.a hours 06:00 to 18:00; y: 1 at a from 3 }
period 1 h; start 2027-01-04 06:00; now 2027-01-04 09:30; horizon 2 d
travel on r; objective mmf by share; basic 50%
progress {
  l start 2027-01-04 06:10 back 3 member 1
  s start 9 by x member 1
  t back 2027-01-05
}
"""
PIECE = re.compile(r'"[^"]*"|\d+(?:[-:]\d+)+|[\w.]+|->|--|\s+|.')
PIECES = PIECE.findall(SAMPLE)
FIELD_PIECES = PIECE.findall(FIELD_SAMPLE)
ODD = [
    "-1",
    "0",
    "1e999",
    "1e-99999999999999999999",
    "nan",
    '""',
    '"',
    "\\",
    "\0",
    "“",
    "<->",
    "e\u0301",
    "#",
]
pieces = st.sampled_from([*sorted(set(PIECES)), *ODD])


def outcome(read, source):
    try:
        scenario = read(source)
    except ScenarioError as error:
        assert error.diagnostics
        assert str(error).replace("\n", "").isprintable()
        return None
    assert errors_in(validate(scenario)) == []
    assert parse(write_scenario(scenario)) == scenario
    return scenario


field_pieces = st.sampled_from([*sorted(set(FIELD_PIECES)), *ODD, "24:00", "9999-12-31", "0001-01-01", "1e9"])


@pytest.mark.slow
@settings(max_examples=300)
@given(st.dictionaries(st.integers(0, len(FIELD_PIECES) - 1), field_pieces, min_size=1, max_size=2))
def test_slips_in_a_scenario_of_field_work(changes):
    outcome(parse, "".join(changes.get(index, piece) for index, piece in enumerate(FIELD_PIECES)))


def test_the_samples_are_sound():
    assert outcome(parse, "".join(FIELD_PIECES)).horizon == 48
    assert outcome(parse, "".join(PIECES)).horizon == 9


@pytest.mark.slow
@settings(max_examples=500)
@given(
    st.lists(
        st.tuples(st.sampled_from(range(len(PIECES))), st.integers(0, 2), pieces), min_size=1, max_size=3
    )
)
def test_a_sound_scenario_with_slips(slips):
    text = list(PIECES)
    for place, removed, piece in slips:
        text[place : place + removed] = [piece]
    outcome(parse, "".join(text))


@settings(max_examples=300)
@given(
    st.sampled_from(["", "network w {", "demands w {", "disruption {", "crews {"]),
    st.lists(pieces, max_size=9),
)
@pytest.mark.slow
def test_any_run_of_tokens(opening, run):
    outcome(parse, " ".join([opening, *run]))


@given(st.text(st.characters()))
def test_any_text(text):
    outcome(parse, text)


@given(data=st.binary())
def test_any_bytes(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "fuzzed.mend"
    path.write_bytes(data)
    outcome(load, path)


@pytest.mark.parametrize(
    "item",
    [
        'open("{path}", "w")',
        "eval(\"open('{path}', 'w')\")",
        '__import__("pathlib").Path("{path}").touch()',
        'ring(open("{path}", "w"))',
        "sndlib(\"{{open('{path}', 'w')}}\")",
    ],
)
def test_python_is_not_run(tmp_path, item):
    path = tmp_path / "made"
    assert outcome(parse, f"network n {{ {item.format(path=path.as_posix())} }}") is None
    assert not path.exists()
