"""Each slip in models, the calendar, travel and progress gets one message, at its place."""

import pytest

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.load import read_text
from fairmend.stdlib.loading import standard_library

TOWN = "network w { node a supply 5; node b, c, e }; demands w { any -> a amount 1 }\n"
DATED = TOWN + "period 4 h; start 2027-01-04 06:00\n"
SHORE = "network r { node yard, mid, far, isle; link near: yard -- mid time 1; link on: mid -> far time 1 }\n"
ROADS = TOWN + SHORE + "travel on r\n"
ONE_CREW = ROADS + "crews 1 at yard\n"
TWO_CREWS = ROADS + "crews { x: 1 at yard; y: 1 at far; z: 1 at isle }\n"


def network(items, demand=""):
    return (
        f"{TOWN}network v {{ node p supply 1; node q; {items} }}; demands v {{ {demand} }}; objective maxflow"
    )


def progress(lines, damage="a, b, c work 3", crews="x: 2"):
    return f"{DATED}disruption {{ {damage} }}; crews {{ {crews} }}; now 4; progress {{ {lines} }}"


# The text, then the one message's code, the text that it marks, and words of it or its hint.
SLIPS = [
    (TOWN + "basic 50%", "basic-form", "50%", "`basic 15`"),
    (TOWN + "basic 5; objective mmf by share", "basic-form", "5", "`basic 50%`"),
    (TOWN + "basic 0", "bad-number", "0", "above 0"),
    (network("", "any -> p") + "; basic 5%", "needs-amount", "any -> p", "`basic 5%`"),
    (network("model dcc"), "unknown-model", "dcc", "`dc`?"),
    (network("model dc 5"), "bad-value", "5", "nothing follows"),
    (network("model dc; model dc"), "repeated-option", "model", "twice"),
    (network("model dc; link p -- q"), "needs-reactance", "p -- q", "`reactance`"),
    (network("model dc; link p -> q reactance 0"), "model-mismatch", "p -> q", "`--`"),
    (network("model dc; link p -- q reactance -1", "p -> q amount 1"), "model-mismatch", "p -> q", "any"),
    (network("model distance; link p -- q"), "needs-time", "p -- q", "`time`"),
    (network("model distance; link p -- q time 1", "p -> q"), "needs-amount", "p -> q", "distance"),
    (network("link p -- q time -1 h"), "bad-number", "-1", "negative"),
    (network("link p -- q time 1 h; link p -- q time 2"), "needs-calendar", "2", "beside times with units"),
    (network("link p -- q reactance 1"), "unused-option", "p -- q", "`model dc`"),
    (network("link p -- q time 1"), "unused-option", "p -- q", "`model distance`"),
    (TOWN + "disruption { a work 6 h }", "needs-calendar", "6 h", "`period 1 h`"),
    (TOWN + "period 1 h; now 2027-01-04", "needs-calendar", "2027-01-04", "needs `start`"),
    (TOWN + "period 4; horizon 6 h", "bad-time", "4", "`4 h`"),
    (TOWN + "period 0.5 s", "bad-time", "0.5 s", "whole number of seconds"),
    (TOWN + "period 1 h 30 min", "bad-time", "30 min", "`90 min`"),
    (TOWN + "start 2027-01-04", "no-dates", "2027-01-04", "`period`"),
    (DATED + "now 2027-02-29", "bad-time", "2027-02-29", "no date"),
    (DATED + "now 2027-02-01 12:60", "bad-time", "2027-02-01 12:60", "no time"),
    (DATED + "now 4.1.2027", "bad-time", "4.1.2027", "`2027-01-04`"),
    (DATED + "now 2027-01-04T08:00Z", "bad-time", "2027-01-04T08:00Z", "no zone"),
    (DATED + "now 2026-01-05", "before-start", "2026-01-05", "2027-01-04 06:00"),
    (DATED + "disruption { a work 2 to 5 hours }", "bad-time", "5 hours", "`h`"),
    (DATED + "disruption { a work 1 d to 2 }", "bad-number", "1 d to 2", "`2 to 1 d`"),
    (DATED + "horizon 1e12 d", "too-large", "1e12 d", "in periods"),
    (DATED + "crews { x: 1 hours 6 to 18 }", "bad-time", "6 to 18", "`06:00 to 18:00`"),
    (DATED + "crews { x: 1 hours 06:00 to 18 }", "syntax", "18", "`hours 06:00 to 18:00`"),
    (DATED + "crews { x: 1 hours 07:00 to 10:00 }", "bad-hours", "x", "never work"),
    (DATED.replace("4 h", "7 h") + "crews { x: 1 hours 06:00 to 18:00 }", "bad-hours", "x", "divides a day"),
    (TOWN + "period 1 h; crews { x: 1 hours 06:00 to 18:00 }", "needs-calendar", "x", "`start`"),
    (TOWN + "crews { x: 1 at a }", "unused-option", "x", "`travel on"),
    (TOWN + "travel on v", "unknown-network", "v", "no network"),
    (ROADS, "needs-depot", "r", "at r.NODE"),
    (ROADS + "crews { x: 1 at yrad }", "unknown-element", "yrad", "`yard`?"),
    (ROADS + "crews { x: 1 at w.a }", "bad-site", "x", "network `r`"),
    (ONE_CREW.replace("far time 1", "far"), "needs-time", "on: mid -> far", "`travel on`"),
    (ONE_CREW.replace("time 1", "time 1 h"), "needs-calendar", "near: yard -- mid", "`period`"),
    (ONE_CREW + "disruption { a }", "no-site", "a", "no coordinates"),
    (ONE_CREW + "disruption { a chance 1% }", "no-site", "a", "`at r.NODE`"),
    (ONE_CREW + "disruption { a at isle }", "out-of-reach", "a", "no trip"),
    (ONE_CREW + "disruption { near after on; on }", "blocked-jobs", "near", "`r.near` and `r.on`"),
    (ONE_CREW + "disruption { mid after far; far }", "blocked-jobs", "mid", "`r.mid` and `r.far`"),
    (TWO_CREWS + "disruption { yard by y; near by x after yard }", "blocked-jobs", "yard", "`r.near`"),
    (TWO_CREWS + "disruption { on }; progress { on start 5 by z }", "broken-promise", "on", "no way"),
    (progress("e back 2"), "bad-progress", "e", "not damaged"),
    (progress("a"), "bad-progress", "a", "needs a `start`"),
    (progress("a back 2 by x"), "bad-progress", "a", "someone else's"),
    (progress("a start 2 back 2"), "bad-progress", "a", "no later than"),
    (progress("a start 1", crews="x: 1; y: 1"), "bad-progress", "a", "`x` and `y`"),
    (progress("a start 2 by z"), "unknown-crew", "z", "`x`"),
    (progress("a start 2 member 3"), "unknown-member", "a", "2 members"),
    (progress("a start 2027-01-04"), "bad-time", "2027-01-04", "before period 1"),
    (progress("a back 2; w.a back 3"), "repeated-progress", "w.a", "the first is at"),
    (progress("a start 1 back 3 member 1; b start 2 member 1"), "overlapping-facts", "b", "`w.a`"),
    (progress("a, b start 1 member 1"), "overlapping-facts", "b", "member 1"),
    (progress("a, b start 1 back 3; c start 2"), "overlapping-facts", "c", "all of `x`"),
    (progress("a start 4 by y", "a by x", "x: 1; y: 1"), "broken-promise", "a", "only `x`"),
    (progress("a start 4", "a from 5"), "broken-promise", "a", "period 5 (2027-01-04 22:00)"),
    (progress("a start 4", crews="x: 1 from 5"), "broken-promise", "a", "does nothing before"),
    (progress("a start 4", crews="x: 1 hours 06:00 to 18:00"), "broken-promise", "a", "outside the hours"),
    (progress("a start 7", "a after b; b work 3 after c; c"), "broken-promise", "a", "before period 8"),
    (progress("a start 4 back 6"), "broken-promise", "a", "back in period 7"),
    (progress("a start 2 member 1; b start 4 member 1"), "broken-promise", "b", "busy with `w.a`"),
    (progress("a start 2; b start 4", crews="x: 1"), "broken-promise", "b", "busy with `w.a`"),
    (progress("a, b start 4; c start 6"), "broken-promise", "c", "all of `x`"),
    (progress("a start 8; b start 13", crews="x: 1 hours 06:00 to 18:00"), "broken-promise", "b", "`w.a`"),
]

