import json
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from verifying import TOWN, claims, findings, spur_first

from fairmend.analysis.verify.matching import matched
from fairmend.analysis.verify.reading import PlanError, parse_claims, read_claims
from fairmend.analysis.verify.verdict import verify
from fairmend.stdlib.loading import parse

GONE = object()


def changed(path, value):
    plan = parent = spur_first()
    for key in path[:-1]:
        parent = parent[key]
    if value is GONE:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return plan


CLINIC = ("stages", 1, "flows", "water", "clinic")


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], 2, "plan.json has format 2, and this fairmend reads format 1; a later fairmend can"),
        (["format"], GONE, "plan.json has no `format`"),
        (["format"], True, "plan.json: `format` must be a whole number, not true"),
        (["status"], GONE, "plan.json has no `status`"),
        (["status"], "best", '`status` must be "optimal" or "feasible", not "best"'),
        (["objective"], "fair", '`objective` must be "mmf" or "mmf by share"'),
        (["repairs"], GONE, "plan.json has no `repairs`"),
        (["stages"], {}, "`stages` must be a list, not an object"),
        (["repairs", 1, "member"], GONE, "plan.json: `repairs[1]` has no `member`"),
        (["repairs", 1, "start"], 1.5, "`repairs[1].start` must be a whole number, not 1.5"),
        (["repairs", 1, "start"], 10**30, "`repairs[1].start` must be a whole number below 2^53"),
        (["repairs", 0, "crew"], 7, "`repairs[0].crew` must be text, not 7"),
        (CLINIC, "1.5", '`stages[1].flows.water.clinic` must be a finite number, not "1.5"'),
        (CLINIC, float("nan"), "must be a finite number, not NaN"),
        (CLINIC, 10**400, "must be a finite number, not 1000"),
        (CLINIC, GONE, "`stages[1].flows` has nothing for `clinic` of `water`"),
        (
            ["stages", 0, "flows", "water", "mill"],
            0,
            "the demand `mill` of `water`, which the scenario does not",
        ),
        (["stages", 0, "flows", "gas"], {}, "the network `gas`, which the scenario does not have; is it a"),
        (["repairs", 0, "element"], "weir", "the node or link `weir` of `water`"),
    ],
)
def test_a_fault_is_named_with_its_place(path, value, message):
    with pytest.raises(PlanError) as caught:
        matched(claims(changed(path, value)), parse(TOWN))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "p.json:1:1: this is not JSON"),
        (b'{"format": 1,\n "status"', "p.json:2:10: this is not JSON"),
        (b"[]", "p.json must be an object, not a list"),
        (b'{"a": "\xe9"}', "byte 8 is not utf-8"),
        (b'{"format": 1, "format": 1}', "has the key `format` twice"),
        (b'{"format": 1, "plans": []}', "is a comparison"),
        pytest.param(b"[" * 200_000, "nesting too deep", id="deep"),
        pytest.param(b"1" * 5000, "number is too long", id="long"),
    ],
)
def test_what_is_no_plan_is_refused(data, message):
    with pytest.raises(PlanError, match=message):
        parse_claims(data, "p.json")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(PlanError, match=r"cannot read .*lost\.json: No such file"):
        read_claims(tmp_path / "lost.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_plan_saved_by_another_shell_reads_the_same(encoding):
    assert parse_claims(json.dumps(spur_first()).encode(encoding), "plan.json") == claims(spur_first())


def test_whole_numbers_may_have_a_point_and_other_keys_are_ignored():
    assert claims(changed(["repairs", 0, "start"], 1.0) | {"author": "us"}) == claims(spur_first())


def test_names_match_whether_or_not_their_accents_are_composed():
    plan = json.dumps(spur_first()).replace("clinic", unicodedata.normalize("NFD", "café"))
    assert findings(TOWN.replace("clinic", '"café"'), json.loads(plan))["flows"] == ("holds",)


def test_one_name_spelt_in_two_ways_is_refused():
    plan = json.loads(json.dumps(spur_first()).replace("clinic", "café"))
    plan["stages"][0]["flows"]["water"][unicodedata.normalize("NFD", "café")] = 9
    with pytest.raises(PlanError, match="twice"):
        findings(TOWN.replace("clinic", '"café"'), plan)


def paths(value, path=()):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    return [found for key in keys for found in ((*path, key), *paths(value[key], (*path, key)))]


NAMES = st.sampled_from(["water", "main", "hill", "crew", "homes", "feasible", "maxflow", "\ud800"])
ATOMS = st.none() | st.booleans() | st.integers(-1, 5) | st.integers() | st.floats() | st.text() | NAMES
VALUES = st.recursive(ATOMS, lambda inner: st.lists(inner) | st.dictionaries(NAMES, inner), max_leaves=4)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.sampled_from(paths(spur_first())), st.just(GONE) | ATOMS | VALUES)
def test_any_value_anywhere_gets_a_verdict_or_a_clear_error(path, value):
    try:
        verdict = verify(parse(TOWN), claims(changed(path, value)))
    except PlanError as error:
        assert str(error).startswith("plan.json")
    else:
        assert all(finding.details for finding in verdict.findings if finding.outcome == "fails")


@settings(max_examples=200)
@given(
    st.integers(0, 500), st.integers(0, 20), st.binary(max_size=6) | st.text('{}[]",:-.e0 \\').map(str.encode)
)
def test_damaged_bytes_raise_nothing_but_a_clear_error(start, length, filler):
    data = json.dumps(spur_first()).encode()
    with suppress(PlanError):
        assert parse_claims(data[:start] + filler + data[start + length :]).status == "optimal"
