"""Each rule on a network small enough to work by hand."""

from decimal import Decimal

import pytest

from laplan.hkt.calculator import reach
from laplan.hkt.results import Rule, Zone
from tests.hkt.sketch import Sketch, all_in, la, straight


def plain(**options):
    """The steps before `area` end 1000, 700, 400, 200 and 0 m before it."""
    return straight("a b c d e area t u", [0, 1000, 1300, 1600, 1800, 2000, 2100, 2270, 3000], **options)


def working(result, interval, zone=Zone.APPROACH):
    [found] = [each for each in result.workings if (each.interval, each.zone) == (interval, zone)]
    return found


def rules(result, group):
    return [reason.rule for reason in result.decisions[group].reasons]


@pytest.mark.parametrize(
    ("speed", "position", "horizon"),
    [(1, "La-L", 1207), (29, "La-L", 1207), (30, "La-L", 1123), (49, "La-L", 1123), (50, "La-M", 1005),
     (69, "La-M", 1005), (70, "La-H", 834), (119, "La-H", 834)],
)  # fmt: skip
def test_type_a_follows_its_table_to_the_metre(speed, position, horizon):
    sketch = straight("far near", [0, 1000, 5000])
    assert sketch.settings(la("A", 1000 + horizon, 3000, speed)) == {"near": position}
    assert sketch.settings(la("A", 999 + horizon, 3000, speed)) == all_in(position, "far near")


def test_type_b_shows_steps_a_to_d():
    result = plain(rise=-7).calculate(la("B", 2000, 2100))
    line = working(result, "c")
    assert (line.distance, line.fall, line.table_fall) == (400, 7, 10)
    assert (line.ceiling, line.braking, line.next_speed, line.next_braking) == (90, 396, 100, 500)
    assert (working(result, "e").ceiling, working(result, "e").braking) == (30, None)
    assert result.settings == {"b": "La-H", "c": "La-H", "d": "La-M", **all_in("La-L", "e area t")}

    [reason] = result.decisions["d"].reasons
    assert (reason.paragraph, reason.condition, reason.route) == ("§12.2 a–d", "c", "R")
    assert (reason.distance, reason.fall, reason.ceiling) == (200, 7, 60)


def test_uphill_is_read_at_the_gentlest_column():
    line = working(plain(rise=25).calculate(la("B", 2000, 2100)), "c")
    assert (line.fall, line.table_fall) == (-25, 0)


def test_below_30_trains_brake_to_a_stop():
    line = working(plain().calculate(la("B", 2000, 2100, 20)), "c")
    assert (line.ceiling, line.braking) == (80, 320)


@pytest.mark.parametrize(("hill_ends", "fall"), [(930, 0), (931, 25)])
def test_the_fall_is_sought_170_m_back_on_every_route_and_past_the_horizon(hill_ends, fall):
    sketch = Sketch()
    sketch.route("level", "S", "J", sketch.interval("level", 0, 1000))
    sketch.route("hill", "T", "J", sketch.interval("hill", 0, 1000, track="2", rise=None))
    sketch.gradient(0, hill_ends, -25, track="2")
    sketch.gradient(hill_ends, 1000, 0, track="2")
    sketch.route("link", "J", "K", sketch.interval("link", 1000, 1050))
    sketch.route("on", "K", "E", sketch.row("last area", [1050, 1100, 3000]))
    result = sketch.calculate(la("B", 1950, 2000))
    assert [each.interval for each in result.workings if each.zone is Zone.APPROACH] == ["last"]
    assert working(result, "last").fall == fall


def test_the_lowest_ceiling_holds_even_on_the_longer_path():
    sketch = Sketch()
    sketch.route("in", "S", "J", sketch.interval("in", 0, 1000))
    sketch.route("short", "J", "K", sketch.interval("short", 1000, 1400))
    sketch.route("long", "J", "K", sketch.interval("long", 0, 420, line="M", rise=-30))
    sketch.route("out", "K", "E", sketch.interval("out", 1400, 2000))
    sketch.buffers("S", "E")
    line = working(sketch.calculate(la("B", 1400, 1500)), "in")
    assert (line.distance, line.fall, line.ceiling) == (420, Decimal(30), 80)


