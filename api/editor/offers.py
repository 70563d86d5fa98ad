"""An offer of completion, and those offers that need nothing from the scenario."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from fairmend.dsl.fields import Field, Owner
from fairmend.editor import vocabulary

Sort = Literal[
    "keyword", "option", "function", "network", "node", "link", "demand", "crew", "stock", "value", "file"
]


class Offer(NamedTuple):
    text: str  # as it is written in a scenario
    sort: Sort
    detail: str = ""
    about: str = ""  # Markdown


Offers = Iterable[Offer]


def starters(words: Iterable[str], owner: Owner) -> list[Offer]:
    return [option(owner.fields[word]) if word in owner.fields else keyword(word) for word in words]


def keyword(word: str) -> Offer:
    return Offer(word, "keyword", vocabulary.PURPOSES[word], vocabulary.about_word(word))


def option(field: Field) -> Offer:
    return Offer(field.word, "option", field.usage, vocabulary.about_field(field))


def keywords(words: Iterable[str]) -> list[Offer]:
    return [Offer(word, "keyword") for word in words]


def continuations(words: list[str], phrases: Iterable[str]) -> list[Offer]:
    """The rest of each phrase that starts with these words."""
    rests = (phrase.split()[len(words) :] for phrase in phrases if phrase.split()[: len(words)] == words)
    return keywords(" ".join(rest) for rest in rests if rest)
