"""Scenarios for the tests of the report, with answers that can be worked out by hand."""

import json
from functools import cache

import fairmend

# One crew. The spur comes first, since the village has nothing: it is back in period 2, and the main in 4.
# Until then the main carries 12, shared as 12/30 in period 1 and 12/40 in periods 2 and 3.
VALLEY = """
network water {
  crs "EPSG:4326"
  node plant at (10.00, 60.00) supply 100 id "N-1"
  node town at (10.02, 60.00) id "N-2"
  node village at (10.02, 60.01) id "N-3"
  link main: plant -> town capacity 40 via (10.01, 59.999) id "P-7"
  link spur: town -- village capacity 20 id "P-8"
}
demands water {
  homes: any -> town amount 30 users 3000
  farms: any -> village amount 10 users 1000
}
disruption flood {
  main work 2 remaining 30%
  spur
}
objective mmf by share
"""

AWKWARD = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(2)> \"'&amp;",
    '=HYPERLINK("x") $a_$ {{ 7*7 }} [bold]',
    "<!-- ]]> 水 \x1b[31m\u202e",
]


def awkward():
    """Every kind of name is one that could be taken for markup, a formula or a terminal's command."""
    a, b, c, d = map(json.dumps, AWKWARD)
    return fairmend.parse(f"""
        network {a} {{ crs "EPSG:4326"
          node {b} at (1.5, 2.25) supply 5 id {c}; node {d} at (1.6, 2.5)
          link {c}: {b} -- {d} capacity 3 id {a} }}
        demands {a} {{ {a}: any -> {d} amount 4; {c}: any -> {d} amount 1; {d}: any -> {b} amount 1 }}
        disruption e {{ {c} }}
        crews {{ {b}: 1 }}""")


@cache
def valley():
    return fairmend.solve(fairmend.parse(VALLEY))


# The fitter has mended the lane, and goes on at `now` from its end at the ford. Two hours bring them to the
# hill at 14:00. Of the well's 8 hours, 4 fit before 18:00, so it is back at 10:00 the next day, in period 29.
# The helper has a promise to keep at the depot.
FIELD = """
period 1 h
start 2027-01-04 06:00
basic 50%
objective mmf by share
network roads { crs "EPSG:4326"
  node yard at (10.00, 60.00) supply 9; node ford at (10.02, 60.00); node hill at (10.04, 60.01)
  node well at (10.04, 60.02) supply 4; node shed at (10.00, 60.01); node gate at (10.01, 60.01)
  link lane: yard <-> ford time 1 h; link climb: ford <-> hill time 2 h capacity 1
  link well <-> hill time 1 min; link yard <-> shed time 1 min; link yard <-> gate time 1 min }
demands roads { hill: any -> hill amount 4 users 400 }
travel on roads
crews { fitter: 1 at roads.yard hours 06:00 to 18:00; helper: 1 at roads.yard from 2027-01-05 06:00 }
disruption { lane work 2 h; well work 8 h by fitter; shed work 1 h by helper; gate }
now 2027-01-04 12:00
progress {
  lane start 1 by fitter
  shed start 2027-01-05 07:00
  gate back 2027-01-04 20:00
}
"""


@cache
def field():
    return fairmend.solve(fairmend.parse(FIELD))


# One van, and one possible order. On Monday it drives 1 h to `a` and 2 h to `b`, which is back at 13:00,
# as the shift ends. On Tuesday it drives 1 h to `c`.
ROUNDS = """
period 1 h
start 2027-01-04 06:00
network roads { crs "EPSG:4326"
  node yard at (10.0, 60.0) supply 9; node a at (10.1, 60.0); node b at (10.1, 60.1); node c at (10.2, 60.1)
  link yard <-> a time 1 h; link a <-> b time 2 h; link b <-> c time 1 h }
demands roads { any -> c amount 1 }
travel on roads
crews { van: 1 at roads.yard hours 06:00 to 13:00 }
disruption { a work 2 h; b work 2 h after a; c work 2 h after b }
"""


@cache
def rounds():
    return fairmend.solve(fairmend.parse(ROUNDS))
