from dataclasses import replace

import pytest
from editing import opened

from fairmend.editor.fixes import fixes
from fairmend.editor.text import edited

NETWORK = "network w { node a supply 9; node b; link x: a -- b capacity 5; link y: a -- b capacity 1 }\n"
BASE = NETWORK + "demands w { any -> b amount 1 }\n"
SECOND = "network v { node c supply 1; node d; link c -- d }\ndemands v { any -> d amount 1 }\n"
SHIFT = "crews { c: 1 hours 06:00 to 18:00 }\n"
LONG = "n" * 90  # a hint cuts it short
JOB = "crews { c: 1; d: 1 }\ndisruption { x }\nnow 2\n"


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("horizn 3", "horizon 3"),
        ("objective mmf by shar", "objective mmf by share"),
        ("objective z", "objective mmf"),
        ("disruption { x wrk 2 }", "disruption { x work 2 }"),
        ("disruption { x work 3 to 2 }", "disruption { x work 2 to 3 }"),
        ("disruption { x remaining 30 }", "disruption { x remaining 30% }"),
        ("disruption { x work 2, from 3 }", "disruption { x work 2 from 3 }"),
        ("disruption { link x }", "disruption { x }"),
        ("disruption { w.a -- b }", "disruption { w.x }"),
        ("disruption { x work 2 h }", "disruption { x work 2 h }\nperiod 1 h\n"),
        ("disruption { x by us }", "disruption { x by us }\ncrews { us: 1 }\n"),
        ("crews {\n  c: 1\n}\ndisruption { x by us }", "crews {\n  us: 1\n  c: 1\n}\ndisruption { x by us }"),
        ("disruption {\n  x # it", "disruption {\n  x # it\n}"),
        ("crews { c: 1, d: 1 }", "crews { c: 1; d: 1 }"),
        ("seed 1 }", "seed 1"),
        ("seed = 1", "seed 1"),
        ("let spare = 2 h # old", " # old"),
        ("// note", "# note"),
        ("let n = 2\nseed nn", "let n = 2\nseed n"),
        ('period 1 h\nstart "2027-01-04"', "period 1 h\nstart 2027-01-04"),
        ("network v { node J-1 }", 'network v { node "J-1" }'),
        ("network v { node “a b” }", 'network v { node "a b" }'),
        ('network v {\nnode "a b\n}', 'network v {\nnode "a b"\n}'),
        ("network v { node c, d; c -- d }", "network v { node c, d; link c -- d }"),
        ("network v { node c, d; link c → d }", "network v { node c, d; link c -> d }"),
        ("network v { node c; link c -- d }", "network v { node d; node c; link c -- d }"),
        ("network v { node a }\ndisruption { a }", "network v { node a }\ndisruption { w.a }"),
        ("network v { node c supply 1e200 }", "network v { node c supply unlimited }"),
        ("network v { node c supply 5 kW }", "network v { node c supply 5 }"),
        ('network v { sndlib("abilen") }', 'network v { sndlib("abilene") }'),
        (
            "network v { model dc; node c, d; link c -- d }",
            "network v { model dc; node c, d; link c -- d reactance 0.02 }",
        ),
        ("crews { c: 1 }\ndisruption { x work 2,by c }", "crews { c: 1 }\ndisruption { x work 2 by c }"),
        (f"let {LONG}a = 2\nseed {LONG}b", f"let {LONG}a = 2\nseed {LONG}a"),
        ("demands w { a -- b }", "demands w { a -> b }"),
        ('include "./emty.mend"', 'include "./empty.mend"'),
        ("network v { model zzz; node c }", "network v { model capacity; node c }"),
        ("network v { node c, d; link c – d }", "network v { node c, d; link c -- d }"),
        ("network v { node c, d; link c –- d }", "network v { node c, d; link c -- d }"),
        ('network v { node "a b“\n}\n', 'network v { node "a b"\n}\n'),
        ("disruption { x speed 3 }", "disruption { x work 3 }"),
        ("disruption { x remaining 0.3 }", "disruption { x remaining 30% }"),
        ("period 2 hours", "period 2 h"),
        ("period 15 Minutes", "period 15 min"),
        ('horizon "3"', "horizon 3"),
        ("objective mmf by share\nbasic 50", "objective mmf by share\nbasic 50%"),
        (SECOND, SECOND + "objective mmf by share\n"),
        (SECOND + "objective mmf # why", SECOND + "objective mmf by share # why"),
        (SHIFT + "period 2 h\n", SHIFT + "period 2 h\nstart 2027-01-04 06:00\n"),
        (SHIFT + "start 2030-05-06\n", SHIFT + "start 2030-05-06\nperiod 1 h\n"),
        (JOB + "progress { x start 1 }", JOB + "progress { x by c start 1 }"),
    ],
)
def test_a_fix_mends_its_error(tmp_path, wrong, right):
    _, view, _ = opened(tmp_path, BASE + wrong, empty="")
    fix = fixes(view.file, view.draft.diagnostics[0])[0]
    assert edited(BASE + wrong, [fix.edit]) == BASE + right
    assert opened(tmp_path, BASE + right)[1].draft.diagnostics == ()


@pytest.mark.parametrize(
    "wrong",
    [
        "network v { node c supply 5k }",
        "network v { node c supply 1_000 }",
        "network v { node c supply 2 million }",
        "period 2 weeks",
        "horizon inf",
        "network r { node p, q; link p -- q time 1 }\ntravel on r\ncrews { c: 1 }\ndisruption { x at r.p }",
    ],
)
def test_no_fix_changes_a_number_or_writes_a_placeholder(tmp_path, wrong):
    _, view, _ = opened(tmp_path, BASE + wrong)
    assert fixes(view.file, view.draft.diagnostics[0]) == []


def test_an_unknown_value_is_declared_at_the_top(tmp_path):
    text = BASE + "horizon long"
    _, view, _ = opened(tmp_path, text)
    [fix] = fixes(view.file, view.draft.diagnostics[0])
    assert edited(text, [fix.edit]) == "let long = 1\n" + text


def test_a_fix_keeps_the_line_breaks(tmp_path):
    text = BASE.replace("\n", "\r\n") + "disruption {\r\n  x\r\n"
    _, view, _ = opened(tmp_path, text)
    [fix] = fixes(view.file, view.draft.diagnostics[0])
    assert edited(text, [fix.edit]) == text + "}\r\n"


def test_a_fix_does_not_depend_on_the_words_of_its_hint(tmp_path):
    _, view, _ = opened(tmp_path, BASE + "horizn 3")
    [fix] = fixes(view.file, replace(view.draft.diagnostics[0], hint="vouliez-vous dire `autre` ?"))
    assert (fix.title, fix.edit.text) == ("Write horizon", "horizon")
