"""Corners of the rules, on networks small enough to work by hand."""

from dataclasses import replace

import pytest

from laplan.crosscheck import Kind, check
from laplan.hkt.model import Position, Purpose, Request
from tests.crosscheck.yard import Yard, broken, findings, la, line, positions


def test_a_restriction_that_vanished_is_found():
    """The Cambrian line, RAIB 17/2019: the La is on record, and the groups are back in N-H."""
    network = line(0, 1000, 3000, 3200, 4000).network()
    assert broken(network, la("A", 3050, 3100), "b=La-L c=La-L d=La-L") == set()
    assert broken(network, la("A", 3050, 3100)) == {"approach b", "area c", "tail d"}


def test_a_finding_names_the_place_what_is_sent_and_what_is_allowed():
    network = line(0, 1000, 2000, 3000, b={"group": "G"}).network()
    (finding,) = findings(network, la("B", 2250, 2500), "G=La-L c=La-M")
    assert (finding.condition, finding.route, finding.interval, finding.group) == ("la", "main", "c", "c")
    assert str(finding.message) == (
        "Interval c on route main lies in the area and must send La30 or lower La. "
        "Group c stands in La-M and can send La50 (§12.2)."
    )


def test_la_is_judged_by_its_nominal_speed_even_on_a_slow_route():
    network = line(0, 1000, speed=30).network()
    assert broken(network, la("A", 400, 500), "a=La-H") == {"area a"}


def test_a_group_serves_the_strictest_of_its_intervals():
    network = line(0, 1000, 1300, 2000, a={"group": "G"}, b={"group": "G"}).network()
    assert broken(network, la("B", 1310, 1400), "G=La-H c=La-L") == {"ceiling b"}


def test_a_long_interval_is_found_behind_the_short_ones_that_it_overlaps():
    yard = line(0, 1000, 2000, 3000, 6000)
    yard.interval("back", 0, 6000)
    yard.route("return", "in", "out", ("back", 6000, 0))
    assert broken(yard.network(), la("A", 5000, 5100), "d=La-L") == {"area back"}


def test_km_that_occur_twice_are_protected_in_both_places():
    yard = Yard()
    yard.interval("first", 0, 1000)
    yard.interval("between", 0, 200, track="2")
    yard.interval("second", 0, 1000)
    yard.route("main", "in", "out", "first", "between", "second")
    network, condition = yard.network(), la("B", 500, 600)
    assert broken(network, condition) == {"area first", "area second"}
    assert broken(network, condition, "first=La-L second=La-L") == {"sequence between"}


def test_distances_follow_the_steps_across_a_km_jump():
    yard = Yard()
    for name, low, high in (("a", 900_000, 901_000), ("b", 0, 200), ("c", 50_000, 51_000)):
        yard.interval(name, low, high)
    yard.route("main", "in", "out", "a", "b", "c")
    assert broken(yard.network(), la("A", 50, 100), "b=La-L") == {"approach a", "tail c"}


def test_a_crossover_that_enters_in_the_middle_of_the_area_has_no_room_to_brake():
    yard = line(0, 3000)
    yard.interval("side", 0, 1500, track="2")
    yard.route("over", "in", "out", "side", ("a", 1500, 3000))
    (finding,) = findings(yard.network(), la("B", 1000, 2000), "a=La-L side=La-M")
    assert (finding.interval, finding.message.values["distance"]) == ("side", 0)


def test_a_route_that_uses_another_part_of_the_interval_does_not_touch_the_area():
    yard = line(0, 3000)
    yard.interval("side", 0, 2000, track="2")
    yard.route("over", "in", "out", "side", ("a", 2000, 3000))
    assert broken(yard.network(), la("A", 1000, 2000), "a=La-L") == set()


@pytest.mark.parametrize(("area", "expected"), [(1450, set()), (1449, {"ceiling a"})])
def test_exactly_the_braking_distance_is_enough(area, expected):
    assert broken(line(0, 1000, 3000).network(), la("B", area, 1500), "b=La-L") == expected


def test_a_fall_between_two_columns_is_read_in_the_steeper():
    network = line(0, 1000, 3000, b={"permille": "-0.1"}).network()
    assert broken(network, la("B", 1539, 1600), "b=La-L") == {"ceiling a"}
    assert broken(network, la("B", 1540, 1600), "b=La-L") == set()


def test_only_type_c_may_step_down_on_the_normal_codings():
    network = line(0, 1000, 3000).network()
    assert broken(network, la("C", 1150, 1500), "a=N-M b=La-L") == set()
    assert broken(network, la("C", 1149, 1500), "a=N-M b=La-L") == {"ceiling a"}
    assert broken(network, la("B", 1150, 1500), "a=N-L b=La-L") == {"ceiling a"}


