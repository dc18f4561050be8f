"""Tables as engineers keep them: each is read rightly, or refused by name."""

import re

import pytest

from evoimprecise import InputError

LONG = "parameter,expert,low,high"
A = ("scale", 7500, 8500)


def intervals(rows):
    return [(row.parameter, row.low, row.high) for row in rows]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            "parameter;expert;low;high / scale;A;7500,5;8500,5 / rate;A;1,500E-06;3,000E-06",
            [("scale", 7500.5, 8500.5), ("rate", 1.5e-6, 3e-6)],
        ),
        (f"{LONG} / scale,A,10³,10⁴", [("scale", 1000, 10000)]),
        (f"{LONG} / rate,A,1\u00d710^-6,3\u00d710^-6", [("rate", 1e-6, 3e-6)]),
        (f"{LONG} / scale,A,1200 h,1500 h", [("scale", 1200, 1500)]),
        (f"{LONG} / price,A,€900,1.5 kEUR", [("price", 900, 1500)]),
        (f"{LONG} / scale,A,7500,8500 / scale,B,n/a,n/a / scale,C,, / scale,D,?,\u2014", [A]),
        (f"{LONG} / ,,years,years / scale,A,1,2", [("scale", 8760, 17520)]),
        (f"{LONG} / scale (d),A,1,2", [("scale", 24, 48)]),
        (f'{LONG},note / scale,A,7500,8500,"two\nlines, 2 commas"', [A]),
        (f"{LONG},unit / scale,A,7500,8500,hours / rate,A,1,3,/h", [A, ("rate", 1, 3)]),
        (f"{LONG},unit / scale,A,7500,8500,h / scale,B,0.9,1.1,years", [A, ("scale", 7884, 9636)]),
        ("parameter,expert,low [years],high [years] / scale,A,0.9,1.1", [("scale", 7884, 9636)]),
        ("parameter,low (years),high (years) / scale,0.9,1.1", [("scale", 7884, 9636)]),
        ("parameter,low_years,high in years / scale,0.9,1.1", [("scale", 7884, 9636)]),
        ("parameter,min (min),max (min) / repair,30,90", [("repair", 0.5, 1.5)]),
        (
            "parameter,expert,low (per 10^6 h),high (per 10^6 h) / rate,A,100,300",
            [("rate", 1e-4, 3e-4)],
        ),
        (
            "parameter,A low [h],A high [h],B_low_d,B_high_d / scale,7500,8500,1,2",
            [A, ("scale", 24, 48)],
        ),
        # Here d and h are people.
        ("parameter,d low,d high,h low,h high / scale,7500,8500,7500,8500", [A, A]),
        ("parameter,low (a),high (a),low (b),high (b) / scale,7500,8500,7500,8500", [A, A]),
        ("parameter,low (D),high (D) / scale,7500,8500", [A]),
        ("parameter,P1 low,P1 high,low (P2),high (P2) / scale,7500,8500,7500,8500", [A, A]),
        ("parameter,A low,A high,B low,B high / scale,7500,8500,-,-", [A]),
        (",,A,,B (d) / parameter,low,high,low,high / scale,7500,8500,1,2", [A, ("scale", 24, 48)]),
        ("parameter,expert,interval / scale,A,1200-1500", [("scale", 1200, 1500)]),
        ("parameter,expert,interval / scale,A,1200 ± 100", [("scale", 1100, 1300)]),
        ("parameter,Ann,Bo / scale,7500-8500,1 to 2 d", [A, ("scale", 24, 48)]),
        ("expert,scale,rate (FIT) / A,7500-8500,1-2", [A, ("rate", 1e-9, 2e-9)]),
        (
            "expert,scale low,scale high,H_max low,H_max high / A,7500,8500,1,2",
            [A, ("H_max", 1, 2)],
        ),
        ("parameter,scale,H_max / low,7500,1 / high,8500,2", [A, ("H_max", 1, 2)]),
        (",scale,rate / unit,h,FIT / min,7500,1 / max,8500,2", [A, ("rate", 1e-9, 2e-9)]),
    ],
)
def test_read_without_a_warning(table, expected, opinions, caplog):
    assert intervals(opinions(table)) == expected
    assert not caplog.text


@pytest.mark.parametrize(
    "header",
    [
        *("5%,50%,95%", "P5,P50,P95", "q05,median,q95", "q0.05,q0.5,q0.95", "0.05,0.5,0.95"),
        *("5th percentile,50th,95 %", "low (5%),best (50%),high (95%)", "5% [h],50% [h],95% [h]"),
    ],
)
def test_quantiles_under_their_usual_headings(header, opinions):
    (row,) = opinions(f"parameter,expert,{header} / scale,A,1,2,4")
    assert row.quantiles == ((0.05, 1), (0.5, 2), (0.95, 4))


def test_a_blank_unit_below_another_is_queried(opinions, caplog):
    rows = opinions(f"{LONG},unit / scale,A,1,2,d / scale,B,7500,8500,")
    assert intervals(rows) == [("scale", 24, 48), A]
    assert "row 3, scale: no unit, so read in 'h', not 'd' as in row 2" in caplog.text


