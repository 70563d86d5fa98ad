"""A digest of what a scenario means, which comments, spacing and the split into files do not change.

Stores hold the digest, so the keys and the defaults here are a stored format. A value at its default is left
out: that keeps old stores valid when a later release adds a key.
"""

from __future__ import annotations

import hashlib
import json
import math
from datetime import datetime, time

from fairmend.dsl.damage import Damage, Exposure
from fairmend.dsl.ir import Crew, Demand, Dependence, Hydraulics, Link, Network, Node, Progress, Scenario
from fairmend.dsl.load import Reading

_Meaning = dict[str, object]


def fingerprint(reading: Reading) -> str:
    """Covers the damage as described, not as drawn. The seed and the objective are a study's settings."""
    meaning = [_scenario(reading.scenario), [_damage(damage) for damage in reading.damages]]
    return hashlib.sha256(json.dumps(_plain(meaning), sort_keys=True).encode()).hexdigest()


def _scenario(scenario: Scenario) -> _Meaning:
    return {
        "networks": [_network(network) for network in scenario.networks],
        **_unless([{"name": "crew", "size": 1}], crews=[_crew(crew) for crew in scenario.crews]),
        **_unless([], dependences=[_dependence(each) for each in scenario.dependences]),
        **_unless(None, horizon=scenario.horizon),
        **_unless(None, connected_at=scenario.connected_at),
        **_unless(None, basic=scenario.basic and [scenario.basic.level, scenario.basic.by_share]),
        **_unless(None, period=scenario.period and scenario.period.total_seconds()),
        **_unless(None, start=scenario.start),
        **_unless(None, travel_on=scenario.travel_on),
        **_unless(1, now=scenario.now),
        **_unless([], progress=[_progress(each) for each in scenario.progress]),
    }


def _network(network: Network) -> _Meaning:
    return {
        "name": network.name,
        "nodes": [_node(node) for node in network.nodes],
        "links": [_link(link) for link in network.links],
        **_unless([], demands=[_demand(demand) for demand in network.demands]),
        **_unless(None, crs=network.crs),
        **_unless("capacity", model=network.model),
        **_unless(None, hydraulics=network.hydraulics and _hydraulics(network.hydraulics)),
        **_unless(False, time_in_seconds=network.time_in_seconds),
    }


def _hydraulics(hydraulics: Hydraulics) -> _Meaning:
    return {"text": hydraulics.text, **_unless(None, pressure=hydraulics.pressure)}


def _node(node: Node) -> _Meaning:
    return {
        "name": node.name,
        **_unless(0, supply=node.supply),
        **_unless(None, at=node.at),
        **_unless(None, source_id=node.source_id),
    }


def _link(link: Link) -> _Meaning:
    return {
        "name": link.name,
        "tail": link.tail,
        "head": link.head,
        "kind": link.kind.value,
        **_unless(math.inf, capacity=link.capacity),
        **_unless((), via=link.via),
        **_unless(None, source_id=link.source_id),
        **_unless(None, time=link.time),
        **_unless(None, reactance=link.reactance),
    }


def _demand(demand: Demand) -> _Meaning:
    return {
        "name": demand.name,
        "source": demand.source,
        "sink": demand.sink,
        **_unless(math.inf, amount=demand.amount),
        **_unless(1, users=demand.users),
        **_unless(None, tier=demand.tier),
        **_unless(1, priority=demand.priority),
    }


def _crew(crew: Crew) -> _Meaning:
    return {
        "name": crew.name,
        "size": crew.size,
        **_unless(1, release=crew.release),
        **_unless(None, hours=crew.hours),
        **_unless(None, at=crew.at),
    }


def _progress(progress: Progress) -> _Meaning:
    return {
        "element": progress.element,
        **_unless(None, start=progress.start),
        **_unless(None, back=progress.back),
        **_unless(None, crew=progress.crew),
        **_unless(None, member=progress.member),
        **_unless(None, start_moment=progress.start_moment),
        **_unless(None, back_moment=progress.back_moment),
    }


def _dependence(dependence: Dependence) -> _Meaning:
    return {"node": dependence.node, "supporters": dependence.supporters}


def _damage(damage: Damage) -> _Meaning:
    return {
        "exposure": _exposure(damage.exposure),
        **_unless("", disruption=damage.disruption),
        **_unless(None, chance=damage.chance),
        **_unless((1, 1), work=damage.work),
        **_unless(0, remaining=damage.remaining),
        **_unless((), by=damage.by),
        **_unless((), after=damage.after),
        **_unless(1, release=damage.release),
        **_unless(None, at=damage.at),
    }


def _exposure(exposure: Exposure) -> _Meaning:
    pick = exposure.pick and [exposure.pick.number, exposure.pick.fraction]
    return {
        "elements": exposure.elements,
        **_unless("", label=exposure.label),
        **_unless(None, pick=pick),
        **_unless(None, reach=exposure.reach),
    }


def _unless(default: object, **entry: object) -> _Meaning:
    return {key: value for key, value in entry.items() if value != default}


def _plain(value: object) -> object:
    """`2.0` and `2` mean the same."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, datetime | time):
        return value.isoformat()
    return value