def merge(length, **hill):
    """A level line and a hill meet `length` m before the end of `joint`, which is 800 m from km 1.800."""
    yard = Yard()
    yard.interval("level", 0, 1000 - length)
    yard.interval("hill", 0, 500, track="2", **hill)
    yard.interval("joint", 1000 - length, 1000)
    yard.interval("last", 1000, 3000)
    yard.route("flat", "in", "S", "level")
    yard.route("down", "top", "S", "hill", points={"01": "left"})
    yard.route("on", "S", "out", "joint", "last")
    return yard.network(ends=("in", "top", "out"))


@pytest.mark.parametrize(
    ("length", "more", "expected"),
    [
        (169, {}, {"ceiling joint"}),
        (170, {}, set()),
        (169, {"omitted_routes": frozenset({"down"})}, set()),
        (169, {"locked_points": {"01": "right"}}, set()),
        (169, {"locked_points": {"01": "left"}}, {"ceiling joint"}),
    ],
)
def test_the_fall_under_the_train_counts_on_whichever_route_leads_in(length, more, expected):
    assert broken(merge(length, permille=-20), la("B", 1800, 1900, **more), "last=La-L") == expected


def test_a_gradient_is_needed_just_as_far_back_as_the_train_reaches():
    condition = la("B", 1800, 1900)
    assert broken(merge(169, permille=None), condition, "last=La-L") == {"refused hill"}
    assert broken(merge(170, permille=None), condition, "last=La-L") == set()


def test_a_step_without_hkt_counts_for_distance_and_fall():
    network = line(0, 1000, 1500, 3000, b={"group": None, "permille": -20}).network()
    assert broken(network, la("B", 1899, 2000), "c=La-L") == {"ceiling a"}


def test_type_a_counts_a_steep_fall_only_before_the_area_and_downhill():
    def steep(low, high, permille):
        yard = line(0, 5000, a={"permille": None})
        yard.gradient(low, high, permille)
        return broken(yard.network(), la("A", 3000, 3100), "a=La-L")

    assert steep(0, 1878, "-27.6") == {"refused a"}
    assert steep(0, 1877, "-27.6") == steep(0, 3000, "-27.5") == set()
    assert steep(0, 3000, 40) == steep(3000, 5000, -40) == set()


@pytest.mark.parametrize(
    ("area", "end", "refused"),
    [
        ((1122, 1200), "in", True),
        ((1123, 1200), "in", False),
        ((2000, 2831), "out", True),
        ((2000, 2830), "out", False),
    ],
)
def test_a_walk_may_stop_short_only_at_a_listed_end(area, end, refused):
    yard, condition = line(0, 3000), la("A", *area)
    assert broken(yard.network(), condition, "a=La-L") == set()
    assert bool(broken(yard.network(ends={"in", "out"} - {end}), condition, "a=La-L")) == refused


def test_the_train_behind_a_step_may_not_reach_past_an_unlisted_end():
    yard, condition = line(0, 100, 3000), la("B", 950, 1000)
    assert broken(yard.network(), condition, "b=La-L") == set()
    assert broken(yard.network(ends=["out"]), condition, "b=La-L") == {"refused a"}


def test_an_omitted_route_is_no_edge_and_a_listed_end_stops_no_route():
    yard = line(0, 1000)
    yard.interval("next", 1000, 2000)
    yard.route("onward", "out", "far", "next")
    omitting = la("A", 900, 950, omitted_routes=frozenset({"onward"}))
    assert broken(yard.network(ends=["in"]), omitting, "a=La-L") == set()
    assert broken(yard.network(), la("A", 900, 950), "a=La-L") == {"tail next"}


def test_la_just_before_the_approach_spreads_across_steps_without_hkt():
    network = line(0, 500, 1000, 1200, 1300, 3000, c={"group": None}).network()
    assert broken(network, la("B", 2000, 2100), "b=La-H e=La-L") == {"sequence d"}
    assert broken(network, la("B", 2000, 2100), "a=La-H e=La-L") == set()
    assert broken(network, la("B", 2100, 2200), "b=La-H e=La-L") == set()


def test_missing_codings_matter_to_type_c_and_to_n_m():
    network = line(0, 1000, 3000, a={"codings": None}).network()
    assert broken(network, la("B", 1800, 1900), "b=La-L") == set()
    assert broken(network, la("B", 1800, 1900), "a=N-M b=La-L") == {"refused a"}
    assert broken(network, la("B", 1900, 2000), "a=N-M b=La-L") == set()
    assert broken(network, la("C", 1800, 1900), "a=La-L b=La-L") == {"refused a"}


