from pathlib import Path

import pytest

from fairmend.dsl.errors import FairmendError
from fairmend.importers.formats.csv_xlsx import parse_table
from fairmend.importers.tables.expressions import numbers, truths

TABLE = parse_table(
    "type,lanes,Length (km),wet,odd\nroad,2,1.5,yes,2;3\nO'Neil path,,0.5,no,4\n,0,3,,\n", "roads.csv"
)


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("7", [7, 7, 7]),
        ("LANES * 1800", [3600, None, 0]),
        ("Length (km)", [1.5, 0.5, 3]),
        ('1 + 2 * "Length (km)"^2', [5.5, 1.5, 19]),
        ("-2^2 + 2^3^2 - 8 / 4 / 2 - 1", [506] * 3),
        ("max(coalesce(lanes, 5), 1)", [2, 5, 1]),
        ("if(lanes > 0, 6 / lanes, 9)", [3, 9, 9]),
        ("coalesce(number(odd), 1)", [1, 4, 1]),
        ("round(`Length (km)`) + ceil(0.1) + floor(0.9)", [3, 2, 4]),
    ],
)
def test_formulas(formula, values):
    assert numbers(formula, TABLE, "--capacity") == values


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("type = 'road'", [0]),
        ('type == "road"', [0]),
        ("type <> 'road'", [1, 2]),
        ("type IN ('road', 'O''Neil path')", [0, 1]),
        ("type not like '%PATH'", [0, 2]),
        ("lanes is null", [1]),
        ("lanes >= 0", [0, 2]),
        ("lanes between 1 and 2 or not wet and type is not null", [0, 1]),
        ("wet", [0]),
        ("wet = true", [0]),
        ("lanes = '2'", [0]),
        ("odd = 4", [1]),
    ],
)
def test_conditions(condition, rows):
    assert [row for row, holds in enumerate(truths(condition, TABLE, "--where")) if holds] == rows


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("lane", "no field `lane` .did you mean `lanes`.*its fields are `type`, `lanes`"),
        ("1 / lanes", "divides by zero for roads.csv, line 4"),
        ("9^9^9^9", "has no value"),
        ("odd", "line 2: `2;3` in `odd` is not a number"),
        ("2 +", "but found the end"),
        ("(" * 5000 + "1", "too deeply nested"),
        ("1" + "+1" * 5000, "too long"),
        ("open('made', 'w')", "no function `open"),
        ("__import__('pathlib').Path('made').touch()", "expected an operator but found `.`"),
        ("lanes.__class__", "expected an operator"),
    ],
    ids=lambda value: value[:20],
)
def test_anything_else_is_refused_and_never_run(formula, cause):
    with pytest.raises(FairmendError, match=cause):
        numbers(formula, TABLE, "--capacity")
    assert not Path("made").exists()
