"""A file's blocks and statements, with what each block holds."""

from collections.abc import Iterator
from typing import NamedTuple

from fairmend.dsl.ir import Span
from fairmend.dsl.names import quote
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax import tree
from fairmend.dsl.syntax.overlay import File


class Entry(NamedTuple):
    name: str
    sort: str
    span: Span
    name_span: Span
    children: tuple["Entry", ...] = ()


def outline(file: File) -> list[Entry]:
    return [_statement(statement) for statement in file.statements]


def _statement(statement: tree.Statement) -> Entry:
    match statement:
        case tree.Block(keyword=keyword, name=name):
            word = keyword.text.lower()
            title = f"{word} {quote(name.text)}" if name else word
            children = tuple(entry for item in statement.items for entry in _item(item, word))
            return Entry(title, "block", statement.span, (name or keyword).span, children)
        case tree.Include():
            return _entry(statement.path.span, "file")
        case tree.Depends():
            return _entry(tree.join(statement.nodes[0].span, statement.supporters[-1].span), "dependence")
        case tree.OneOf() | tree.Take():
            return _entry(statement.span, "option")
        case tree.Let():
            return _entry(statement.name.span, "value")
    return _setting(statement)


def _item(item: tree.Item, block: str) -> Iterator[Entry]:
    match item:
        case tree.NodeItem():
            yield from (_entry(name.span, "node") for name in item.names)
        case tree.Connection():
            yield _entry((item.name or item).span, "demand" if block == "demands" else "link")
        case tree.DamageItem():
            yield from (_entry(target.span, "job") for target in item.targets)
        case tree.ServesItem() | tree.StateItem() | tree.ChoiceItem():
            yield _entry(item.name.span, "job")
        case tree.StockItem():
            yield _entry(item.name.span, "stock")
        case tree.CrewItem(name=tree.Token() as name):
            yield _entry(name.span, "crew")
        case tree.Call():
            yield _entry(item.span, "function")
        case tree.Option():
            yield _setting(item)


def _setting(option: tree.Option) -> Entry:
    return _entry(tree.join(option.word.span, option.span), "option")


def _entry(span: Span, sort: str) -> Entry:
    return Entry(spelling(span), sort, span, span)
