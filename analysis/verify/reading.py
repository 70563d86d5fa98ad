"""Reads a plan's JSON, whoever wrote it."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NoReturn

from fairmend.analysis.verify.dates import StatedDate, stated_dates
from fairmend.analysis.verify.isolations import IsolationOf, together
from fairmend.analysis.verify.schedules import Member
from fairmend.dsl.basic import parse_basic
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Basic, Element, Objective, Scenario
from fairmend.runtime.plan import Flows, Plan, Proof, Repair, Stage, Trip

FORMAT = 1
LARGEST_WHOLE = 2**53
_CONTAINERS: dict[type, str] = {dict: "an object", list: "a list"}
_MOST_DRAWS = 10_000
_NO_PROOF = Proof("")


class PlanError(FairmendError):
    """A plan cannot be read, or is not one for this scenario."""


@dataclass(frozen=True, slots=True)
class QueueClaims:
    """What one plan for many futures says. `estimates` are as the JSON has them."""

    queues: tuple[tuple[Member, tuple[Element, ...]], ...]
    seeds: range
    worst: float | None
    fresh_seeds: range
    estimates: list[Any] | None


@dataclass(frozen=True, slots=True)
class Claims:
    """What a plan says, before any of it is believed."""

    status: str
    repairs: tuple[Repair, ...]
    stages: tuple[Stage, ...]
    objective: Objective | None = None
    source: str = "the plan"
    proof: Proof = _NO_PROOF
    metrics: Mapping[str, Any] = field(default_factory=dict)
    basic: Basic | None = None
    states_basic: bool = False  # if so, a `basic` of None says that the plan was made without
    dates: tuple[StatedDate, ...] = ()
    now: int | None = None  # the period from which it was planned, if it says
    undone: tuple[Element, ...] | None = None
    isolations: tuple[Repair, ...] = ()
    stock: Any = None  # as it is stated, and not believed to be sound
    queued: QueueClaims | None = None  # in place of repairs and stages

    @property
    def schedule(self) -> tuple[Repair, ...]:
        return together(self.repairs, self.isolations)

    def basic_or(self, otherwise: Basic | None) -> Basic | None:
        return self.basic if self.states_basic else otherwise

    def were_made_for(self, scenario: Scenario) -> bool:
        """Whether the plan's objective and basic service, as far as it states them, are the scenario's."""
        same_basic = self.basic_or(scenario.basic) == scenario.basic
        return same_basic and self.objective in (None, scenario.objective)


def claims_of(plan: Plan) -> Claims:
    claims = Claims(plan.status, plan.repairs, plan.stages, plan.objective, proof=plan.proof)
    claims = replace(claims, undone=plan.undone, isolations=plan.isolations)
    return replace(claims, basic=plan.scenario.basic, states_basic=True)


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
    queued = _queued(plan) if "queues" in plan.members() and "stages" not in plan.members() else None
    return Claims(
        queued=queued,
        status=plan["status"].one_of(["optimal", "feasible"]),
        repairs=() if queued else tuple(map(_repair, plan["repairs"].entries())),
        stages=() if queued else tuple(map(_stage, plan["stages"].entries())),
        objective=_objective(plan),
        source=source,
        proof=_proof(plan),
        metrics=plan.optional("metrics", _Value.members) or {},
        basic=plan.optional("basic", _basic),
        states_basic="basic" in plan.members(),
        dates=tuple(stated_dates(plan.raw)),
        now=plan.optional("calendar", lambda calendar: calendar.optional("now", _Value.whole)),
        undone=plan.optional("undone", lambda undone: tuple(map(_element, undone.entries()))),
        isolations=plan.optional("isolations", lambda jobs: tuple(map(_repair, jobs.entries()))) or (),
        stock=plan.members().get("stock"),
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

    def optional(self, key: str, read: Callable[[_Value], Any]) -> Any:
        """None where the key is missing or null."""
        return None if self.members().get(key) is None else read(self[key])

    def or_null(self, read: Callable[[_Value], Any]) -> Any:
        return None if self.raw is None else read(self)

    def members(self) -> dict[str, Any]:
        return self.raw if isinstance(self.raw, dict) else self.refuse("an object")

    def entries(self) -> list[_Value]:
        if not isinstance(self.raw, list):
            self.refuse("a list")
        return [_Value(raw, f"{self.path}[{index}]", self.source) for index, raw in enumerate(self.raw)]

    def text(self) -> str:
        return self.raw if isinstance(self.raw, str) else self.refuse("text")

    def one_of(self, choices: list[str]) -> str:
        words = " ".join(self.text().lower().split())
        return words if words in choices else self.refuse(" or ".join(map(json.dumps, choices)))

    def number(self) -> float:
        if type(self.raw) not in (int, float) or not abs(self.raw) < 1e308:
            self.refuse("a finite number")
        return float(self.raw)

    def whole(self) -> int:
        if type(self.raw) not in (int, float) or not abs(self.raw) <= LARGEST_WHOLE or self.raw % 1:
            self.refuse("a whole number" + " below 2^53" * (type(self.raw) is int))
        return int(self.raw)

    def refuse(self, wanted: str) -> NoReturn:
        found = _CONTAINERS.get(type(self.raw)) or json.dumps(self.raw)
        raise PlanError(f"{self.place} must be {wanted}, not {found[:40]}{'...' * (len(found) > 40)}")


def _objective(plan: _Value) -> Objective | None:
    if plan.members().get("objective") is None:
        return None
    return Objective(plan["objective"].one_of([objective.value for objective in Objective]))


def _basic(value: _Value) -> Basic | None:
    """A flow for each user, or text such as "50%"."""
    try:
        return parse_basic(value.raw if isinstance(value.raw, str) else repr(value.number()))
    except ScenarioError:
        value.refuse('a flow for each user such as "15", a per cent such as "50%", or null')


def _proof(plan: _Value) -> Proof:
    """The bounds alone. A proof's words are for people."""
    if not isinstance(plan.members().get("proof"), dict):
        return _NO_PROOF
    proof = plan["proof"]
    return Proof(
        summary="",
        unserved_at_least=proof.optional("unserved_at_least", _Value.whole),
        unserved_tier=proof.optional("unserved_tier", _Value.whole),
        total_flow_at_most=proof.optional("total_flow_at_most", _Value.number),
        flow_lost_at_least=proof.optional("flow_lost_at_least", _Value.number),
        fairest_up_to=proof.optional("fairest_up_to", _Value.number),
        fairest_tier=proof.optional("fairest_tier", _Value.whole),
        shortfall_at_least=proof.optional("shortfall_at_least", _Value.number),
        gap=proof.optional("gap", _Value.number),
    )


