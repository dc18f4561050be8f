import re

import pytest

from evoimprecise import InputError
from evoimprecise.reading.cell_values import Measure
from evoimprecise.reading.numbers import Numbers


def value(cell, wanted="", stated="", others=()):
    return Measure(wanted).value(cell, Numbers([cell, *others], "."), stated)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1,500E-06", 1.5e-6),
        ("1.500E-06", 1.5e-6),
        ("10³", 1000),
        ("10⁻⁶", 1e-6),
        ("1\u00d710^-6", 1e-6),
        ("2,5 · 10⁻³", 2.5e-3),
        ("2.5x10^(-3)", 2.5e-3),
        ("3*10**4", 3e4),
        ("\u22121 234,5", -1234.5),
        ("1'234'567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("\uff11\uff12.\uff15", 12.5),
        ("7 %", 0.07),
        ("-Inf", float("-inf")),
    ],
)
def test_numbers(cell, expected):
    assert value(cell) == expected


@pytest.mark.parametrize(
    "cell",
    [
        *("1200²", "10₃", "½", "1/2", "1 1/2", "12O0", "1.2k", "1.2.3", "1,23,4", "1 2", "1e"),
        *(
            "1,000 000",
            "~5",
            ">5",
            "1e999",
            "1e-999",
            "nan",
            "--1",
            "1x106",
            "12a",
            "2 h 30",
            "1,843",
            "(5)",
            True,
        ),
    ],
)
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(InputError, match=re.escape(str(cell))):
        value(cell)


def test_the_other_cells_settle_a_comma():
    assert value("1,843", others=["2.5 h"]) == 1843
    assert value("1,843", others=["2,5"]) == 1.843
    with pytest.raises(InputError, match=r"could be 1500 or 1\.500"):
        value("1,500E+03", others=["2.5"])


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        *((label, "h", 1) for label in ("hours", "hr", "H", "Hrs.", "operating hours")),
        *((label, "h", 8760) for label in ("y", "years", "a", "Yr")),
        *((label, "1/h", 1) for label in ("/h", "per hour", "h^-1", "h⁻¹", "h-1", "failures/h")),
        *(
            (label, "1/h", 1e-6)
            for label in ("per 10^6 h", "1/10⁶ h", "/1e6 h", "per million hours", "E-6/h", "FPMH")
        ),
        ("per 1,000 h", "1/h", 1e-3),
        ("FIT", "1/y", 8.76e-6),
        ("1/y", "1/d", 1 / 365),
        ("month", "d", 730 / 24),
        ("min", "s", 60),
        ("%", "", 0.01),
        ("kEUR", "EUR", 1000),
        ("M€/y", "kEUR/month", 1000 / 12),
        ("MW", "mW", 1e9),
        ("kWh", "MJ", 3.6),
        ("kEUR per overhaul", "EUR/overhauls", 1000),
    ],
)
def test_units(given, wanted, factor):
    assert value(1.0, wanted, given) == pytest.approx(factor, rel=1e-15)


@pytest.mark.parametrize(
    ("cell", "stated", "wanted"),
    [("1", "h", "1/h"), ("1", "USD", "EUR"), ("1 kg", "", "h"), ("5%", "", "h"), ("1 m", "", "y")],
)
def test_units_of_different_kinds_are_refused(cell, stated, wanted):
    with pytest.raises(InputError, match="different kinds"):
        value(cell, wanted, stated)


@pytest.mark.parametrize(
    ("stated", "wanted", "expected"),
    [("", "", 0.05), ("", "%", 5), ("%", "%", 5), ("%", "", 0.05), ("", "1/y", 0.05)],
)
def test_a_percentage_counts_once(stated, wanted, expected):
    assert value("5%", wanted, stated) == expected


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(
            (cell, (1200, 1500))
            for cell in (
                *("1200-1500", "1200 \u2013 1500", "1200 to 1500 h", "1200..1500", "1350 ± 150"),
                *("[1200, 1500]", "[1,200, 1,500]", "(1200;1500) h", "between 1200 and 1500"),
                *("1.2e3-1.5e3", "50 d - 1500 h", "1350 +/- 150 h"),
            )
        ),
        ("1e-4-3e-4", (1e-4, 3e-4)),
        ("-5--3", (-5, -3)),
        ("0.3 ± 0.1", (0.2, 0.4)),
        ("1200 ± 10%", (1080, 1320)),
        ("1-2 years", (8760, 17520)),
        ("7", (7, 7)),
    ],
)
def test_intervals_in_one_cell(cell, expected):
    assert Measure("h").interval(cell, Numbers(["2.5"], ".")) == expected


@pytest.mark.parametrize("cell", ["1-3e6", "1.5 ± 0.2e-6", "[1,5,2]", "1-2-3", "5 ± -1", "90 ± 5%"])
def test_doubtful_intervals_are_refused(cell):
    with pytest.raises(InputError):
        Measure("%").interval(cell, Numbers([], "."))
