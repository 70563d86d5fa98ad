"""Reads a plan's JSON, whoever wrote it, and matches its names to a scenario's."""

from __future__ import annotations

import json
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from fairmend.analysis.verify.wording import listed
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Network, Objective, Scenario
from fairmend.runtime.plan import Flows, Plan, Repair, Stage

FORMAT = 1
_LARGEST_WHOLE = 2**53
_CONTAINERS: dict[type, str] = {dict: "an object", list: "a list"}


class PlanError(FairmendError):
    """A plan cannot be read, or is not one for this scenario."""


@dataclass(frozen=True, slots=True)
class Claims:
    """What a plan says, before any of it is believed."""

    status: str
    repairs: tuple[Repair, ...]
    stages: tuple[Stage, ...]
    objective: Objective | None = None
    source: str = "the plan"


def claims_of(plan: Plan) -> Claims:
    return Claims(plan.status, plan.repairs, plan.stages, plan.objective)


def read_claims(path: Path) -> Claims:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise PlanError(f"cannot read {path}: {error.strerror}") from error
    return parse_claims(data, str(path))


def parse_claims(data: bytes, source: str = "the plan") -> Claims:
    plan = _Value(_decoded(data, source), "", source)
    if (version := plan["format"].whole()) != FORMAT:
        advice = "; a later fairmend can read it" if version > FORMAT else ""
        raise PlanError(f"{source} has format {version}, and this fairmend reads format {FORMAT}{advice}")
    if "plans" in plan.members() and "stages" not in plan.members():
        raise PlanError(f"{source} is a comparison; give one entry of its `plans` as a file of its own")
    return Claims(
        status=plan["status"].one_of(["optimal", "feasible"]),
        repairs=tuple(map(_repair, plan["repairs"].entries())),
        stages=tuple(map(_stage, plan["stages"].entries())),
        objective=_objective(plan),
        source=source,
    )


