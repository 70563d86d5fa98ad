"""Drawn water models, held against EPANET run on the user's own file.

A model passes through its sustained state: at hour 4.5 each pattern is at its mean, each pump runs, and each
link that anything opens is open. It has no storage, so each moment depends only on how its links stand.
"""

import json
import random
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from commandline import run
from epanet_runs import simulated

pytestmark = pytest.mark.slow

SUSTAINED_HOUR = 4.5
# The flow of one litre a second, and whether lengths are in metres.
FLOW_UNITS = {
    **{"LPS": (1, True), "LPM": (60, True), "CMH": (3.6, True), "CMD": (86.4, True), "MLD": (0.0864, True)},
    **{"GPM": (15.85, False), "CFS": (0.03531, False), "MGD": (0.02282, False), "AFD": (0.07, False)},
}
# The pressure of one metre.
PRESSURE_UNITS = {
    "METERS": 1,
    "FEET": 1 / 0.3048,
    "PSI": 1.42159,
    "KPA": 9.80185,
    "BAR": 0.0980150,
}
ROUGHNESS = {"H-W": 110, "D-W": 0.3, "C-M": 0.012}
EXTRAS = (
    "Quality Trace R",
    "Quality Chlorine mg/L",
    "Demand Multiplier 1.3",
    "Viscosity 1.2",
    "Unbalanced Stop",
    "Emitter Exponent 0.6",
    "Checkfreq 3",
)


@dataclass
class Link:
    section: str
    ends: str
    rest: str
    more: dict = field(default_factory=dict)  # its lines in other sections


class Model:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        unit = draw.choice(list(FLOW_UNITS))
        self.litre, metric = FLOW_UNITS[unit]
        self.metre = 1 if metric else 1 / 0.3048
        self.bore = 1 if metric else 1 / 25.4
        pressure = draw.choice(list(PRESSURE_UNITS))
        self.head = PRESSURE_UNITS[pressure]
        friction = draw.choice(list(ROUGHNESS))
        self.roughness = ROUGHNESS[friction]
        self.options = [
            f"Units {unit}",
            f"Pressure {pressure}",
            f"Headloss {friction}",
            *draw.sample(EXTRAS, 2),
        ]
        self.law = draw.choice([None, None, (0, 20, 0.5), (3, 25, 0.8)])
        self.first_hour = draw.choice([0, 5, 22])
        names = [f"J{number}" for number in range(draw.randint(3, 5))]
        self.junctions = {name: self._junction() for name in names}
        self.links = {"feed": self._pump("feed") if draw.random() < 0.6 else self._pipe("feed", "R J0")}
        for number, name in enumerate(names[1:]):
            self.links[f"P{name}"] = self._pipe(f"P{name}", f"{draw.choice(names[: number + 1])} {name}")
        self.links["tie"] = self._pipe("tie", f"S {names[-1]}")
        self.links["valve"] = self._valve("valve", *draw.sample(names, 2))
        self.damaged = draw.choice(list(self.links))

    def _junction(self):
        draw = self.draw
        return (
            f"{draw.uniform(0, 22) * self.metre} {draw.uniform(1, 6) * self.litre} {draw.choice(['', 'day'])}"
        )

    def _pump(self, name):
        speed = self.draw.choice(["", "SPEED 0.9", "PATTERN timer", "PATTERN shifts"])
        more = {} if speed else self._operation(name, "OPEN", always_opens=True)
        return Link("PUMPS", "W J0", f"HEAD lift {speed}", more)

    def _pipe(self, name, ends):
        size = f"{self.draw.uniform(200, 900) * self.metre} {self.draw.choice([80, 150]) * self.bore}"
        if self.draw.random() < 0.15:
            return Link("PIPES", ends, f"{size} {self.roughness} 0 CV")
        return Link("PIPES", ends, f"{size} {self.roughness}", self._operation(name, "OPEN"))

    def _valve(self, name, tail, head):
        settings = {
            "PRV": 9 * self.head,
            "PSV": 12 * self.head,
            "FCV": 1.5 * self.litre,
            "TCV": 300,
            "PCV": 5,
        }
        kind, setting = self.draw.choice(list(settings.items()))
        more = self._operation(name, self.draw.choice(["OPEN", 0.8 * setting]))
        if self.draw.random() < 0.15:
            kind, setting, more = "GPV", "loss", self._operation(name, "OPEN")
        if not more and self.draw.random() < 0.6:
            more = {"STATUS": f"{name} OPEN"}
        return Link("VALVES", f"{tail} {head}", f"{100 * self.bore} {kind} {setting} 2", more)

    def _operation(self, name, action, always_opens=False):
        """Nothing, or a closed link with something that opens it from hour 2, or only seems to."""
        if self.draw.random() < 0.5:
            return {}
        opens = f"LINK {name} {'STATUS' if action == 'OPEN' else 'SETTING'} IS {action}"
        closes = f"LINK {name} STATUS IS CLOSED"
        on, off = (f"{(self.first_hour + hours) % 24}:00" for hours in (2, 15))
        working = [
            {"CONTROLS": f"LINK {name} {action} AT TIME 2\nLINK {name} CLOSED AT TIME 17"},
            {"CONTROLS": f"LINK {name} {action} AT CLOCKTIME {on}\nLINK {name} CLOSED AT CLOCKTIME {off}"},
            {"RULES": f"RULE {name}\nIF SYSTEM CLOCKTIME = {on}\nTHEN {opens}"},
            {"RULES": f"RULE {name}\nIF SYSTEM TIME < 2\nOR SYSTEM TIME > 19\nTHEN {closes}\nELSE {opens}"},
        ]
        seeming = [
            {},
            {"CONTROLS": f"LINK {name} {action} AT TIME 2 DISABLED"},
            {"CONTROLS": f"LINK {name} CLOSED AT TIME 2"},
            {"RULES": f"RULE {name}\nIF SYSTEM TIME > 2\nTHEN {opens}\nDISABLED"},
            {"RULES": f"RULE {name}\nIF LINK {name} STATUS IS OPEN\nTHEN {closes}"},
        ]
        return {"STATUS": f"{name} CLOSED"} | self.draw.choice(working if always_opens else working + seeming)

    def text(self, *, broken=False, as_reference=False):
        """`broken` has a closed pipe for the damaged link. A reference is pressure-driven, exact and long."""
        links = dict(self.links)
        if broken:
            links[self.damaged] = Link("PIPES", links[self.damaged].ends, f"100 10 {self.roughness} 0 CLOSED")
        lines = ["[JUNCTIONS]", *(f"{name} {rest}" for name, rest in self.junctions.items())]
        lines += ["[RESERVOIRS]", f"R {32 * self.metre} tide", f"S {26 * self.metre}", "W 0"]
        for name, link in links.items():
            lines += [f"[{link.section}]", f"{name} {link.ends} {link.rest}"]
        for link in links.values():
            lines += [f"[{section}]\n{more}" for section, more in link.more.items()]
        lines += ["[CURVES]", f"lift {15 * self.litre} {30 * self.metre}"]
        lines += ["loss 0 0", f"loss {10 * self.litre} {8 * self.metre}"]
        lines += ["[PATTERNS]", "day 0.4 0.9 1.4", "tide 1.2 1.1 1", "timer 0 1 0 0", "shifts 0.8 0.9 0 1"]
        lines += ["[TIMES]", f"Duration {60 if as_reference else 24}", "Hydraulic Timestep 0:30"]
        lines += ["Report Timestep 0:30", "Pattern Timestep 3:00", f"Start ClockTime {self.first_hour}:00"]
        lines += ["[OPTIONS]", *self.options, "Accuracy 0.00001", "Trials 200"]
        if law := self.law or (as_reference and (0, 14, 0.5)):
            lines += ["Demand Model PDA", f"Pressure Exponent {law[2]}"]
            lines += [f"Minimum Pressure {law[0] * self.head}", f"Required Pressure {law[1] * self.head}"]
        return "\n".join([*lines, "Unbalanced Continue 10" if as_reference else "", ""])

    def references(self):
        """By the hour, before and after the repair."""
        for broken in (True, False):
            Path("reference.inp").write_text(self.text(broken=broken, as_reference=True))
            yield {step.hour: step for step in simulated("reference.inp")}


