"""Every series, its keywords and its errors."""

import copy
import dataclasses
import logging
import pickle
import re
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
import sawmill
from support import command, is_published, printed, printed_json


def test_table_3_comes_as_ints_from_the_module_and_from_the_command():
    walks = sawmill.count(39, max_memory="64M", work_dir="run")
    assert is_published(walks.terms)
    assert {type(term) for term in walks.terms} == {int}
    assert list(printed("count 39").values()) == walks.terms
    assert (walks.by_direction[4, 0], sawmill.polygons(8).by_direction[3, 2]) == (2, 0)
    assert pickle.loads(pickle.dumps(walks)) == walks


def test_walks_beside_a_wall_equal_a_brute_force():
    found = Counter()

    def extend(path):
        x, y = path[-1]
        found[len(path) - 1, sum(site[1] == 0 for site in path[1:]), y] += 1
        for site in [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]:
            if len(path) <= 10 and site[1] >= 0 and site not in path:
                extend([*path, site])

    extend([(0, 0)])
    assert sawmill.half_plane(10, by=["contacts", "height"]).by_contacts_and_height == dict(found)


@pytest.mark.parametrize(
    ("function", "keywords", "words", "detail"),
    [
        (sawmill.count, {"lattice": "honeycomb"}, "count 21 --lattice honeycomb", "--anisotropic"),
        (sawmill.polygons, {}, "polygons 21", "--anisotropic"),
        (sawmill.polygons, {"lattice": "honeycomb"}, "polygons 21 --lattice honeycomb", "--anisotropic"),
        (sawmill.end_to_end, {}, "end-to-end 21", "--anisotropic"),
        (sawmill.half_plane, {}, "half-plane 21", "--anisotropic"),
        (sawmill.half_plane, {"by": "contacts"}, "half-plane 21", "--by contacts"),
        (sawmill.half_plane, {"by": "height"}, "half-plane 21", "--by height"),
        (sawmill.bridges, {}, "bridges 21", "--by height"),
        (sawmill.bridges, {"irreducible": True}, "bridges 21 --irreducible", "--by height"),
        (sawmill.symmetric, {}, "symmetric 21", "--anisotropic"),
    ],
)
def test_each_series_is_what_its_command_prints(function, keywords, words, detail):
    counts, by_length = function(21, **keywords), printed(words)
    assert counts.terms == [by_length.get((n,), 0) for n in range(22)]
    assert counts.table == printed(f"{words} {detail}")


def test_strips_components_and_means():
    assert sawmill.strip(12, width=3, ends="-+-").by_direction == printed(
        "strip --width 3 --ends=-+- --steps 12"
    )
    rows = [line.split() for line in command("components 12").stdout.splitlines()]
    tables = sawmill.components(12).items()
    assert [[*map(str, (*key, *at, count))] for key, table in tables for at, count in table.items()] == rows
    distances = sawmill.end_to_end(3)
    assert (distances.walks, distances.means) == ([1, 4, 12, 36], [0, 1, Fraction(8, 3), Fraction(41, 9)])


def test_the_moments_of_the_area():
    found = sawmill.polygons(30, area_moments=2)
    assert [moment.terms[8] for moment in found.moments] == [7, 22, 70]
    assert (found.terms, found.moments[2].by_direction[2, 4]) == (sawmill.polygons(30).terms, 4)
    assert "area2" in sawmill.verify(found.moments[2]).series
    assert " polygons 30 --area-moments 3\n" in str(sawmill.plan(30, "polygons", area_moments=3))


def test_rectangles():
    # OEIS A140517, and the paths across 3 rows.
    assert sawmill.rectangle(4, cycles=True).terms == [0, 0, 1, 13, 213]
    assert sawmill.rectangle(3, length=4, residues=1).terms == [0, 1, 4, 12, 38]
    assert sawmill.verify(sawmill.rectangle(11, hamiltonian=True)).holds
    assert " rectangle 3 --length 40 --cycles\n" in str(sawmill.plan(3, "rectangle", length=40, cycles=True))


def test_a_bound_has_the_decimals_of_its_command():
    found, claim = sawmill.bound(5, at=0.385), printed_json("bound 5 --at 0.385")
    assert (found.lower_bound, found.x) == (Decimal(claim["lower_bound"]), Decimal("0.385"))
    assert found.spans[1].low < found.x * (1 + found.x) / (1 - found.x) < found.spans[1].high
    assert found.lower_bound < sawmill.bound(5).lower_bound
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_table_gives_zero_only_for_what_was_counted_and_so_does_every_copy():
    walks = sawmill.half_plane(12, by="contacts,height")
    table = walks.by_contacts_and_height
    for same in [
        table,
        table.copy(),
        copy.copy(table),
        copy.deepcopy(table),
        pickle.loads(pickle.dumps(table)),
    ]:
        assert (same, same[12, 12, 1]) == (table, 0)
        with pytest.raises(KeyError, match="lengths 0 to 12, and not 13"):
            same[13, 3, 0]
    assert dataclasses.asdict(walks)["table"] == table
    with pytest.raises(KeyError, match="y up to 6"):
        sawmill.components(12)["R", 1][1, 7]


