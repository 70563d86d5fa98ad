"""For tests of one plan for many futures. Import the fixture into a test module."""

import pytest

from fairmend.runtime.futures import trials

# One member, and the main first. The town is back in period 3 or 4, and the farm then or 3 periods later.
SPUR = """
period 1 h; start 2027-01-04 06:00
network grid {
  crs "EPSG:4326"
  node plant supply 100 at (10, 50); node town at (10.1, 50); node farm at (10.2, 50.1); node isle at (10, 51)
  link main: plant -- town; link spur: town -- farm
}
demands grid {
  town: any -> town amount 9 users 95 area east tier 1
  "=farm": any -> farm amount 1 users 5 area east
  isle: any -> isle amount 1 users 50 area sea
}
disruption { grid.main work 2 to 3; grid.spur chance 30% work 3 }
"""


@pytest.fixture(autouse=True)
def few_fresh_draws(monkeypatch):
    monkeypatch.setattr(trials, "_FRESH_DRAWS", 120)
    monkeypatch.setattr(trials, "_FORESEEN_DRAWS", 2)
