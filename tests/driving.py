"""Random scenarios in which crews drive over damaged roads."""

import random
from itertools import product


def flooded_grid(seed, side=5, jobs=16, one_depot=False, roads_damaged=True):
    """The text of a town whose roads are also what it needs, with crews of unlike hours and skills."""
    draw = random.Random(seed)

    def sometimes(chance, words):
        return f" {words}" if draw.random() < chance else ""

    nodes = [f"n{x}_{y}" for x, y in product(range(side), repeat=2)]
    ends = [
        (f"n{x}_{y}", f"n{x + dx}_{y + dy}")
        for x, y, (dx, dy) in product(range(side), range(side), [(0, 1), (1, 0)])
        if max(x + dx, y + dy) < side
    ]
    links = [f"link r{i}: {a} -- {b} time {draw.choice([0.4, 1, 1, 2])}" for i, (a, b) in enumerate(ends)]
    source, *sinks = draw.sample(nodes, side + 2)
    others = [node for node in nodes if node != source]
    broken = draw.sample(range(len(ends)), jobs)
    hit = "roads" if roads_damaged else "cables"
    damage = [
        f"{hit}.r{link} work {draw.randint(1, 5)}"
        + f" at roads.{ends[link][0]}" * (not roads_damaged)
        + sometimes(0.2 * bool(place), f"after {hit}.r{broken[place - 1]}")
        + sometimes(0.15, f"by c{draw.randrange(2)}")
        + sometimes(0.1, f"from {draw.randint(2, 8)}")
        + sometimes(0.25, "remaining 30%")
        for place, link in enumerate(broken)
    ]
    crews = [
        f"c{crew}: {draw.randint(1, 2)} at roads.{nodes[0] if one_depot else draw.choice(nodes)}"
        + sometimes(
            0.7, draw.choice(["hours 06:00 to 16:00", "hours 10:00 to 22:00", "hours 20:00 to 04:00"])
        )
        for crew in range(draw.randint(2, 3))
    ]
    grid = f"node {', '.join(others)}; node {source} supply 999; {'; '.join(links)}"
    return f"""
    period 1 h; start 2027-01-04 06:00; objective mmf by share; travel on roads
    {"; ".join(f"network {name} {{ {grid} }}" for name in sorted({"roads", hit}))}
    demands {hit} {{ {"; ".join(f"any -> {sink} amount 1 users {draw.randint(1, 50)}" for sink in sinks)} }}
    disruption {{ {"; ".join(damage)} }}
    crews {{ {"; ".join(crews)} }}
    """