def test_a_table_by_contacts_and_height_gives_the_coarser_ones():
    both = sawmill.half_plane(12, by="contacts,height")
    assert both.by_contacts == sawmill.half_plane(12, by="contacts").by_contacts
    assert both.by_height == sawmill.half_plane(12, by="height").by_height
    assert both.by_height[3, 4] == 0


def test_a_result_says_where_it_came_from():
    narrow, wide = (sawmill.count(24, strip_width=width) for width in (4, 6))
    theirs = printed_json("count 24 --strip-width 4")
    assert (narrow.version, narrow.split, narrow.checks) == (
        sawmill.__version__,
        theirs["split"],
        theirs["checks"],
    )
    assert narrow == wide


def test_a_tilde_is_the_home_directory(monkeypatch):
    monkeypatch.setenv("HOME", str(Path.cwd() / "home"))
    sawmill.count(5, work_dir=Path("~/run"))
    assert [path.name for path in Path().iterdir()] == ["home"]


@pytest.mark.parametrize("steps", [0, 1])
def test_the_shortest_series(steps):
    for function in [
        sawmill.count,
        sawmill.polygons,
        sawmill.half_plane,
        sawmill.bridges,
        sawmill.end_to_end,
    ]:
        assert len(function(steps).terms) == steps + 1


def test_settings_take_pythons_own_types_and_no_variable(monkeypatch, caplog):
    monkeypatch.setenv("SAWMILL_MAX_MEMORY", "nonsense")
    caplog.set_level(logging.INFO, "sawmill")
    settings = {"max_memory": 64 << 20, "checkpoint_every": timedelta(minutes=1), "double_check": True}
    assert is_published(sawmill.count(20, work_dir=Path("-a b"), threads=None, **settings).terms)
    assert re.search("-a b: .* 64M of memory.*twice", caplog.text)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sawmill.count(128), "count 128"),
        (lambda: sawmill.count(-1), "count -1"),
        (lambda: sawmill.count(20, max_memory="2X"), "count 20 --max-memory 2X"),
        (lambda: sawmill.count(20, lattice="cubic"), "count 20 --lattice cubic"),
        (lambda: sawmill.count(40, strip_width=2), "count 40 --strip-width 2"),
        (
            lambda: sawmill.plan(20, "bridges", lattice="honeycomb"),
            "plan 20 --for bridges --lattice honeycomb",
        ),
    ],
)
def test_a_mistake_has_the_command_lines_message(call, words):
    with pytest.raises(sawmill.UsageError) as raised:
        call()
    assert command(words).stderr.startswith(f"error: {raised.value}\n")


def test_each_kind_of_error():
    with pytest.raises(TypeError, match="did you mean max_memory"):
        sawmill.count(20, max_memroy="1G")
    with pytest.raises(TypeError):
        sawmill.count(20.5)
    with pytest.raises(AttributeError, match=r"counts by \[x, y\]"):
        _ = sawmill.count(5, work_dir="run").by_height
    with pytest.raises(sawmill.FailedError, match="count 5"):
        sawmill.count(6, work_dir="run")
    with pytest.raises(sawmill.StoppedError, match="time limit"):
        sawmill.count(71, work_dir="long", max_time=0.1)


def test_a_warning_points_at_the_call():
    with pytest.warns(sawmill.RunWarning, match="may kill it") as caught:
        sawmill.count(9, max_memory="900T")
    assert caught[0].filename == __file__


def test_a_plan_has_the_keys_of_the_json():
    plan, theirs = (
        sawmill.plan(40, "half_plane", by="height"),
        printed_json("plan 40 --for half-plane --by height"),
    )
    assert plan.keys() == theirs.keys() >= sawmill.Plan.__annotations__.keys()
    assert [job.name for job in plan.jobs] == [job["name"] for job in theirs["jobs"]]
    assert "least memory" in str(plan)


def test_the_manuals_examples_run(capsys):
    manual = (Path(__file__).parent.parent / "python.md").read_text()
    exec("".join(re.findall("```python\n(.*?)```", manual, re.DOTALL)), {})
    assert "100%" in capsys.readouterr().err
