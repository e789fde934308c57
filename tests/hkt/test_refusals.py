"""Missing data never gets a default, and what the signers must know is said."""

import pytest

from laplan.hkt.calculator import calculate
from laplan.hkt.model import Position, Request
from laplan.hkt.results import Refusal
from tests.hkt.sketch import Sketch, la, straight


def refused(sketch, *conditions, **options):
    with pytest.raises(Refusal) as caught:
        sketch.calculate(*conditions, **options)
    return f"{caught.value.code}: {caught.value}"


def plain(**options):
    return straight("a b c area", [0, 1000, 1300, 2000, 3000], **options)


def in_three_routes():
    sketch = Sketch()
    for name, signals in zip(
        sketch.row("a b c", [0, 2000, 2200, 4000]).split(), ("SJ", "JK", "KE"), strict=True
    ):
        sketch.route(name, *signals, name, **({"P": "left"} if name == "a" else {}))
    return sketch


@pytest.mark.parametrize(
    ("conditions", "options", "named"),
    [
        ([la("A", 2000, 2100, 0)], {}, "not 0"),
        ([la("A", 2000, 2100, 120)], {}, "not 120"),
        ([la("A", 2000, 2100, True)], {}, "not True"),
        ([la("A", 2000, 2100, omit=["X"])], {}, "route X"),
        ([la("A", 2000, 2100, X="left")], {}, "points X"),
        ([la("A", 2000, 2100, P="up")], {}, "not up"),
        ([la("A", 2000, 2100)] * 2, {}, "both called c"),
        ([], {"current": {"X": "N-M"}}, "group X"),
        ([], {"keep": {"X": "N-M"}}, "group X"),
    ],
)
def test_invalid_request(conditions, options, named):
    message = refused(in_three_routes(), *conditions, **options)
    assert message.startswith("invalid_request")
    assert named in message


def test_nothing_is_kept_when_establishing():
    with pytest.raises(Refusal, match="only when lifting"):
        calculate(plain().network(), Request((), keep={"a": Position.LA_L}))


def test_the_area_must_lie_wholly_on_intervals():
    sketch = plain()
    sketch.interval("beyond", 3010, 4000)
    assert "outside_network: No interval covers km 3.000 to 3.010" in refused(sketch, la("A", 2900, 3100))
    assert "km -0.001 to 0.000" in refused(sketch, la("A", 0, 0))
    assert "outside_network" in refused(sketch, la("A", 100, 200, track="9"))
    assert refused(sketch, la("A", 3100, 3200)).startswith("no_route")


def test_a_walk_may_end_exactly_where_the_data_ends_but_not_beyond():
    sketch = in_three_routes()
    assert sketch.calculate(la("A", 1123, 3830)).warnings == ()
    assert "network_edge: The calculation must look back past signal S" in refused(
        sketch, la("A", 1122, 3830)
    )
    assert "network_edge: The calculation must go on past signal E" in refused(sketch, la("A", 1123, 3831))


def test_a_listed_end_cuts_a_walk_short_with_a_warning():
    sketch = in_three_routes()
    sketch.ends = {"S": "buffer", "E": "boundary"}
    warnings = sketch.calculate(la("A", 1122, 3831)).warnings
    assert [(each.code, each.message.values["signal"]) for each in warnings] == [
        ("cut_short", "E"),
        ("cut_short", "S"),
    ]


def test_the_search_for_the_fall_under_the_train_is_a_walk_too():
    sketch = straight("short area", [0, 100, 3000])
    assert [each.code for each in sketch.calculate(la("B", 950, 1000)).warnings] == ["cut_short"]
    sketch.ends.clear()
    assert refused(sketch, la("B", 950, 1000)).startswith("network_edge")


@pytest.mark.parametrize(
    ("options", "signal", "text"),
    [
        ({"omit": ["a"]}, "J", "no way in"),
        ({"P": "right"}, "J", "no way in"),
        ({"omit": ["c"]}, "K", "no way out"),
    ],
)
def test_an_omission_or_lock_that_strands_a_route_is_a_warning_and_no_edge(options, signal, text):
    [warning] = in_three_routes().calculate(la("A", 2050, 2100, **options)).warnings
    assert (warning.code, warning.message.values) == ("stranded_route", {"route": "b", "signal": signal})
    assert text in str(warning.message)


@pytest.mark.parametrize(
    ("rise", "hill_ends", "steep"),
    [(-27.5, 2000, False), (-27.6, 878, True), (-40, 877, False), (40, 2000, False)],
)
def test_type_a_refuses_only_a_known_steeper_fall_within_its_horizon(rise, hill_ends, steep):
    sketch = plain(rise=None)
    sketch.gradient(0, hill_ends, rise)
    if steep:
        assert "too_steep: Line L, track 1 falls 27.6 ‰ between km 0.877 and 0.878" in refused(
            sketch, la("A", 2000, 2100)
        )
    else:
        assert sketch.settings(la("A", 2000, 2100))["a"] == "La-L"


def test_type_a_sees_a_steep_fall_in_the_areas_own_interval():
    assert refused(straight("area", [0, 5000], rise=-28), la("A", 2000, 2100)).startswith("too_steep")


def test_type_b_holds_to_the_tables_steepest_fall():
    assert plain(rise=-30).settings(la("B", 2000, 2100))["b"] == "La-H"
    assert refused(plain(rise=-30.1), la("B", 2000, 2100)).startswith("too_steep")


def test_type_b_needs_gradients_from_170_m_before_its_last_step_to_the_area_and_no_others():
    sketch = plain(rise=None)
    sketch.gradient(1131, 2050, 0)
    assert "missing_gradient: The register has no gradient for km 1.130 to 1.131" in refused(
        sketch, la("B", 2050, 2100)
    )
    sketch.gradient(1130, 1131, 0)
    assert sketch.settings(la("B", 2050, 2100))["c"] == "La-L"
    assert "km 2.050 to 2.051" in refused(sketch, la("B", 2051, 2100))


@pytest.mark.parametrize(
    "kept",
    [
        lambda row: False,
        lambda row: row.to_speed != 30,
        lambda row: (row.from_speed, row.fall) != (120, 30),
        lambda row: row.from_speed < 120,
    ],
)
def test_types_b_and_c_need_a_whole_braking_table(kept):
    sketch = plain()
    sketch.braking = tuple(filter(kept, sketch.braking))
    assert sketch.settings(la("A", 2000, 2100))
    assert refused(sketch, la("B", 2000, 2100)).startswith("missing_braking")


def test_type_c_needs_the_codings_of_the_approach_only():
    sketch = plain()
    sketch.groups["area"] = sketch.groups["a"] = None
    assert sketch.settings(la("C", 2000, 2100))["area"] == "La-L"
    sketch.groups["b"] = None
    assert "missing_codings: Type C needs the codings of relay group b" in refused(
        sketch, la("C", 2000, 2100)
    )


def test_an_unknown_speed_is_refused_only_where_it_is_needed():
    sketch, condition = plain(codings=None), la("B", 2000, 2100)
    assert sketch.settings(condition, current={"a": "N-M", "c": "N-M"})["a"] == "N-M"
    assert sketch.settings(condition, current={"a": "La-H", "b": "N-M"})["b"] == "La-M"
    assert "missing_codings: Relay group b would stand in N-M" in refused(
        sketch, condition, current={"b": "N-M"}
    )