def _queued(plan: _Value) -> QueueClaims:
    worst = plan.optional("worst", _Value.number)
    if worst is not None and not 0 < worst <= 1:
        plan["worst"].refuse("a part above 0 and up to 1, or null")
    has_fresh = {"first_fresh_seed", "fresh_draws"} <= plan.members().keys()
    return QueueClaims(
        queues=tuple(map(_queue, plan["queues"].entries())),
        seeds=_seeds(plan["first_seed"], plan["draws"]),
        worst=worst,
        fresh_seeds=_seeds(plan["first_fresh_seed"], plan["fresh_draws"]) if has_fresh else range(0),
        estimates=plan.optional("estimates", lambda entries: [each.raw for each in entries.entries()]),
    )


def _seeds(first: _Value, draws: _Value) -> range:
    if first.whole() < 0:
        first.refuse("0 or more")
    if not 1 <= draws.whole() <= _MOST_DRAWS:
        draws.refuse(f"from 1 to {_MOST_DRAWS:,}")
    return range(first.whole(), first.whole() + draws.whole())


def _queue(entry: _Value) -> tuple[Member, tuple[Element, ...]]:
    jobs = (
        IsolationOf(*_element(job)) if job.members().get("isolation") else _element(job)
        for job in entry["jobs"].entries()
    )
    return Member(entry["crew"].text(), entry["member"].whole()), tuple(jobs)


def _element(entry: _Value) -> Element:
    return Element(entry["network"].text(), entry["element"].text())


def _repair(entry: _Value) -> Repair:
    return Repair(
        network=entry["network"].text(),
        element=entry["element"].text(),
        crew=entry["crew"].or_null(_Value.text),
        member=entry["member"].or_null(_Value.whole),
        start=entry["start"].or_null(_Value.whole),
        restored=entry["restored"].whole(),
        trip=entry.optional("trip", _trip),
    )


def _trip(entry: _Value) -> Trip:
    return Trip(
        origin=entry["origin"].text(),
        destination=entry["destination"].text(),
        leaves=entry["leaves"].whole(),
        arrives=entry["arrives"].whole(),
        periods=entry["periods"].whole(),
    )


def _stage(entry: _Value) -> Stage:
    flows = _by_network(entry["flows"])
    supplied = entry.optional("supplied", _by_network) or {}
    leaked = entry.optional("leaked", _numbers) or {}
    return Stage(entry["first"].whole(), entry["last"].whole(), flows, supplied, leaked)


def _by_network(table: _Value) -> Flows:
    return {network: _numbers(table[network]) for network in table.members()}


def _numbers(row: _Value) -> dict[str, float]:
    return {name: row[name].number() for name in row.members()}
