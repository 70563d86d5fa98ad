"""A network's `model` statement to the IR."""

from collections.abc import Callable
from typing import Any

from fairmend.dsl import value_types as types
from fairmend.dsl.diagnostics import did_you_mean
from fairmend.dsl.hints import hint_to, one_of, removal
from fairmend.dsl.ir import Hydraulics, Model, Source
from fairmend.dsl.names import show
from fairmend.dsl.resolve.values import BadValue, Values, is_token, within
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Token, Value, join

FileReader = Callable[[Token], Source | None]
"""Reads the file that a token names, or reports why it cannot."""

_FORM = 'the form is `model hydraulic "town.inp"`, which `pressure 20` may follow'


def resolve_model(words: Values, read_file: FileReader, problems: Problems) -> dict[str, Any]:
    """The attributes of a network that the words after `model` give."""
    try:
        model = _model(words[0])
        if model.facts.reads_file:
            return {"model": model, "hydraulics": _hydraulics(words, read_file)}
        if words[1:]:
            hint = hint_to("leave it out", removal(words[1].span))
            raise BadValue("bad-value", f"nothing follows `model {model}`", words[1].span, hint)
    except BadValue as error:
        problems.add(error.diagnostic)
        problems.skipped([])
        return {}
    return {"model": model}


def _model(word: Value) -> Model:
    text = spelling(word.span)
    try:
        return Model(text.strip('"').lower())
    except ValueError:
        hint = did_you_mean(text, Model) or one_of("the models are", list(Model))
        raise BadValue("unknown-model", f"there is no model {show(text)}", word.span, hint) from None


def _hydraulics(words: Values, read_file: FileReader) -> Hydraulics | None:
    path = words[1] if words[1:] else words[0]
    if not isinstance(path, Token) or not is_token(path, "NAME") or path.word is not None:
        raise BadValue("bad-value", "`model hydraulic` needs an EPANET file, in quotes", path.span, _FORM)
    pressure = _pressure(words[2:])
    file = read_file(path)
    return Hydraulics(file.name, file.text, pressure, path.span) if file else None


def _pressure(words: Values) -> float | None:
    if not words:
        return None
    if len(words) != 2 or not isinstance(words[0], Token) or words[0].word != "pressure":
        message = "only `pressure` and a plain number of metres may follow the path"
        raise BadValue("bad-value", message, join(words[0].span, words[-1].span), _FORM)
    return within(types.POSITIVE, "`pressure`", words[1], "write a number of metres")
