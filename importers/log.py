"""What an import tells its user: the log that it ends with, and the errors that stop it."""

from __future__ import annotations

from dataclasses import dataclass, field

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.names import show
from fairmend.dsl.wording import counted, some

TOPICS = (
    "read",
    "used",
    "dropped",
    "split",
    "joined",
    "network",
    "near misses",
    "sources",
    "demands",
    "depends",
    "damage",
    "measures",
    "choices",
    "crews",
)


class SourceError(FairmendError):
    """A file that cannot be imported as it is, or with the options given."""


@dataclass(slots=True)
class ImportLog:
    """What was read and what was done to it. A warning is something that may need another option."""

    facts: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def say(self, topic: str, fact: str) -> None:
        if (topic, fact) not in self.facts:  # one file may be read in several roles
            self.facts.append((topic, fact))

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def drop(self, places: list[str], noun: str, reason: str) -> None:
        """Record what was left out and why, by the first few of its places."""
        if places:
            self.say("dropped", f"{counted(len(places), noun)} {reason} ({some(places)})")

    def lines(self) -> list[str]:
        """The facts in a fixed order, each topic named once."""
        lines = []
        for topic in TOPICS:
            facts = [fact for about, fact in self.facts if about == topic]
            if topic == "dropped" and not facts:
                facts = ["nothing"]
            lines += [f"{'' if index else topic:<13}{fact}" for index, fact in enumerate(facts)]
        return lines


def shown(value: object) -> str:
    """A user's text as a message quotes it."""
    return show(str(value))
