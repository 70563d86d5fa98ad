"""How hard each element is struck, in the unit of its curves. A slip of units must never pass in silence."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from fairmend.dsl.curves import Lognormal, Piecewise
from fairmend.dsl.ir import Fragility
from fairmend.dsl.wording import listing
from fairmend.importers.attributes.hazards import HAZARD
from fairmend.importers.attributes.quantities import as_formula
from fairmend.importers.jobs import formulas, units
from fairmend.importers.jobs.curves import Curves
from fairmend.importers.jobs.formulas import Elements, Formula
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import expressions
from fairmend.importers.tables.table import fold

# In metres and seconds: 4 g, and 5 m/s for the units in which the ground's speed is given.
_MOST_ACCELERATION = 4 * 9.80665
_MOST_GROUND_SPEED = 5.0
_FAR_BEYOND = 20  # times the intensity at which the worst state is as likely as not


def read_intensities(
    given: Formula, curves: Curves, elements: Elements, chosen: Sequence[int], log: ImportLog
) -> dict[int, float]:
    """For those of the chosen elements that have one."""
    fragility = curves.fragility
    is_field = given.text.strip().casefold() in map(str.casefold, elements.source.columns)
    text, ending = (given.text, None) if is_field else units.split_ending(given.text, fragility.unit)
    formula = given._replace(text=text)
    _check_hazard(formula, elements)
    table = elements.table(*formula).select(chosen)
    read = expressions.fields(text, table, formula.option)
    unit = ending or _files_unit(formula, read, fragility, elements)
    convert = _conversion(formula, unit, fragility, elements)
    numbers = zip(chosen, expressions.numbers(text, table, formula.option), strict=True)
    found = {index: formulas.tidy(convert(value)) for index, value in numbers if value is not None}
    if found:
        _check_range(found, formula, unit, fragility, elements, log)
        _describe(list(found.values()), as_formula(text, table), formula.option, unit, fragility, log)
    if curves.measures.casefold().startswith(("spectral", "peak spectral")) and _is_pga(read, elements):
        log.warn(
            f"{shown(fragility.name)} takes {shown(curves.measures)}, "
            f"and was given the peak ground acceleration; name another field, as in {formula.option} psa10"
        )
    return found


def _check_hazard(formula: Formula, elements: Elements) -> None:
    terms = expressions.terms(formula.text, elements.source, formula.option)
    if not any(term.op == "field" and fold(term.text) == HAZARD for term in terms):
        return
    if elements.exposure is None and not elements.source.find(HAZARD):
        raise SourceError(f'a fragility needs an intensity; give --hazard, or as in {formula.option} "0.4 g"')
    if elements.exposure and elements.exposure.values is None:
        raise SourceError(
            f"{formula} needs a value, and polygons have none until --hazard-value names their field"
        )


def _is_pga(read: set[str], elements: Elements) -> bool:
    return "pga" in read or (HAZARD in read and elements.exposure is not None and elements.exposure.is_pga)


def _files_unit(formula: Formula, read: set[str], fragility: Fragility, elements: Elements) -> str | None:
    """The unit that the hazard's file states. A formula over it may have converted that already."""
    stated = elements.exposure.units if elements.exposure else {}
    found = list(dict.fromkeys(unit for name in sorted(read) for unit in stated.get(name, ())))
    if not any(found):
        return None
    is_bare = fold(formula.text) in read and formula.text.strip().isidentifier()
    if is_bare and not all(units.are_same(found[0], other) for other in found):
        names = listing((shown(unit) if unit else "no stated unit" for unit in found), "and")
        raise SourceError(f"{formula} is the largest of hazards in {names}; give each a --hazard-chance")
    if is_bare or fragility.unit is None or all(units.are_same(unit, fragility.unit) for unit in found):
        return found[0]
    unit = next(filter(None, found))
    raise SourceError(
        f"{formula} reads a hazard in {shown(unit)}, "
        f"and {shown(fragility.name)} takes {shown(fragility.unit)}; "
        f'end it with the unit of its result, as in {formula.option} "{formula.text} {unit}"'
    )


def _conversion(
    formula: Formula, unit: str | None, fragility: Fragility, elements: Elements
) -> Callable[[float], float]:
    if unit is None or fragility.unit is None:
        return float
    if convert := units.conversion(unit, fragility.unit):
        return convert
    stated = elements.exposure.units if elements.exposure else {}
    fitting = (name for name, (own, *_) in stated.items() if own and units.conversion(own, fragility.unit))
    name = next(fitting, None)
    advice = (
        f"give {formula.option} {name}" if name else "give another intensity, or end it with its true unit"
    )
    raise SourceError(
        f"{formula} is in {shown(unit)}, and {shown(fragility.name)} takes {shown(fragility.unit)}; {advice}"
    )


def _check_range(
    found: dict[int, float],
    formula: Formula,
    unit: str | None,
    fragility: Fragility,
    elements: Elements,
    log: ImportLog,
) -> None:
    """What is absurd is an error, unless its unit was stated."""
    text = as_formula(formula.text, elements.source)
    least = min(found, key=found.__getitem__)
    most = max(found, key=found.__getitem__)
    if not 0 <= found[least] <= found[most] < math.inf:
        wrong = least if found[least] < 0 else most
        logarithm = f"{text} ln({fragility.unit})" if units.known(fragility.unit or "") else f"exp({text})"
        raise SourceError(
            f"{formulas.place(formula, elements, wrong)}: {formula} is {found[wrong]:g}; "
            f'if it is a logarithm, give {formula.option} "{logarithm}"'
        )
    if found[most] <= _plausible(fragility):
        return
    fault = (
        f"{formulas.place(formula, elements, most)}: {formula} is {_in_unit(found[most], fragility)}, "
        f"which is absurd for {shown(fragility.name)}"
    )
    if unit or not fragility.unit:
        log.warn(f"{fault}; check its unit")
        return
    example = "%g" if units.are_same(fragility.unit, "g") else fragility.unit
    raise SourceError(f'{fault}; end it with its true unit, as in {formula.option} "{text} {example}"')


def _plausible(fragility: Fragility) -> float:
    unit = units.known(fragility.unit or "")
    if unit and unit.kind == "an acceleration":
        return _MOST_ACCELERATION / unit.size
    if unit and any(units.are_same(fragility.unit, name) for name in ("cm/s", "in/s")):
        return _MOST_GROUND_SPEED / unit.size
    match fragility.states[-1].curve:
        case Lognormal(median=median):
            return _FAR_BEYOND * median
        case Piecewise(points=points):
            return _FAR_BEYOND * points[-1][0]
    return math.inf


def _describe(
    found: Sequence[float], text: str, option: str, unit: str | None, fragility: Fragility, log: ImportLog
) -> None:
    span = f"from {min(found):g} to {_in_unit(max(found), fragility)}"
    is_converted = unit and fragility.unit and not units.are_same(unit, fragility.unit)
    origin = f", converted from {shown(unit)}" if is_converted else ""
    log.say("damage", f"{shown(fragility.name)} at intensities {span}{origin}")
    if fragility.unit and not unit:
        log.warn(
            f"nothing states the unit of {option}, so it was taken to run {span}, as {shown(fragility.name)} "
            f'needs; to confirm that, give {option} "{text} {fragility.unit}"'
        )
    elif unit and not fragility.unit:
        log.warn(f"{shown(fragility.name)} states no `unit`, so its intensities were left in {shown(unit)}")


def _in_unit(value: float, fragility: Fragility) -> str:
    return f"{value:g} {fragility.unit or ''}".strip()
