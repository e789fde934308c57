"""What a validator reads: each reason and warning names its paragraph, its place and its figures."""

from dataclasses import replace

import pytest

from laplan.hkt.calculator import calculate
from laplan.hkt.results import Rule, Zone
from tests.hkt.sketch import Sketch, la, request, straight
from tests.hkt.test_rules import plain, rules, working


def said(result, group, rule):
    [found] = [each for each in result.decisions[group].reasons if each.rule is rule]
    return found.paragraph, (found.condition, found.route, found.interval), str(found.message)


@pytest.mark.parametrize(("la_type", "paragraph"), [("A", "§11.2"), ("B", "§12.2"), ("C", "§13.2")])
def test_the_area_and_the_tail(la_type, paragraph):
    result = plain().calculate(la(la_type, 2000, 2060, 55))
    assert said(result, "area", Rule.AREA) == (
        paragraph,
        ("c", "R", "area"),
        "Interval area lies in the La area, so it sends at most La50.",
    )
    assert said(result, "t", Rule.TAIL)[2].startswith("Interval t begins 40 m after the area on route R")
    line = working(result, "area", Zone.AREA)
    assert (line.index, line.distance, result.decisions["area"].position) == (5, 0, "La-M")


def test_the_approach_of_type_a():
    assert said(plain().calculate(la("A", 2000, 2100, 55)), "b", Rule.APPROACH)[2] == (
        "Interval b ends 700 m before the area on route R, within type A's 1005 m, so it sends at most La50."
    )


def test_a_ceiling():
    """In the column for 10 ‰, 60 km/h needs 148 m and 70 km/h 220 m."""
    assert said(plain(rise=-7).calculate(la("B", 2000, 2100)), "d", Rule.CEILING)[2] == (
        "Interval d ends 200 m before the area on route R. With a fall of 7 ‰ and braking to 30 km/h, "
        "it may send at most 60 km/h; normally it sends 120."
    )


def test_a_group_belongs_to_each_condition_that_would_not_allow_n_h():
    assert plain().calculate(la("B", 2000, 2100)).decisions["d"].conditions == {"c"}
    slow = plain(codings=(30, 30, 30, 30)).calculate(la("B", 2000, 2100))
    assert slow.decisions["area"].conditions == {"c"}


def test_never_la_normal_la():
    sketch = straight("a b c area", [0, 1000, 1300, 2000, 3000])
    paragraph, place, text = said(
        sketch.calculate(la("B", 2000, 2100), current={"a": "La-H"}), "b", Rule.SEQUENCE
    )
    assert (paragraph, place) == ("§12.2 f", ("c", "R", "b"))
    assert text.startswith("Interval b follows relay group a, which is La, on route R.")


def test_type_c_says_why_it_takes_la():
    result = straight("x y area", [800, 1000, 1100, 2000]).calculate(
        la("C", 1250, 1300), current={"y": "La-M"}
    )
    assert rules(result, "x") == [Rule.CEILING, Rule.LEAST_LOSS]
    paragraph, _, text = said(result, "x", Rule.LEAST_LOSS)
    assert (paragraph, text) == ("§10", "La-H loses less running time than N-M, which would also be safe.")
    assert Rule.SEQUENCE not in rules(result, "y"), "y was La already"

    forced = plain(codings=(40, 60, 90, 100)).calculate(la("C", 2000, 2100)).decisions["e"].reasons[-1]
    assert (forced.rule, forced.paragraph) == (Rule.CEILING, "§13.2")


def test_a_local_rule_is_named_once_and_only_where_it_lowers():
    sketch = Sketch()
    steps = [sketch.interval("a", 0, 2000), sketch.interval("local", 2000, 2100, la_limit=30)]
    sketch.route("R", "S", "E", [*steps, sketch.interval("b", 2100, 4000)])
    text = "Interval local has a local rule that allows no La information but La30."

    within = sketch.calculate(la("A", 2050, 2200, 70))
    assert said(within, "local", Rule.LOCAL_LIMIT) == ("§10", ("c", None, "local"), text)
    assert within.decisions["b"].reasons[-1].ceiling == 30
    beside = sketch.calculate(la("A", 2100, 2200, 70))
    assert said(beside, "local", Rule.LOCAL_LIMIT) == ("§10", (None, None, "local"), text)
    assert rules(sketch.calculate(la("A", 2050, 2200, 30)), "b") == [Rule.AREA]


def test_what_stands_or_is_kept():
    paragraph, _, text = said(plain().calculate(current={"a": "N-M"}), "a", Rule.CURRENT)
    assert (paragraph, text.split(",")[0]) == ("§11.3, 12.3, 13.3", "The group stands in N-M")
    paragraph, _, text = said(plain().calculate(keep={"a": "La-M"}), "a", Rule.KEEP)
    assert (paragraph, text) == ("§14", "The group is to be kept no higher than La-M.")


def warned(sketch, condition):
    warnings = sketch.calculate(condition).warnings
    assert all(each.condition == condition.id for each in warnings)
    return [str(each.message) for each in warnings]


def test_a_walk_that_is_cut_short_says_at_what_kind_of_end():
    sketch = straight("a", [0, 1000])
    sketch.ends["E"] = "boundary"
    assert warned(sketch, la("A", 500, 900)) == [
        "The calculation stops short at signal E, where the register says that HKT ends.",
        "The calculation stops short at signal S, where the register says that trains start or stop.",
    ]


def test_an_area_without_hkt_and_a_stranded_route():
    sketch = straight("x", [0, 4000], hkt=False)
    sketch.route("on", "E", "F", sketch.interval("on", 4000, 5000))
    stranded, no_hkt = warned(sketch, la("A", 2000, 2100, omit=["on"]))
    assert "route R with no way out at signal E" in stranded
    assert no_hkt.startswith("Km 2.000 to 2.100 on line L, track 1 have no HKT.")


@pytest.mark.parametrize(
    ("second", "area", "twice"),
    [
        ((2000, 4000), (1900, 3100), "2.000 to 3.000"),
        ((2000, 2500), (1900, 3000), "2.000 to 2.500"),
        ((2000, 4000), (2100, 2200), "2.100 to 2.200"),
    ],
)
def test_km_that_occur_twice_are_those_in_both_intervals_and_in_the_area(second, area, twice):
    sketch = straight("first", [0, 3000])
    sketch.route("other", "T", "F", sketch.interval("second", *second, rise=None))
    sketch.buffers("T", "F")
    assert warned(sketch, la("A", *area))[-1].startswith(
        f"Km {twice} occur twice on line L, track 1: in intervals first and second."
    )


def test_an_interval_or_points_on_no_route_give_no_warning():
    sketch = straight("a", [0, 4000])
    sketch.interval("unused", 2000, 2100, rise=None)
    network = replace(sketch.network(), points=frozenset({"P"}))
    result = calculate(network, request(la("A", 2000, 2100, P="left")))
    assert (result.settings, result.warnings) == ({"a": "La-L"}, ())
