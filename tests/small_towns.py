"""Two small scenarios with no damage, for tests of the language."""

from pathlib import Path

MODEL = Path(__file__).parent / "epanet_models" / "open-prv.inp"
PIPES = """
network water { model hydraulic "FILE"
  node R supply 1; node A, B, C; link P1: R -- A; link P2: R -- B; link P3: B -- C; link V: A -- B
}
demands water { any -> A amount 5; any -> B amount 5; clinic: any -> C amount 5 }
""".replace("FILE", MODEL.as_posix())
TOWN = """
network w { node s supply 9; node x, y; link a: s -- x; link b: x -- y; link c: s -- y }
demands w { homes: any -> y amount 5 }
"""
