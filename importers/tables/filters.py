"""The rows that an option such as --where keeps."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.dsl.wording import some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import expressions, unmatched
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.layer import Layer


def filtered(layers: Sequence[Layer], condition: str | None, option: str, log: ImportLog) -> list[Layer]:
    if condition is None:
        return list(layers)
    unmatched.warn_of_values(condition, [layer.table for layer in layers], option, log)
    return [_where(layer, condition, option, log) for layer in layers]


def _where(layer: Layer, condition: str, option: str, log: ImportLog) -> Layer:
    kept = [row for row, holds in enumerate(expressions.truths(condition, layer.table, option)) if holds]
    if not kept:
        table = layer.table
        values = (
            f"; {shown(column)} holds {some(map(shown, _values(layer, column)), 8) or 'only blanks'}"
            for column in sorted(expressions.fields(condition, table, option))
        )
        raise SourceError(f"{option} {shown(condition)} keeps nothing of {layer.name}{''.join(values)}")
    if len(kept) < len(layer):
        log.say("dropped", f"{len(layer) - len(kept):,} of {len(layer):,} in {layer.name}, by {option}")
    return layer.select(kept)


def _values(layer: Layer, column: str) -> list[str]:
    return list(dict.fromkeys(text for text in layer.table.texts(column) if not is_blank(text)))
