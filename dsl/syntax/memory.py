"""What one reading may take over from those before it, so that an editor does only what an edit changed."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.syntax.problems import Problems

Result = TypeVar("Result")


class Memory:
    """Keeps nothing, as suits a scenario that is read once."""

    def recall(
        self,
        step: Hashable,
        inputs: object,
        work: Callable[[], Result],
        problems: Problems | None = None,
        holds: Callable[[Result], bool] = lambda _: True,
    ) -> Result:
        """What `work` gives. That must follow from `inputs`, but for what `holds` checks of an old result.

        `problems` is where the work reports, if it does.
        """
        return work()


NO_MEMORY = Memory()


class _Kept(NamedTuple):
    inputs: object
    result: Any
    warnings: list[Diagnostic]


class LastResults(Memory):
    """Keeps the last result of each step. One with a fault is not kept: its errors depend on the others'."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, _Kept] = {}

    def recall(
        self,
        step: Hashable,
        inputs: object,
        work: Callable[[], Result],
        problems: Problems | None = None,
        holds: Callable[[Result], bool] = lambda _: True,
    ) -> Result:
        problems = problems or Problems(0)
        kept = self._kept.get(step)
        result: Result
        if kept is not None and kept.inputs == inputs and holds(kept.result):
            for warning in kept.warnings:
                problems.add(warning)
            result = kept.result
            return result
        faults = problems.faults
        warned = len(problems.warnings)
        result = work()
        if problems.faults == faults:
            self._kept[step] = _Kept(inputs, result, problems.warnings[warned:])
        return result


@dataclass(frozen=True, eq=False)
class Identical:
    """An input that must be the very same object. Records of the IR are equal wherever they were written."""

    thing: object

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Identical) and other.thing is self.thing
