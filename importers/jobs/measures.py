"""The links and nodes that are there only if a crew puts them in, and the stock that limits them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from fairmend.dsl.ir import Stock
from fairmend.dsl.wording import counted, listing, some
from fairmend.importers.jobs import formulas
from fairmend.importers.jobs.fates import Fate, Measure
from fairmend.importers.jobs.formulas import Elements, Formula
from fairmend.importers.jobs.work import fixed_work
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import unmatched


def marked(
    condition: Formula | None,
    elements: Elements,
    options: ImportOptions,
    log: ImportLog,
    ties: Sequence[int] = (),
) -> dict[int, Measure]:
    """The elements that meet the condition, and the `ties`."""
    kinds = {}
    if condition:
        unmatched.warn_of_values(condition.text, [elements.source], condition.option, log)
        kinds = dict.fromkeys(formulas.indices(formulas.holds(condition, elements, log)), "measures")
    kinds |= dict.fromkeys(ties, "ties")
    if not kinds:
        return {}
    chosen = sorted(kinds)
    work = fixed_work(formulas.given(options, "measure_work"), elements, chosen, options, log)
    return {index: Measure(kinds[index], periods) for index, periods in zip(chosen, work, strict=True)}


def read_stock(fates: dict[str, Fate], options: ImportOptions, log: ImportLog) -> tuple[Stock, ...]:
    """With what the log says of the measures, and the check that their options have something to speak of."""
    kinds = {name: fate.measure.kind for name, fate in fates.items() if fate.measure}
    counts = Counter(kinds.values())
    amounts = _amounts(options.stock, counts)
    for kind, count in counts.items():
        names = some(shown(name) for name, its in kinds.items() if its == kind)
        limit = (
            f"at most {amounts[kind]:,} may be used"
            if kind in amounts
            else f"all may be used (--stock {kind}=1)"
        )
        log.say("measures", f"{counted(count, kind.removesuffix('s'))} ({names}), of which {limit}")
    if options.measure_work is not None and not kinds:
        log.warn("--measure-work was not used, since there are no measures")
    if kinds and options.horizon is None:
        raise SourceError(
            "measures may be left undone, and so need a time to judge by; give one, as in --horizon 14"
        )
    return tuple(Stock(kind, amount) for kind, amount in amounts.items())


def _amounts(given: Iterable[str], kinds: Counter[str]) -> dict[str, int]:
    amounts: dict[str, int] = {}
    for text in given:
        if not kinds:
            raise SourceError("--stock needs measures: --generators, --tankers, --ties or --measures")
        match = re.fullmatch(r"\s*(\w+)\s*=\s*([0-9]{1,9})\s*", text)
        if match is None or match[1] not in kinds:
            examples = listing((f"--stock {kind}=2" for kind in kinds), "or")
            raise SourceError(f"--stock {shown(text)} must say how many may be used, as in {examples}")
        if match[1] in amounts:
            raise SourceError(f"--stock gives {shown(match[1])} twice")
        amounts[match[1]] = int(match[2])
    return amounts
