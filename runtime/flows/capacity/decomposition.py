"""Fair flows from one source by minimum cuts (the decomposition algorithm of Fujishige, 1980).

Offer a part of the network the level that would use up all that enters it. Those who cannot get that lie
behind a full cut, which stays full in the answer. So split the part there, and treat each side alike.

Flows are whole numbers of quanta, so a cut is full or it is not, and nothing drifts from state to state.
"""

from __future__ import annotations

from typing import NamedTuple

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.kernels import kernel

_UNREACHED = 1 << 60


class Residual(NamedTuple):
    """A flow that may leave nodes out of balance. Node v has the arcs `first[v]` to `first[v + 1]`."""

    first: Ints
    head: Ints
    back: Ints  # the opposite arc
    room: Ints
    taken: Ints  # by the claims at each node
    excess: Ints  # what enters each node and is not taken


class Claims(NamedTuple):
    """What demands ask for in each phase. Node v has the claims `first[v]` to `first[v + 1]`."""

    first: Ints
    phase: Ints
    weight: Floats
    size: Ints


class Parts(NamedTuple):
    """A part is a run of `nodes`. It is known by where that starts, and its fields are stored there."""

    nodes: Ints
    of: Ints  # each node's part
    end: Ints
    phase: Ints  # the first in which its claims are not all met
    level: Floats  # reached in that phase, in quanta for each unit of weight
    weight: Floats  # of the claims that stop at that level


class Scratch(NamedTuple):
    label: Ints
    queue: Ints
    queued: Ints
    wanted: Ints  # for each phase


@kernel
def decompose(graph: Residual, claims: Claims, parts: Parts, scratch: Scratch) -> None:
    """Turn any flow into a fair one, and leave in `parts` the level of every node."""
    for node in range(len(parts.nodes)):
        parts.nodes[node] = node
        parts.of[node] = 0
        scratch.label[node] = 0
    parts.end[0] = len(parts.nodes)
    part = parts.of[0]
    _split(graph, parts, scratch, part)
    while part < len(parts.nodes):
        _offer(graph, claims, parts, scratch, part)
        if _balance(graph, parts, scratch, part):
            part = parts.end[part]
        else:
            _split(graph, parts, scratch, part)


@kernel
def _offer(graph: Residual, claims: Claims, parts: Parts, scratch: Scratch, part: int) -> None:
    """Share out what enters the part, as if nothing within it had a limit."""
    nodes = parts.nodes[part : parts.end[part]]
    available = 0
    for node in nodes:
        graph.excess[node] += graph.taken[node]
        graph.taken[node] = 0
        available += graph.excess[node]
    phase, available = _phase_reached(claims, nodes, available, scratch.wanted)
    level, weight = _level_reached(claims, nodes, phase, available)
    parts.phase[part] = phase
    parts.level[part] = level
    parts.weight[part] = weight
    left = 0
    for node in nodes:
        for claim in range(claims.first[node], claims.first[node + 1]):
            if claims.phase[claim] < phase:
                graph.taken[node] += claims.size[claim]
            elif claims.phase[claim] == phase:
                share = level * claims.weight[claim]
                graph.taken[node] += claims.size[claim] if claims.size[claim] <= share else int(share)
        graph.excess[node] -= graph.taken[node]
        left += graph.excess[node]
    if weight:
        _hand_out(graph, claims, nodes, phase, level, left / weight, left)


@kernel
def _phase_reached(claims: Claims, nodes: Ints, available: int, wanted: Ints) -> tuple[int, int]:
    """The first phase whose claims cannot all be met, and what is left for it."""
    for phase in range(len(wanted)):
        wanted[phase] = 0
    for node in nodes:
        for claim in range(claims.first[node], claims.first[node + 1]):
            if wanted[claims.phase[claim]] <= available:  # the whole sum could overflow
                wanted[claims.phase[claim]] += claims.size[claim]
    for phase in range(len(wanted)):
        if wanted[phase] > available:
            return phase, available
        available -= wanted[phase]
    return len(wanted), available


@kernel
def _level_reached(claims: Claims, nodes: Ints, phase: int, available: int) -> tuple[float, float]:
    """Newton's method: claims that are met leave more for the rest. Also gives the weight of the rest."""
    level = 0.0
    while True:
        left = available
        weight = 0.0
        for node in nodes:
            for claim in range(claims.first[node], claims.first[node + 1]):
                if claims.phase[claim] != phase:
                    continue
                if claims.size[claim] <= level * claims.weight[claim]:
                    left -= claims.size[claim]
                else:
                    weight += claims.weight[claim]
        if not weight or left / weight <= level:
            return level, weight
        level = left / weight


