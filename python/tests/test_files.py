"""`read`, `kept` and `verify`."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
import sawmill
from support import command, is_published, printed_json


def test_the_wheel_has_the_kept_series():
    assert is_published(sawmill.kept("square-walks").terms)
    assert sawmill.kept("square-polygons").terms[:21] == sawmill.polygons(20).terms
    # Paths across a square are listed by its side.
    assert all(len(sawmill.kept(name).terms) > (21 if "paths" in name else 60) for name in sawmill.kept())
    areas = sawmill.kept("square-polygons-area-moments", up_to=20).moments
    assert [own.terms for own in areas] == [own.terms for own in sawmill.polygons(20, area_moments=2).moments]
    contacts = sawmill.kept("square-half-plane-by-contacts", up_to=12)
    assert contacts.by_contacts == sawmill.half_plane(12, by="contacts").by_contacts
    assert not hasattr(contacts, "by_height")
    with pytest.raises(sawmill.UsageError, match="did you mean square-walks"):
        sawmill.kept("square-walk")


@pytest.mark.parametrize("flags", ["", "--header", "--format csv", "--format json"])
def test_a_table_is_read_in_every_format(flags):
    command(f"half-plane 20 --by contacts --output table {flags}")
    table, counted = sawmill.read("table"), sawmill.half_plane(20, by="contacts")
    assert (table.by_contacts, table.terms) == (counted.by_contacts, counted.terms)
    assert sawmill.analyze(table, weight=2).exponent == sawmill.analyze(counted, weight=2).exponent
    with pytest.raises(KeyError, match="0 to 20"):
        table.by_contacts[21, 0]


def test_analyze_makes_the_same_of_a_series_as_of_its_file():
    command("polygons 44 --output polygons")
    assert sawmill.analyze(sawmill.read("polygons")).exponent == sawmill.analyze("polygons").exponent


def test_a_series_keeps_its_indexes_and_what_is_rounded(monkeypatch):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    Path("series").write_text("2 1/3\n3 7\n4 2.5\n5 1.25e30\n")
    series = sawmill.read("~/series")
    assert series.terms[:4] == [0, 0, Fraction(1, 3), 7]
    assert list(map(repr, series.terms[4:])) == [repr(Decimal("2.5")), repr(Decimal("1.25e30"))]
    assert list(series.table) == [(2,), (3,), (4,), (5,)]
    assert sawmill.read(Path("series"), offset=0, up_to=1).terms == [Fraction(1, 3), 7]
    with pytest.raises(sawmill.InputError, match="cannot read"):
        sawmill.read("nowhere")


def test_verify_has_the_keys_of_the_json():
    command("polygons 30 --output right")
    Path("wrong").write_text(Path("right").read_text().replace("12 124", "12 125"))
    assert sawmill.verify("right") == printed_json("verify right")
    found = sawmill.verify(Path("wrong"), recompute=20, max_memory="64M")
    assert (found.holds, found.first_bad, found.terms[4].check) == (False, 12, "recomputed")
    assert str(found).startswith("The first bad term is n=12")
    assert sawmill.verify("wrong", against="right").first_bad == 12


def test_verify_takes_what_python_has():
    walks = sawmill.count(25)
    command("count 12 --anisotropic --output table")
    for series in [
        walks,
        walks.terms,
        dict(enumerate(walks.terms)),
        walks.by_direction,
        sawmill.read("table"),
    ]:
        assert sawmill.verify(series).series == "walks on the square lattice"
    assert sawmill.verify(sawmill.bridges(20)).holds
    Path("table").write_text(Path("table").read_text().replace("1 1 8", "1 1 6").replace("2 0 2", "2 0 4"))
    assert sawmill.verify(sawmill.read("table")).first_bad == 2
    wrong = [*walks.terms[:25], walks.terms[25] + 8]
    assert sawmill.verify(wrong, recompute=10, symmetry=25).terms[25].check == "symmetry"
    with pytest.warns(sawmill.RunWarning, match="no effect") as caught:
        sawmill.verify([2**n + n for n in range(30)], recompute=20)
    assert caught[0].filename == __file__
