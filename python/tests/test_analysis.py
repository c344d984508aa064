"""`analyze`, and how results show in a notebook."""

import json
import pickle
from fractions import Fraction
from math import comb, factorial
from pathlib import Path

import pytest
import sawmill
from support import command, printed_json

# The coefficients of (1 - 4x)^(-1/2).
CENTRAL = [comb(2 * n, n) for n in range(24)]

# Dyck paths by their returns, in a row for each length.
RETURNS = [[1]] + [[k * comb(2 * n - k, n) // (2 * n - k) for k in range(n + 1)] for n in range(1, 24)]


class Frame(dict):
    """As much of a data frame as `analyze` asks for."""

    columns = property(list)
    shape = property(lambda self: (24, len(self)))
    index = range(24)


def test_the_fields_are_the_keys_of_the_json():
    command("count 27 --output walks.txt")
    found = sawmill.analyze(sawmill.count(27).terms, critical_point=0.37905228, orders=range(2, 4), predict=2)
    words = "analyze walks.txt --critical-point 0.37905228 --orders 2,3 --predict 2"
    theirs = printed_json(words)
    assert found.keys() == theirs.keys() >= sawmill.Analysis.__annotations__.keys()
    assert found.critical_point.value == theirs["critical_point"]["value"]
    assert found.biased_exponent.error == theirs["biased_exponent"]["error"]
    assert found.predictions[1].n == 29
    assert str(found) + "\n" == command(words).stdout
    assert repr(found.exponent) in str(found)
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


@pytest.mark.parametrize(
    ("series", "point"),
    [
        (CENTRAL, 0.25),
        (iter(CENTRAL), 0.25),
        (dict(reversed(list(enumerate(CENTRAL)))), 0.25),
        ({2 * n: term for n, term in enumerate(CENTRAL)}, 0.5),
        ([Fraction(term, 3**n) for n, term in enumerate(CENTRAL)], 0.75),
        ([term * 7**6000 for term in CENTRAL], 0.25),
        ([str(term) for term in CENTRAL], 0.25),
        (list(enumerate(CENTRAL)), 0.25),
        ([[float(2 * n), term] for n, term in enumerate(CENTRAL)], 0.5),
        (Frame(walks=CENTRAL), 0.25),
        (Frame(steps=range(0, 48, 2), walks=CENTRAL), 0.5),
        (Frame(seconds=[0.5] * 24, count=CENTRAL, n=range(0, 48, 2)), 0.5),
        (Path("-central.json"), 0.25),
        ("-central.json", 0.25),
    ],
)
def test_a_series_may_come_in_any_form(series, point):
    Path("-central.json").write_text(json.dumps(CENTRAL))
    found = sawmill.analyze(series)
    assert (found.critical_point.value, found.exponent.value) == pytest.approx((point, 0.5))


def test_a_table_takes_a_weight():
    walks = sawmill.half_plane(24, by="contacts")
    terms = [sum(walks.by_contacts[n, v] * Fraction(9, 5) ** v for v in range(n + 1)) for n in range(25)]
    expected = {**sawmill.analyze(terms), "weights": [1.8]}
    assert sawmill.analyze(walks, weight=1.8) == expected
    assert sawmill.analyze(dict(walks.by_contacts), weight=Fraction(9, 5)) == expected


def test_a_range_of_weights_gives_rows():
    found = sawmill.analyze(RETURNS, weight="1:4:1.5")
    assert (found.weights, found.file) == ([[1, 2.5, 4]], None)
    assert [row.growth_constant.value for row in found.rows] == pytest.approx([4, 25 / 6, 16 / 3])
    assert "weight of k" in found.svg


def test_an_exponent_that_is_withheld_is_none():
    found = sawmill.analyze(CENTRAL, orders=0)
    assert found.exponent is None
    assert "only poles" in found.exponent_withheld
    assert abs(found.critical_point.value - 0.25) < found.critical_point.error


def test_the_ratios_that_a_refusal_advises_can_be_had():
    factorials = [factorial(n) for n in range(20)]
    with pytest.raises(sawmill.InputError, match="ratios=True shows it"):
        sawmill.analyze(factorials)
    assert sawmill.analyze(factorials, ratios=True).ratios[9].ratio == 10


@pytest.mark.parametrize(
    ("series", "keywords", "words"),
    [
        ([], {}, "no terms"),
        (CENTRAL[:5], {}, "too short"),
        ([*CENTRAL, float("nan")], {}, "n=24 is missing, as .nan. is not a number"),
        ([*CENTRAL, None], {}, "n=24.*use up_to=23$"),
        ([(n // 2, 1) for n in range(20)], {}, "n=0 is given twice.*repeated='first' or 'last'"),
        ([(0, 1), (1, 2, 3)], {}, "its rows must be"),
        ([(0, 0, 1), (0, 0, 2)], {"weight": 2}, "n=0, k=0 is given twice"),
        ({"a": 1}, {}, "the index 'a' is not a whole number"),
        (Frame(a=CENTRAL, b=CENTRAL, c=CENTRAL), {}, "choose that of the terms with column="),
        (Frame(a=CENTRAL), {"column": "b"}, "no column 'b'"),
        ({**dict(enumerate(CENTRAL)), 30: 1}, {}, "the series: n=24 is missing between n=23 and n=30"),
        ({(1, 2): 3, 4: 5}, {"weight": 2}, "does not fit"),
        ({(1, 1): 3}, {}, "as in weight=1.8$"),
        (CENTRAL, {"weight": 2}, "needs a table"),
        (range(1, 3000), {}, "limit"),
        ("nowhere.txt", {}, "cannot read"),
    ],
)
def test_a_bad_series_is_named(series, keywords, words):
    with pytest.raises(sawmill.InputError, match=words):
        sawmill.analyze(series, **keywords)


def test_a_notebook_gets_tables_and_the_plot_with_text_kept_as_text():
    walks = sawmill.count(45)
    assert f"<td>{walks.terms[45]}</td>" in walks._repr_html_()
    assert walks.by_direction._repr_html_().count("<tr>") < 30
    Path("<script>.txt").write_text(json.dumps(CENTRAL))
    found = sawmill.analyze("<script>.txt")
    assert "image/svg+xml" in found._repr_html_()
    assert "&lt;script&gt;.txt" in found.svg