SOUND = [
    progress("a start 1 member 1; b start 2 member 1"),  # work is only an estimate
    progress("a start 1 back 2 member 1; b start 2 member 1; c start 5 member 1"),
    progress("a start 1 back 2027-01-04 07:00 member 1; b start 2027-01-04 07:00 member 1"),
    progress("a start 1 by y", "a by x from 9 after b; b", "x: 1; y: 1 from 9"),  # a fact keeps no rule
    progress("a start 8 back 9", "a after b; b work 3 after c; c"),
    progress("a start 2; b start 3; c start 4"),  # both facts may be one member's
    progress("a start 1", crews="x: 1; y: 0"),
    ONE_CREW + "disruption { near after on remaining 1%; on }",
    ONE_CREW + "disruption { near after on; on }; progress { on back 9 }",
    ONE_CREW + "disruption { mid after far; far; a at mid }",  # a trip may begin at a node that is down
    TWO_CREWS + "disruption { near after on; on }",
]


def messages(text):
    try:
        return read_text(text, standard_library()).warnings
    except ScenarioError as error:
        return error.diagnostics


@pytest.mark.parametrize(("text", "code", "place", "words"), SLIPS, ids=[f"{s[1]} {s[3]}" for s in SLIPS])
def test_a_slip_gets_one_message_at_its_place(text, code, place, words):
    [message] = messages(text)
    assert (message.code, text[message.span.start : message.span.end]) == (code, place)
    assert words in f"{message.message} {message.hint}"


@pytest.mark.parametrize("text", SOUND, ids=range(len(SOUND)))
def test_what_is_sound_gets_none(text):
    assert messages(text) == ()
