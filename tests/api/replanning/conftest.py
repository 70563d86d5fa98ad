import shutil
from pathlib import Path

import pytest

WATER = """
network water {
  model hydraulic "water.inp"
  node R supply unlimited; node "10", "20", "30"
  link P1: R -- "10"; link "link 10": "10" -- "20"; link P3: "10" -- "30"
}
demands water { a: any -> "10" amount 5; b: any -> "20" amount 5; c: any -> "30" amount 5 }
period 1 h; start 2027-01-04 06:00; horizon 24
"""


@pytest.fixture
def water(tmp_path, monkeypatch):
    """The text of a hydraulic scenario with no damage, in which a junction and a pipe have one ID."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(Path(__file__).with_name("water.inp"), tmp_path)
    return WATER