@pytest.mark.parametrize(
    ("table", "what"),
    [(LONG + " / p,A,1,2" * 50_001, "opinions"), (LONG + ",x" * 25_000 + " / p,A,1,2", "columns")],
    ids=["long", "wide"],
)
def test_limits(table, what, opinions):
    with pytest.raises(InputError, match=f"{what} is past the limit"):
        opinions(table)


def test_a_name_above_covers_all_its_columns(opinions):
    rows = opinions(
        ",A,,,B,,,C / parameter,weight,low,high,weight,low,high,P5,P95 / p,1,2,3,4,5,6,7,8"
    )
    assert [(row.expert, row.weight, row.low) for row in rows] == [
        ("A", 1, 2),
        ("B", 4, 5),
        ("C", None, 7),
    ]


def test_the_kinds_mix_in_one_table(opinions):
    interval, triangle, quantiles, closed = opinions(
        "parameter,expert,low,most likely,high,P10,q975,best estimate,reliability (%) / "
        "p,A,1,,3,,,2,80 / p,B,1,2,3 / p,C,,,,1,3 / p,D,0,,4,1"
    )
    assert (interval.is_interval, interval.best, interval.reliability) == (True, 2, 0.8)
    assert (triangle.low, triangle.mode, triangle.high) == (1, 2, 3)
    assert quantiles.quantiles == ((0.1, 1), (0.975, 3))
    assert closed.quantiles == ((0, 0), (0.1, 1), (1, 4))


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (f"{LONG},component / scale,A,7500,8500,bearing", "not used: column 'component'"),
        (f"{LONG},model,mode / scale,A,7500,8500,big,wear", "column 'model' and column 'mode'"),
        (f"{LONG},weight (kg) / scale,A,7500,8500,3", "column 'weight (kg)'"),
        (f"scale,B,1,2 / {LONG} / scale,A,7500,8500", "row 1 ('scale, B, 1, 2')"),
        (f"{LONG} / # scale,B,1,2 / scale,A,7500,8500", "row 2 ('# scale, B, 1, 2')"),
        (f"{LONG},unit / scale,A,7500,8500,shifts", "'shifts' is not converted to the study's 'h'"),
        (f"{LONG} / scale,A,7500,8500 / rate,A,-,-", "nobody gave an opinion on rate"),
    ],
)
def test_what_is_not_used_is_named_once(table, named, opinions, caplog):
    assert intervals(opinions(table)) == [A]
    assert len(caplog.records) == 1 and named in caplog.text


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (f'{LONG},note / scale,A,1,2,"about a day / scale,B,2,3,ok', "row 2: the quote"),
        (f'{LONG},note / scale,A,1,2,"a / scale,B,2,3,b" / scale,C,1,2,', "hides row 3"),
        ("expert,parameter,low,high / # 1,scale,1,2 / V,scale,1,2", "row 2: '# 1' may be a name"),
        ("parameter,expert,low [y],high [y] / rate,A,1,2", "row 2, low of rate: 'y' and '1/h'"),
        ("parameter,low [y],high [y],unit / scale,1,2,h", "heading says 'y' and the row says 'h'"),
        (f"{LONG},unit / p,A,1,2,y / p,B,1,2,h", "row 3, low of p: it is given in both"),
        (f"{LONG},Einheit / scale,A,1,2,years", "'Einheit'. Did you mean 'unit'?"),
        (f"{LONG},reliabilty / scale,A,1,2,0.5", "Did you mean 'reliability'?"),
        (f"{LONG},reliability / scale,A,1,2,80", "row 2: the reliability is 80"),
        (f"{LONG},most likely / scale,A,1,2,3", "row 2: the estimate 3 of scale lies outside"),
        (f"{LONG},interval / scale,A,1,2,1-2", "row 2 has both an interval"),
        (f"{LONG} / scale,A,1,n/a", "row 2, high of scale: found 'n/a'"),
        (f"{LONG} / scale,A,1,2 / scale;B;1;2", "row 3: unknown parameter 'scale;B;1;2'"),
        (f"{LONG},unit / rate,A,1,2,per 106 h", "lost a raised digit"),
        (f"{LONG} / scale,A,01-May,02-May", "made a date"),
        (f"{LONG} / scale,A,n/a,n/a", "no expert gave an interval"),
        ("parameter,expert,5%,50%,95% / p,A,1,2,3 / p,B,1,5,3", "row 3: the quantiles of p go"),
        ("parameter,expert,low (90%),high (90%) / p,A,1,2", "'low (90%)' is no sure bound"),
        ("parameter,expert,Q1,median,Q3 / p,A,1,2,3", "'Q1' may be a quartile"),
        ("parameter,Ann,Bo / p,1-2,3", "the column 'Bo' holds numbers"),
        ("parameter,low (h),high (h),low (y),high (y) / scale,1,2,3,4", "mean the same"),
        ("parameter,scale,rate / low,1,x / high,2,3", "column C, low of rate: found 'x'"),
        ("time,event / 634,1", "Failure records go under [[records]]"),
    ],
)
def test_refusals_name_the_place(table, words, opinions):
    with pytest.raises(InputError, match=r"table\.csv: .*" + re.escape(words)):
        opinions(table)
