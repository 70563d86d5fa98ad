"""Seeded scenarios of 8 to 25 nodes, whose capacities, amounts and users differ by up to seven orders."""

import random

OBJECTIVES = ["maxflow then mmf", "maxflow then mmf by share"] * 2 + ["maxflow", "mmf", "mmf by share"]
# Numbers that recur make ties and exact leftovers, which is where rounding decides.
SIZES = [0.003, 0.0047, 0.005, 0.006, 0.1, 0.12, 2, 3, 12.5043779, 20, 30, 800, 3000, 25900.2, 26000]
USERS = [1, 1, 2, 37, 1000, 4000, 2_000_000]


def wide_scenario(seed):
    draw = random.Random(seed)
    objective = draw.choice(OBJECTIVES)
    nodes = draw.randint(8, 25)
    supplies = draw.sample(range(nodes), draw.choice([0, 0, 1, 3]))
    ends = [(draw.randrange(node), node) for node in range(1, nodes)]
    ends += [draw.sample(range(nodes), 2) for _ in range(draw.randint(0, nodes))]
    elements = [f"L{link}" for link in range(len(ends))] + [f"n{draw.randrange(nodes)}"]
    lines = [
        "network w {",
        *(f"node n{node}" + f" supply {_size(draw)}" * (node in supplies) for node in range(nodes)),
        *(_link(draw, number, *pair) for number, pair in enumerate(ends)),
        "}\ndemands w {",
        *_demands(draw, nodes, bool(supplies), "share" in objective),
        "}\ndisruption {",
        *(_job(draw, element) for element in draw.sample(elements, draw.randint(1, 3))),
        "}",
        f"objective {objective}",
    ]
    return "\n".join(lines) + "\n"


def _size(draw):
    if draw.random() < 0.8:
        return draw.choice(SIZES)
    return round(0.003 * (26000 / 0.003) ** draw.random(), 4)


def _link(draw, number, tail, head):
    kind = draw.choice(["--", "--", "<->", "<->", "->"])
    return f"link L{number}: n{tail} {kind} n{head} capacity {_size(draw)}"


def _demands(draw, nodes, supplied, by_share):
    tiered = draw.random() < 0.4
    for number in range(draw.randint(3, 10)):
        source, sink = draw.sample(range(nodes), 2)
        start = "any" if supplied and draw.random() < 0.6 else f"n{source}"
        amount = f" amount {_size(draw)}" if by_share or draw.random() < 0.7 else ""
        tier = draw.choice(["", " tier 1", " tier 2"]) if tiered else ""
        yield f"D{number}: {start} -> n{sink}{amount} users {draw.choice(USERS)}{tier}"


def _job(draw, element):
    remaining = draw.choice(["", "", " remaining 20%"])
    return f"w.{element} work {draw.choice([1, 1, 2, 30, 90])}{remaining}"
