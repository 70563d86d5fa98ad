"""Reachability in directed graphs, in plain Python: checking a scenario must not wait for NumPy to load."""

from collections.abc import Hashable, Iterable, Sequence

Successors = Sequence[Sequence[int]]


def reachable(successors: Successors, starts: Iterable[int]) -> set[int]:
    """The vertices with a path from any of `starts`, themselves included."""
    seen = set(starts)
    stack = list(seen)
    while stack:
        for following in successors[stack.pop()]:
            if following not in seen:
                seen.add(following)
                stack.append(following)
    return seen


def strong_components(successors: Successors) -> list[int]:
    """Each vertex's component (Kosaraju). Arcs between components go from lower numbers to higher."""
    predecessors: list[list[int]] = [[] for _ in successors]
    for vertex, following in enumerate(successors):
        for other in following:
            predecessors[other].append(vertex)
    component = [-1] * len(successors)
    count = 0
    for root in reversed(_finishing_order(successors)):
        if component[root] >= 0:
            continue
        component[root] = count
        stack = [root]
        while stack:
            for other in predecessors[stack.pop()]:
                if component[other] < 0:
                    component[other] = count
                    stack.append(other)
        count += 1
    return component


def _finishing_order(successors: Successors) -> list[int]:
    order: list[int] = []
    seen = [False] * len(successors)
    stack = [(-1, iter(range(len(successors))))]  # a root above all vertices
    while stack:
        vertex, following = stack[-1]
        for other in following:
            if not seen[other]:
                seen[other] = True
                stack.append((other, iter(successors[other])))
                break
        else:
            order.append(vertex)
            stack.pop()
    return order[:-1]


def have_paths(successors: Successors, pairs: Sequence[tuple[int, int]], batch: int = 4096) -> list[bool]:
    """For each pair, whether a path leads from the first to the second, without a search for each.

    `batch` targets are traced at once, each as a bit.
    """
    if not pairs:
        return []
    component = strong_components(successors)
    arcs = {(component[v], component[w]) for v, following in enumerate(successors) for w in following}
    last_first = sorted(((tail, head) for tail, head in arcs if tail != head), reverse=True)
    sources: dict[int, set[int]] = {}
    for source, target in pairs:
        if component[source] < component[target]:
            sources.setdefault(component[target], set()).add(component[source])
    joined: set[tuple[int, int]] = set()
    targets = list(sources)
    for first in range(0, len(targets), batch):
        bits = {target: 1 << bit for bit, target in enumerate(targets[first : first + batch])}
        reaches = dict(bits)
        for tail, head in last_first:
            if head in reaches:
                reaches[tail] = reaches.get(tail, 0) | reaches[head]
        joined.update((s, t) for t, bit in bits.items() for s in sources[t] if reaches.get(s, 0) & bit)
    return [component[s] == component[t] or (component[s], component[t]) in joined for s, t in pairs]


def derivable(rules: Sequence[tuple[Hashable, Sequence[Hashable]]]) -> set[Hashable]:
    """All that follows from rules that each give a conclusion and its premises, by forward chaining."""
    lacking = [len(premises) for _, premises in rules]
    uses: dict[Hashable, list[int]] = {}
    for number, (_, premises) in enumerate(rules):
        for premise in premises:
            uses.setdefault(premise, []).append(number)
    known: set[Hashable] = set()
    stack = [conclusion for conclusion, premises in rules if not premises]
    while stack:
        fact = stack.pop()
        if fact in known:
            continue
        known.add(fact)
        for number in uses.get(fact, ()):
            lacking[number] -= 1
            if not lacking[number]:
                stack.append(rules[number][0])
    return known