def _decoded(data: bytes, source: str) -> object:
    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(members := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise PlanError(f"{source} has the key `{key}` twice in one object")
        return members

    try:
        return json.loads(data, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise PlanError(f"{source}:{error.lineno}:{error.colno}: this is not JSON: {error.msg}") from error
    except UnicodeDecodeError as error:
        raise PlanError(f"{source} is not JSON: byte {error.start + 1} is not {error.encoding}") from error
    except (ValueError, RecursionError) as error:
        raise PlanError(f"{source} is not a plan: a number is too long or the nesting too deep") from error


@dataclass(frozen=True, slots=True)
class _Value:
    """A piece of JSON that knows where it stands, for messages."""

    raw: Any
    path: str
    source: str

    def __getitem__(self, key: str) -> _Value:
        if key not in self.members():
            raise PlanError(f"{self.place} has no `{key}`")
        return _Value(self.raw[key], f"{self.path}.{key}" if self.path else key, self.source)

    @property
    def place(self) -> str:
        return f"{self.source}: `{self.path}`" if self.path else self.source

    def members(self) -> dict[str, Any]:
        return self.raw if isinstance(self.raw, dict) else self._refuse("an object")

    def entries(self) -> list[_Value]:
        if not isinstance(self.raw, list):
            self._refuse("a list")
        return [_Value(raw, f"{self.path}[{index}]", self.source) for index, raw in enumerate(self.raw)]

    def text(self) -> str:
        return self.raw if isinstance(self.raw, str) else self._refuse("text")

    def one_of(self, choices: list[str]) -> str:
        words = " ".join(self.text().lower().split())
        return words if words in choices else self._refuse(" or ".join(map(json.dumps, choices)))

    def number(self) -> float:
        if type(self.raw) not in (int, float) or not abs(self.raw) < 1e308:
            self._refuse("a finite number")
        return float(self.raw)

    def whole(self) -> int:
        if type(self.raw) not in (int, float) or not abs(self.raw) <= _LARGEST_WHOLE or self.raw % 1:
            self._refuse("a whole number" + " below 2^53" * (type(self.raw) is int))
        return int(self.raw)

    def _refuse(self, wanted: str) -> NoReturn:
        found = _CONTAINERS.get(type(self.raw)) or json.dumps(self.raw)
        raise PlanError(f"{self.place} must be {wanted}, not {found[:40]}{'...' * (len(found) > 40)}")


def _objective(plan: _Value) -> Objective | None:
    if plan.members().get("objective") is None:
        return None
    return Objective(plan["objective"].one_of([objective.value for objective in Objective]))


def _repair(entry: _Value) -> Repair:
    network, element, crew = (entry[key].text() for key in ("network", "element", "crew"))
    member, start, restored = (entry[key].whole() for key in ("member", "start", "restored"))
    return Repair(network, element, crew, member, start, restored)


def _stage(entry: _Value) -> Stage:
    networks = {network: entry["flows"][network] for network in entry["flows"].members()}
    flows = {
        name: {demand: row[demand].number() for demand in row.members()} for name, row in networks.items()
    }
    return Stage(entry["first"].whole(), entry["last"].whole(), flows)


class _Names:
    """A scenario's names of one kind, matched as the language matches them: after Unicode NFC."""

    def __init__(self, names: Iterable[str], kind: str, source: str) -> None:
        self._spelling = {unicodedata.normalize("NFC", name): name for name in names}
        self._kind = kind
        self._source = source

    def get(self, name: str) -> str | None:
        return self._spelling.get(unicodedata.normalize("NFC", name))

    def find(self, name: str) -> str:
        if (found := self.get(name)) is None:
            raise PlanError(
                f"{self._source} names {self._kind.replace('{}', f'`{name}`', 1)}, which the scenario does "
                "not have; is it a plan for another scenario?"
            )
        return found


def matched(claims: Claims, scenario: Scenario) -> Claims:
    """The claims in the scenario's own spelling, once each stage is known to list just its demands."""
    source = claims.source
    networks = _Names((network.name for network in scenario.networks), "the network {}", source)
    crews = _Names((crew.name for crew in scenario.crews), "the crew {}", source)
    elements = {}
    demands = {}
    for network in scenario.networks:
        parts = [*(node.name for node in network.nodes), *(link.name for link in network.links)]
        elements[network.name] = _Names(parts, f"the node or link {{}} of `{network.name}`", source)
        wants = [demand.name for demand in network.demands]
        demands[network.name] = _Names(wants, f"the demand {{}} of `{network.name}`", source)

    def repair(claimed: Repair) -> Repair:
        network = networks.find(claimed.network)
        crew = crews.get(claimed.crew) or claimed.crew
        return replace(claimed, network=network, element=elements[network].find(claimed.element), crew=crew)

    def stage(index: int, claimed: Stage) -> Stage:
        place = f"{source}: `stages[{index}].flows`"
        rows = _respelt(claimed.flows, networks, place)
        flows = {name: _respelt(row, demands[name], place) for name, row in rows.items()}
        for network in scenario.networks:
            _require_all(network, flows, place)
        return replace(claimed, flows=flows)

    stages = tuple(stage(index, claimed) for index, claimed in enumerate(claims.stages))
    return replace(claims, repairs=tuple(map(repair, claims.repairs)), stages=stages)


def _respelt(members: Mapping[str, Any], names: _Names, place: str) -> dict[str, Any]:
    found = {names.find(name): value for name, value in members.items()}
    if len(found) < len(members):
        name = Counter(map(names.find, members)).most_common(1)[0][0]
        raise PlanError(f"{place} has `{name}` twice, with its accents written in two ways")
    return found


def _require_all(network: Network, flows: Flows, place: str) -> None:
    given = flows.get(network.name, {})
    if missing := [f"`{demand.name}`" for demand in network.demands if demand.name not in given]:
        raise PlanError(
            f"{place} has nothing for {listed(missing)} of `{network.name}`; a stage lists every demand, "
            "so is it a plan for another scenario?"
        )