def test_type_c_steps_down_on_the_normal_codings():
    sketch = plain(codings=(30, 60, 90, 100))
    sketch.groups |= {"c": (30, 80, 90, 100), "d": (30, 70, 90, 100)}
    result = sketch.calculate(la("C", 2000, 2100))
    assert result.settings == {"c": "N-M", "d": "N-M", "e": "N-L", **all_in("La-L", "area t")}
    assert rules(result, "d") == [Rule.CEILING]


def test_type_c_takes_la_where_no_coding_is_low_enough():
    result = plain(codings=(40, 60, 90, 100)).calculate(la("C", 2000, 2100))
    assert result.settings["e"] == "La-L"
    assert "Not even N-L" in str(result.decisions["e"].reasons[-1].message)


@pytest.mark.parametrize(
    ("gaining", "settings"),
    [
        (139, {"x": "N-M", "y": "N-M"}),
        (140, {"x": "N-M", "y": "N-M"}),
        (141, {"x": "La-H", "y": "La-M"}),
    ],
)
def test_type_c_weighs_what_la_gains_against_what_it_draws_along_and_a_tie_goes_to_normal(gaining, settings):
    """x gains 1/60 − 1/70 a metre in La, and y loses 1/50 − 1/60 on each of its 100 m: level at 140 m."""
    sketch = straight("x y area", [1000 - gaining, 1000, 1100, 2000])
    result = sketch.calculate(la("C", 1250, 1300))
    assert result.settings == settings | {"area": "La-L"}
    assert (Rule.LEAST_LOSS in rules(result, "x")) == (gaining == 141)


def test_the_cost_counts_every_route_even_an_omitted_one():
    sketch = straight("x y area", [859, 1000, 1100, 2000])
    sketch.route("rare", "P", "Q", "y")
    assert sketch.settings(la("C", 1250, 1300, omit=["rare"]))["x"] == "N-M"


def test_never_la_normal_la_begins_just_before_the_approach():
    sketch = straight("z a b c area", [0, 500, 1000, 1300, 2000, 3000])
    condition = la("B", 2000, 2100)
    assert "b" not in sketch.settings(condition, current={"z": "La-H"})
    result = sketch.calculate(condition, current={"a": "La-H"})
    assert result.settings["b"] == "La-H"
    assert (rules(result, "b"), result.decisions["b"].conditions) == ([Rule.SEQUENCE], {"c"})
    assert (rules(result, "a"), result.decisions["a"].conditions) == ([Rule.CURRENT], set())


def test_la_spreads_through_a_group_that_feeds_two_intervals():
    sketch = Sketch()
    sketch.interval("first", 0, 1250, group="shared")
    sketch.row("between next", [1250, 1300, 1800])
    sketch.interval("second", 1800, 2000, group="shared")
    sketch.route("R", "S", "E", f"first between next second {sketch.interval('area', 2000, 3000)}")
    assert sketch.settings(la("B", 2000, 2100))["between"] == "La-H"


def test_a_local_limit_lowers_the_whole_condition_only_from_within_the_area():
    sketch = Sketch()
    steps = [sketch.interval("a", 0, 2000), sketch.interval("local", 2000, 2100, la_limit=30)]
    sketch.route("R", "S", "E", [*steps, sketch.interval("b", 2100, 4000)])
    assert sketch.settings(la("A", 2100, 2200, 70)) == {"a": "La-H", "local": "La-L", "b": "La-H"}
    result = sketch.calculate(la("A", 2099, 2200, 70))
    assert result.settings == all_in("La-L", "a local b")
    assert rules(result, "b") == [Rule.AREA, Rule.LOCAL_LIMIT]


def test_establishing_never_raises_either_switch():
    result = plain().calculate(la("A", 2000, 2100, 70), current={"e": "N-M", "t": "La-L", "u": "N-L"})
    assert result.settings == {**all_in("La-H", "b c d area"), "e": "La-M", "t": "La-L", "u": "N-L"}
    assert rules(result, "e") == [Rule.CURRENT, Rule.APPROACH]