def test_only_type_a_does_without_a_braking_table():
    yard = line(0, 3000)
    yard.braking = {}
    assert [bool(findings(yard.network(), la(kind, 1500, 1600), "a=La-L")) for kind in "ABC"] == [
        False,
        True,
        True,
    ]


def test_a_local_rule_binds_its_group_wherever_the_la_is():
    network = line(0, 1000, 9000, a={"la_limit": 30}).network()
    assert broken(network, la("A", 5000, 5100, 70), "a=La-M b=La-H") == {"local_limit a"}
    assert broken(network, la("A", 5000, 5100, 70), "b=La-H") == set()
    assert broken(network, la("A", 999, 1100, 70), "a=La-L b=La-H") == {"area b"}
    assert broken(network, la("A", 1000, 1100, 70), "a=La-L b=La-H") == set()


@pytest.mark.parametrize(
    ("before", "after", "raised"),
    [("La-H", "N-L", True), ("N-L", "La-M", True), ("N-M", "La-M", False), ("La-M", "La-L", False)],
)
def test_neither_switch_goes_up(before, after, raised):
    network, limit, settings = line(0, 1000).network(), positions(f"a={before}"), positions(f"a={after}")
    expected = [Kind.RAISED] if raised else []
    assert [each.kind for each in check(network, Request((), current=limit), settings)] == expected
    assert [
        each.kind for each in check(network, Request((), Purpose.LIFT, limit, limit), settings)
    ] == expected
    assert check(network, Request((), Purpose.LIFT, current=limit), settings) == ()


@pytest.mark.parametrize(
    "change",
    [
        {"speed": 0},
        {"speed": 120},
        {"speed": "30"},
        {"type": "D"},
        {"from_m": None},
        {"track": "9"},
        {"from_m": 0, "to_m": 0},
        {"omitted_routes": frozenset({"nowhere"})},
        {"locked_points": {"99": "left"}},
        {"locked_points": {"01": "up"}},
    ],
)
def test_a_bad_condition_is_a_finding_and_never_an_error(change):
    network, condition = merge(170), la("A", 2800, 2900)
    settings = dict.fromkeys(network.groups, Position.LA_L)
    assert check(network, Request((condition,)), settings) == ()
    found = check(network, Request((replace(condition, **change),)), settings)
    assert [each.kind for each in found] == [Kind.REFUSED]


@pytest.mark.parametrize("bad", [{"nobody": Position.N_H}, {"a": "La-X"}])
def test_an_unknown_group_or_position_is_refused_wherever_it_is_named(bad):
    network = line(0, 1000).network()
    for request, settings in [
        (Request(()), bad),
        (Request((), current=bad), {}),
        (Request((), Purpose.LIFT, keep=bad), {}),
    ]:
        assert [each.kind for each in check(network, request, settings)] == [Kind.REFUSED]


def test_a_ring_is_driven_once():
    yard = Yard()
    yard.route("ring", "S", "S", yard.interval("a", 0, 100), yard.interval("b", 100, 200))
    network = yard.network(ends=())
    assert broken(network, la("B", 120, 150), "a=La-L b=La-L") == set()
    assert broken(network, la("B", 120, 150), "b=La-L") == {"tail a", "ceiling a", "sequence a"}


def test_sixty_crossovers_in_a_row_are_not_driven_path_by_path():
    yard = Yard()
    for place in range(60):
        for track, length in (("1", 10), ("2", 11 + place % 3)):
            name = yard.interval(f"{track}-{place}", place * 20, place * 20 + length, track=track)
            yard.route(name, f"S{place}", f"S{place + 1}", name)
    yard.gradient(1180, 1190, -20, track="2")
    yard.route("last", "S60", "out", yard.interval("last", 2000, 3000))
    found = findings(yard.network(ends=("S0", "out")), la("B", 2000, 2100), "last=La-L")
    assert len(found) == 120
    (first,) = (each.message.values for each in found if each.interval == "1-0")
    assert (first["distance"], first["fall"], first["allowed"]) == (593, "20", 70)


def test_a_thousand_steps_on_the_approach_need_no_recursion():
    yard = Yard()
    names = [yard.interval(f"i{place}", place, place + 1) for place in range(1500)]
    yard.route("main", "in", "out", *names)
    assert len(findings(yard.network(), la("A", 1200, 1201))) == 1123 + 1 + 170
