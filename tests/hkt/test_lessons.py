"""What went wrong on other railways, and in other software, must not go wrong here."""

import pytest

from tests.hkt.sketch import Sketch, all_in, la, straight


@pytest.mark.parametrize("la_type", "ABC")
def test_wallan_every_route_into_a_slow_loop_is_covered(la_type):
    sketch = Sketch()
    sketch.row("west main east", [0, 2000, 2600, 5000])
    sketch.interval("loop", 2000, 2600, track="3")
    sketch.interval("branch", 0, 2000, line="M")
    sketch.route("through", "W", "E", "west main east", P="left")
    sketch.route("from the west", "W", "E", "west loop east", P="right")
    sketch.route("from the east", "E2", "W2", "east loop west", down=True, P="right")
    sketch.route("from the branch", "B", "E", "branch loop east")
    settings = sketch.settings(la(la_type, 2000, 2600, 15, track="3"))
    assert {group: position.level for group, position in settings.items()} == all_in(
        "L", "west east branch loop"
    )


def test_moonee_ponds_km_that_occur_twice_are_protected_twice_and_warned_of():
    sketch = Sketch()
    steps = [
        sketch.row("a first b", [0, 3000, 4000, 6000]),
        sketch.row("c second d", [1000, 3000, 4000, 7000], rise=None),
    ]
    sketch.route("R", "S", "E", " ".join(steps))
    result = sketch.calculate(la("A", 3400, 3500))
    assert result.settings == all_in("La-L", "a first c second")
    [warning] = result.warnings
    assert warning.code == "km_twice"
    assert {warning.message.values["first"], warning.message.values["second"]} == {"first", "second"}


def test_osrd_a_higher_limit_never_overwrites_a_lower():
    sketch = straight("a", [0, 5000])
    for slow, fast in ("12", "21"):
        result = sketch.calculate(la("A", 2000, 2100, 30, id=slow), la("A", 2000, 2100, 70, id=fast))
        assert result.settings == {"a": "La-L"}
        assert result.decisions["a"].reasons[0].condition == slow
        assert result.decisions["a"].conditions == {slow, fast}


def test_osrd_a_limit_lasts_until_the_rear_is_out():
    sketch = straight("a b", [0, 3000, 5000])
    assert "b" in sketch.settings(la("B", 2000, 2831))
    assert "b" not in sketch.settings(la("B", 2000, 2830))


def test_osrd_swapped_km_are_the_same_area():
    sketch = straight("a b c", [0, 1500, 3000, 5000])
    assert sketch.calculate(la("B", 2900, 2000)) == sketch.calculate(la("B", 2000, 2900))