def test_lifting_calculates_afresh_but_for_what_is_kept():
    current = all_in("La-L", "a b c d e area t")
    result = plain().calculate(la("A", 2000, 2100, 70), current=current, keep={"a": "La-L"})
    assert result.settings == {"a": "La-L", **all_in("La-H", "b c d e area t")}
    assert rules(result, "a") == [Rule.KEEP]
    assert plain().settings(current=current, keep={}) == {}


def test_each_direction_has_its_own_intervals_and_distances():
    sketch = straight("u1 u2 u3", [0, 1500, 2300, 4000])
    sketch.row("d1 d2 d3", [0, 1800, 2900, 4000], rise=None)
    sketch.route("down", "E2", "S2", "d3 d2 d1", down=True)
    result = sketch.calculate(la("A", 2000, 2100, 70))
    assert (result.settings, result.warnings) == (all_in("La-H", "u1 u2 d2 d3"), ())
    assert result.reaches["c"].directions == {True, False}


def test_distances_follow_the_route_across_a_km_jump():
    sketch = Sketch()
    sketch.route("R", "S", "E", [sketch.interval("old", 0, 1000), sketch.interval("new", 9000, 10_000)])
    sketch.buffers("S", "E")
    assert working(sketch.calculate(la("A", 9100, 9200)), "old").distance == 100


def test_on_a_ring_a_step_is_both_tail_and_approach():
    sketch = Sketch()
    sketch.route("ring", "S", "S", sketch.row("area rest", [0, 50, 100]))
    result = sketch.calculate(la("B", 10, 20))
    assert (working(result, "rest", Zone.TAIL).distance, working(result, "rest").distance) == (30, 10)
    assert result.settings == all_in("La-L", "area rest")


def crossover():
    sketch = straight("a points b", [0, 2000, 2400, 4000])
    sketch.row("join c d", [2000, 2300, 2400, 4000], track="2")
    sketch.route("over", "S", "F", ["a", ("points", 2000, 2200), ("join", 2200, 2300), "c", "d"], P="right")
    sketch.buffers("F")
    return sketch


def test_a_crossover_leaves_the_area_where_it_leaves_the_track():
    assert set(crossover().settings(la("A", 2100, 2600))) == {"a", "points", "b", "join", "c"}
    assert set(crossover().settings(la("A", 2200, 2600))) == {"a", "points", "b"}


def test_omitted_and_locked_routes_do_not_count_but_only_for_their_own_condition():
    for condition in la("A", 2100, 2600, omit=["over"]), la("A", 2100, 2600, P="left"):
        assert set(crossover().settings(condition)) == {"a", "points", "b"}
        assert crossover().settings(condition, la("A", 2100, 2600, 70, id="other"))["join"] == "La-H"


def test_reach_includes_the_step_just_before_the_approach():
    found = reach(plain().network(), la("B", 2000, 2100, 20))
    assert found.groups == set("abcdet") | {"area"}
    assert (found.routes, found.information, found.target) == ({"R"}, 30, 0)


def test_trains_leave_hkt_slowly_enough_and_the_plan_says_what_is_left_to_do():
    sketch = Sketch()
    steps = [sketch.row("a b", [0, 1000, 2000]), sketch.row("x y z", [2000, 2100, 2300, 3000], hkt=False)]
    sketch.route("R", "S", "E", " ".join(steps))
    result = sketch.calculate(la("B", 2200, 2400))
    assert result.settings == {"b": "La-H"}
    [note] = result.warnings
    assert (note.code, note.message.values["from_km"], note.message.values["to_km"]) == (
        "no_hkt",
        "2.200",
        "2.400",
    )
    assert plain().calculate(la("B", 2000, 2100)).warnings == ()


def test_trains_enter_hkt_in_la_while_the_rear_is_in_the_area():
    sketch = Sketch()
    sketch.route("R", "S", "E", [sketch.interval("x", 0, 3000, hkt=False), sketch.interval("a", 3000, 4000)])
    assert sketch.settings(la("A", 2000, 2831)) == {"a": "La-L"}
    assert sketch.settings(la("A", 2000, 2830)) == {}
