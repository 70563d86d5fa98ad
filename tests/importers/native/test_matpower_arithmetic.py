"""Constants and conversions of units in a case. Expected values are worked out by hand."""

import pytest
from importing import imported, refusal, save
from pytest import approx

FEEDER = """function mpc = feeder
mpc.baseMVA = 50/10;
mpc.bus = [
    1 3 0 0 0 0 1 1 0 20 1 1 1;
    2 1 70 30 0 0 1 1 0 20 1 1 1;
];
mpc.gen = [1 0 0 0 0 1 100 1 10 0];
mpc.branch = [1 2 4 8 0 0 0 0 0 0 1];
"""
CONVERSION = """[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;
power = mpc.baseMVA * 1e6;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / power);
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


def load(case):
    return imported(save("f.m", case)).demands["2"].amount


def test_ohms_and_kilowatts_are_converted():
    feeder = imported(save("f.m", FEEDER + CONVERSION))
    assert feeder.demands["2"].amount == 0.07
    assert feeder.links["branch 1"].reactance == 0.1  # 8 ohms, on a base of (20 kV)^2 / 5 MVA = 80
    assert "line 14 to convert `mpc.branch`" in feeder.log and "line 15 to convert `mpc.bus`" in feeder.log


@pytest.mark.parametrize(
    ("code", "megawatts"),
    [
        ("mpc.bus(:, 3) = 1e-3 * mpc.bus(:, 3);", 0.07),
        ("define_constants; mpc.bus(:, PD) = mpc.bus(:, PD) ./ 10 .* 2;", 14),
        ("[~, ~, PD] = idx_bus; mpc.bus(:, PD) = mpc.bus(:, PD) / 7;", 10),  # by place, not by name
        ("pf = 0.8; mpc.bus(:, 4) = mpc.bus(:, 3) * sin(acos(pf)); mpc.bus(:, 3) = mpc.bus(:, 4) / 2;", 21),
        ("mpc.bus(:, [3 4]) = mpc.bus(:, [4 3]) * 2;", 60),
        ("k = 2; k = k + 5; mpc.bus(:, 3) = mpc.bus(:, 3) / k; k = 1;", 10),
        ("heavy = 0;\nif heavy\n mpc = scale_load(2, mpc);\nend\nmpc.bus(:, 3) = mpc.bus(:, 3) / 2;", 35),
        ("bus = [1 2 3];", 70),
    ],
)
def test_columns_are_scaled_in_the_order_of_the_statements(code, megawatts):
    assert load(FEEDER + code) == approx(megawatts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("135/sqrt(9)", 45),
        ("120 / 3", 40),
        ("50 - 8", 42),
        ("50- 8", 42),
        ("(50 -8)", 42),
        ("2 * -3 + 10", 4),
        ("-2^2+5", 1),
        ("2^3^2", 64),
        ("2^-1", 0.5),
        ("12/2/3", 2),
        ("1d1*cos(2*pi)", 10),
        ("mpc.baseMVA*2", 10),
    ],
)
def test_a_cell_may_be_arithmetic(cell, value):
    assert load(FEEDER.replace("70 30", f"{cell} -60/2")) == approx(value)


@pytest.mark.parametrize(
    "cell", ["sqrt(-1)", "1/0", "(1 2)", "9^9^9^9", "x", "2i", "1:3", "(" * 900 + ")" * 900]
)
def test_a_cell_with_no_real_value_is_refused_at_its_line(cell):
    assert "f.m, line 5, `mpc.bus` row 2" in refusal(save("f.m", FEEDER.replace("70", cell)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 2;",
        "mpc.bus(2, 3) = 5;",
        "mpc.bus(:, 3) = 0;",
        "mpc.bus(:, 3) = mpc.bus(:, 3) + 1;",
        "mpc.bus(:, 3) = mpc.bus(:, 3) .* mpc.bus(:, 4);",
        "mpc.bus(:, 3) = 1 / mpc.bus(:, 3);",
        "mpc.bus(:, 3) = mpc.bus(:, 3) / 0;",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * NaN;",
        "mpc.bus(:, 3) = mpc.bus(:, 3)';",
        "mpc.bus(:, 3) = mpc.bus(:, [3 4]);",
        "mpc.bus(:, 0) = mpc.bus(:, 3);",
        "mpc.bus(:, 3) /= 2;",
        "k = 2; k = rand(); mpc.bus(:, 3) = mpc.bus(:, 3) / k;",
        "k = 2; k += 1; mpc.bus(:, 3) = mpc.bus(:, 3) / k;",
        "k = 2; [a(1), k, b(1)] = deal(1); mpc.bus(:, 3) = mpc.bus(:, 3) / k;",
        "mpc.baseMVA(1) = 2; mpc.bus(:, 3) = mpc.bus(:, 3) / mpc.baseMVA;",
        "sqrt = [5 6 7 8]; mpc.bus(:, 3) = mpc.bus(:, 3) / sqrt(4);",
        "if 1, mpc.bus(:, 3) = mpc.bus(:, 3) / 2; end",
        "if 0, k = 1; else, mpc.bus(:, 3) = mpc.bus(:, 3) / 2; end",
        "if 0, for k = 1:2, end, mpc.bus(:, 3) = mpc.bus(:, 3) / 2; end",
    ],
)
def test_anything_else_is_refused_at_its_line(code):
    assert "f.m, line 9: " in refusal(save("f.m", FEEDER + code))
