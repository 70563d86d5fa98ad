"""`stock` blocks to the IR, and the names after `uses` to the stocks."""

from collections.abc import Sequence

from fairmend.dsl import fields
from fairmend.dsl.ir import Stock, Use
from fairmend.dsl.names import key, quote, show
from fairmend.dsl.resolve import values
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, StockItem, Token


class StockScope:
    """The stocks of a scenario. They have a namespace of their own."""

    def __init__(self, blocks: Sequence[Block], problems: Problems, known: Sequence[Stock] = ()) -> None:
        self._stock = {key(stock.name): stock for stock in known}
        self._problems = problems
        for item in (item for block in blocks for item in block.items if isinstance(item, StockItem)):
            self._declare(item)

    @property
    def stock(self) -> tuple[Stock, ...]:
        return tuple(self._stock.values())

    def find(self, name: Token) -> Stock | None:
        stock = self._stock.get(key(name.text))
        if stock is None:
            known = [each.name for each in self.stock]
            hint = f"say how much there is, as in `stock {{ {quote(name.text)}: 3 }}`"
            self._problems.unknown("unknown-stock", f"there is no stock {show(name.text)}", name, known, hint)
        return stock

    def uses(self, amounts: Sequence[tuple[Token, float]]) -> tuple[Use, ...]:
        found: dict[str, Use] = {}
        for name, amount in amounts:
            stock = self.find(name)
            if stock is None:
                continue
            if stock.name in found:
                self._problems.error(
                    "repeated-option", f"{show(name.text)} is used twice", name.span, "keep one"
                )
            else:
                found[stock.name] = Use(stock.name, amount)
        return tuple(found.values())

    def _declare(self, item: StockItem) -> None:
        amount = values.read_or_report(fields.STOCK_AMOUNT.type, "a stock", item.size.values, self._problems)
        stock = Stock(item.name.text, amount, item.name.span)
        first = self._stock.setdefault(key(stock.name), stock)
        if first is not stock:
            message = f"there is already a stock {show(stock.name)}"
            self._problems.repeated("repeated-name", message, stock.span, first.span)