def balanced_model(seed):
    """With its references. A model on which EPANET itself fails proves nothing, and is drawn again."""
    for attempt in range(5):
        model = Model(f"{seed} {attempt}")
        before, after = model.references()
        if all(step.balanced for step in (*before.values(), *after.values())):
            return model, before, after
    raise AssertionError("EPANET balances none of the models")


def at_junctions(step, model):
    return {name: step.demand[name] for name in model.junctions}


@pytest.mark.parametrize("seed", range(30))
def test_the_flows_and_the_replay_are_those_of_the_users_own_file(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, before, after = balanced_model(seed)
    Path("own.inp").write_text(model.text())
    later = model.draw.choice([0, 1, 4, 13, 20])
    work = model.draw.choice([1, 3, 14])
    start = f"2027-01-04 {(model.first_hour + later) % 24:02}:00"
    options = ["--damaged", f"id = '{model.damaged}'", "--work", work, "--period", "1h", "--start", start]
    assert run("import", "own.inp", *options, "-o", "own.mend").exit_code == 0
    assert run("solve", "own.mend", "--epanet", "plan.inp", "--json", "plan.json").exit_code == 0
    plan = json.loads(Path("plan.json").read_text())
    assert plan["status"] == "optimal"
    close = {"rel": 2e-3, "abs": 0.02 * model.litre}

    for stage, reference in ((plan["stages"][0], before), (plan["stages"][-1], after)):
        assert stage["flows"]["own"] == pytest.approx(at_junctions(reference[SUSTAINED_HOUR], model), **close)
    verdict = run("verify", "own.mend", "plan.json")
    assert "holds        each stage's flows" in verdict.output
    assert "The plan is optimal" in verdict.output

    halves = [step for step in simulated("plan.inp") if step.hour % 1 == 0.5]  # rules lag behind the hour
    assert len(halves) == 24
    for step in halves:
        reference = (before if step.hour < work else after)[step.hour + later]
        assert at_junctions(step, model) == pytest.approx(at_junctions(reference, model), **close), step.hour
