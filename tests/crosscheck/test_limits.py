"""How far the check looks, to the metre."""

import pytest

from tests.crosscheck.yard import Yard, broken, la, line


@pytest.mark.parametrize(("speed", "position"), [(1, "La-L"), (119, "La-H")])
def test_the_lowest_and_the_highest_la_speed(speed, position):
    assert broken(line(0, 3000).network(), la("A", 1500, 1600, speed), f"a={position}") == set()


@pytest.mark.parametrize(("area", "expected"), [(1900, set()), (1899, {"refused b"})])
def test_a_whole_step_needs_gradients_only_if_an_approach_step_lies_behind_it(area, expected):
    yard = line(0, 1000, 1500, 3000, b={"permille": None})
    yard.gradient(1330, 1500, 0)
    assert broken(yard.network(), la("B", area, 2000), "b=La-H c=La-L") == expected
    unmeasured = line(0, 1000, 3000, b={"permille": None}).network()
    assert broken(unmeasured, la("B", area, 2000), "b=La-L") == expected


@pytest.mark.parametrize(("hill_ends", "expected"), [(930, set()), (931, {"ceiling b"})])
def test_the_fall_under_the_train_is_sought_170_m_back_across_a_joint(hill_ends, expected):
    yard = line(0, 1000, 1100, 3000, a={"permille": None})
    yard.gradient(0, hill_ends, -20)
    yard.gradient(hill_ends, 1000, 0)
    assert broken(yard.network(), la("B", 1950, 2000), "c=La-L") == expected


@pytest.mark.parametrize(("length", "expected"), [(170, set()), (169, {"refused a"})])
def test_a_train_may_stand_with_its_rear_exactly_at_an_unlisted_end(length, expected):
    network = line(0, length, 3000).network(ends=["out"])
    assert broken(network, la("B", 1000, 1100), "b=La-L") == expected


def test_a_listed_end_does_not_excuse_a_missing_gradient():
    network = line(0, 100, 3000, a={"permille": None}).network()
    assert broken(network, la("B", 950, 1000), "b=La-L") == {"refused a"}


@pytest.mark.parametrize(("area", "expected"), [(1123, set()), (1122, {"refused a"})])
def test_the_approach_may_begin_exactly_at_an_unlisted_end(area, expected):
    network = line(0, 1000, 3000).network(ends=["out"])
    assert broken(network, la("A", area, 1200), "a=La-L b=La-L") == expected


def test_the_last_step_but_one_is_not_the_edge_of_the_network():
    network = line(0, 2000, 3000).network(ends=["in"])
    assert broken(network, la("A", 1800, 1900), "a=La-L b=La-L") == set()


def test_km_may_be_negative():
    network = line(-5000, -3000, -2000, -100).network()
    assert broken(network, la("A", -2500, -2400)) == {"approach a", "area b"}


def test_normal_after_la_is_found_behind_a_route_that_turns_away():
    yard = Yard()
    yard.route("first", "in", "S", yard.interval("a", 0, 1000))
    yard.route("away", "S", "out", yard.interval("side", 0, 1000, track="2"))
    yard.route("main", "S", "out", yard.interval("b", 1000, 1200), yard.interval("c", 1200, 3000))
    assert broken(yard.network(), la("B", 2000, 2100), "a=La-H c=La-L") == {"sequence b"}


def test_la_is_remembered_round_a_ring_without_hkt():
    yard = Yard()
    yard.route("first", "in", "S", yard.interval("a", 0, 1000))
    yard.route("ring", "S", "S", yard.interval("x", 0, 50, track="2", group=None))
    yard.route("main", "S", "out", yard.interval("b", 1000, 1200), yard.interval("c", 1200, 3000))
    assert broken(yard.network(), la("B", 1800, 1900), "a=La-H c=La-L") == {"sequence b"}


def test_a_steep_fall_behind_forty_level_crossovers_does_not_make_every_path_count():
    yard = Yard()
    yard.route("hill", "in", "S0", yard.interval("hill", -500, 0, permille=-20))
    for place in range(40):
        for track in "12":
            name = yard.interval(f"{track}-{place}", place * 10, place * 10 + 10, track=track, group="G")
            yard.route(name, f"S{place}", f"S{place + 1}", name)
    yard.route("last", "S40", "out", yard.interval("last", 400, 3000))
    found = broken(yard.network(), la("B", 400, 500), "hill=La-H G=La-H last=La-L")
    # 70 km/h needs 200 m on the level. It needs 400 m up to the 16th crossover, with the rear on the fall.
    assert found == {f"ceiling {track}-{place}" for track in "12" for place in (*range(16), *range(20, 40))}