@kernel
def _hand_out(
    graph: Residual, claims: Claims, nodes: Ints, phase: int, level: float, rise: float, left: int
) -> None:
    """Share what the level's rounding left over, to the last quantum: it could be much to a small claim."""
    last = nodes[0]
    for node in nodes:
        for claim in range(claims.first[node], claims.first[node + 1]):
            if claims.phase[claim] == phase and claims.size[claim] > level * claims.weight[claim]:
                more = int(rise * claims.weight[claim])
                graph.taken[node] += more
                graph.excess[node] -= more
                left -= more
                last = node
    graph.taken[last] += left
    graph.excess[last] -= left


@kernel
def _balance(graph: Residual, parts: Parts, scratch: Scratch, part: int) -> bool:
    """Meet the offers by a maximum flow within the part. If they cannot be met, the labels mark a full cut.

    Moving the lack (`sign` -1) gathers it at a few nodes, and then it is quicker to move the excess (1).
    But where all claims are offered in full, the excess is the source's, and would flood the part.
    """
    nodes = parts.nodes[part : parts.end[part]]
    sign = -1
    before = 0
    while True:
        lack = 0
        for node in nodes:
            lack -= min(graph.excess[node], 0)
        if not lack:
            return True
        # Turning only after progress keeps push-relabel's promise to end.
        if parts.weight[part] and lack < before:
            sign = -sign
        before = lack
        reached, movable = _label(graph, parts, scratch, part, sign)
        if not movable:
            return reached == 0 or reached == len(nodes)
        _push_relabel(graph, parts, scratch, part, sign, reached)


@kernel
def _label(graph: Residual, parts: Parts, scratch: Scratch, part: int, sign: int) -> tuple[int, bool]:
    """Label nodes with their hops to one that can absorb what is moved, and queue them in that order.

    Gives how many have such a path, and whether any of those has something to move.
    """
    label = scratch.label
    queue = scratch.queue
    reached = 0
    for node in parts.nodes[part : parts.end[part]]:
        label[node] = _UNREACHED
        scratch.queued[node] = 0
        if sign * graph.excess[node] < 0:
            label[node] = 0
            queue[reached] = node
            reached += 1
    movable = False
    done = 0
    while done < reached:
        node = queue[done]
        done += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            if label[other] != _UNREACHED or parts.of[other] != part:
                continue
            if graph.room[graph.back[arc] if sign > 0 else arc]:
                label[other] = label[node] + 1
                queue[reached] = other
                reached += 1
                movable |= graph.excess[other] != 0
    return reached, movable


@kernel
def _push_relabel(
    graph: Residual, parts: Parts, scratch: Scratch, part: int, sign: int, reached: int
) -> None:
    """Discharge nodes first in, first out, the furthest first, until fresh labels would be cheaper."""
    label = scratch.label
    queue = scratch.queue  # a ring, walked backward
    for node in queue[:reached]:
        scratch.queued[node] = 1
    front = reached - 1
    rear = reached - 1
    waiting = reached
    relabels = reached // 4
    while waiting and relabels >= 0:
        node = queue[front]
        front = (front or reached) - 1
        waiting -= 1
        scratch.queued[node] = 0
        while sign * graph.excess[node] > 0 and label[node] < reached:
            lowest = _UNREACHED - 1
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = graph.head[arc]
                along = arc if sign > 0 else graph.back[arc]
                if parts.of[other] != part or not graph.room[along]:
                    continue
                if label[other] >= label[node]:
                    lowest = min(lowest, label[other])
                    continue
                moved = min(sign * graph.excess[node], graph.room[along])
                graph.room[along] -= moved
                graph.room[graph.back[along]] += moved
                graph.excess[node] -= sign * moved
                graph.excess[other] += sign * moved
                if not scratch.queued[other]:
                    scratch.queued[other] = 1
                    queue[rear] = other
                    rear = (rear or reached) - 1
                    waiting += 1
                if not graph.excess[node]:
                    break
            if graph.excess[node]:
                label[node] = lowest + 1
                relabels -= 1


@kernel
def _split(graph: Residual, parts: Parts, scratch: Scratch, part: int) -> None:
    """Make a part of each connected piece on either side of the cut that the labels mark."""
    nodes = parts.nodes
    size = parts.end[part] - part
    for place in range(size):
        node = nodes[part + place]
        scratch.queue[place] = node
        parts.of[node] = -1 if scratch.label[node] == _UNREACHED else -2
    end = part
    for seed in scratch.queue[:size]:
        side = parts.of[seed]
        if side >= 0:
            continue
        piece = end
        done = end
        parts.of[seed] = piece
        nodes[end] = seed
        end += 1
        while done < end:
            node = nodes[done]
            done += 1
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = graph.head[arc]
                if parts.of[other] == side and (graph.room[arc] or graph.room[graph.back[arc]]):
                    parts.of[other] = piece
                    nodes[end] = other
                    end += 1
        parts.end[piece] = end
