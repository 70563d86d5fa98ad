"""Counts, figures and lists as they stand in a sentence."""

from collections.abc import Iterable, Sequence


def plural(count: int, noun: str) -> str:
    """The noun in the form that goes with `count`."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """As in "1 job" and "1,200 jobs"."""
    return f"{count:,} {plural(count, noun)}"


def figure(value: float) -> str:
    """Six digits, or all those before the point, as in "1,234.57" and "1,234,568"."""
    return f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"


def listing(items: Iterable[str], conjunction: str) -> str:
    """The items as in "a, b or c"."""
    *others, last = list(items) or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def and_more(left_out: int) -> str:
    return f"and {left_out:,} more"


def cut_after(items: Sequence[str], shown: int) -> str:
    """As in "a, b and 3 more"."""
    return f"{', '.join(items[:shown])} {and_more(len(items) - shown)}"


def some(items: Iterable[str], most: int | None = 3) -> str:
    """The items as in "a, b and c", cut short after `most` where that saves anything."""
    listed = list(items)
    if most is not None and _worth_cutting(listed, most):
        return cut_after(listed, most)
    return listing(listed, "and")


def some_lines(lines: Sequence[str], most: int) -> list[str]:
    """As `some`, for items that each take a line."""
    if _worth_cutting(lines, most):
        return [*lines[:most], and_more(len(lines) - most)]
    return list(lines)


def _worth_cutting(items: Sequence[str], most: int) -> bool:
    """The one item left would take no more room than "1 more"."""
    return len(items) > most + 1
