"""The units of length and of area. They are decimal, so that `100 mm` is the very float 0.1."""

from decimal import Decimal

LENGTHS = {
    "mm": Decimal("0.001"),
    "cm": Decimal("0.01"),
    "m": Decimal(1),
    "km": Decimal(1000),
    "in": Decimal("0.0254"),
    "ft": Decimal("0.3048"),
    "mi": Decimal("1609.344"),
}
AREAS = {f"{unit}2": LENGTHS[unit] ** 2 for unit in ("mm", "cm", "m", "in")}
SIZES = LENGTHS | AREAS


def size_text(in_si: float, unit: str) -> str:
    """As in `100 mm`. In a metric unit it reads back as the very same float."""
    return f"{(Decimal(repr(float(in_si))) / SIZES[unit]).normalize():f} {unit}"
