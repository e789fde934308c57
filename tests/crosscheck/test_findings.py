"""Each finding names its condition, its place and the figures that show it."""

from dataclasses import replace
from decimal import Decimal

import pytest

from laplan.crosscheck import Kind, check
from laplan.crosscheck.falls import permille
from laplan.hkt.model import Purpose, Request
from tests.crosscheck.yard import Yard, findings, la, line, positions


def said(network, condition, settings=""):
    [finding] = findings(network, condition, settings)
    assert finding.condition == "la"
    return str(finding.message)


def test_the_approach_of_type_a_and_the_tail():
    network = line(0, 2000, 2500, 4000).network()
    assert said(network, la("A", 2300, 2400, 50), "b=La-M c=La-M") == (
        "Interval a on route main ends 300 m before the area, within type A's 1005 m, and must send La50 or "
        "lower La. Group a stands in N-H and can send 120 (§11.2)."
    )
    assert said(network, la("A", 2300, 2400, 50), "a=La-M b=La-M c=N-M") == (
        "Interval c on route main begins 100 m after the area, before the whole train is out, and must send "
        "La50 or lower La. Group c stands in N-M and can send 60 (§11.2)."
    )


def test_a_ceiling():
    """At 10 ‰, 50 km/h brakes to 30 in 120 m, and 60 km/h in 180 m."""
    network = line(0, 1000, 3000, b={"permille": -5}).network()
    allows = (
        "Interval a on route main ends 150 m before the area, which at a fall of up to 10 ‰ allows 50 km/h. "
    )
    assert said(network, la("B", 1150, 1200), "b=La-L") == allows + (
        "Its normal speed is 120 km/h, so type B needs La, but group a stands in N-H (§12.2)."
    )
    assert said(network, la("C", 1150, 1200), "a=N-M b=La-L") == allows + (
        "Group a stands in N-M and can send 60 (§13.2)."
    )


def test_level_track_has_no_sign():
    assert permille(Decimal("-0.0")) == "0"


def test_normal_after_la():
    assert said(line(0, 1000, 1200, 3000).network(), la("B", 2000, 2100), "a=La-H c=La-L") == (
        "A train on its way to the area gets La in interval a and then normal information in interval b on "
        "route main. Group b stands in N-H and must stand in La (§12.2)."
    )


@pytest.mark.parametrize(
    ("yard", "condition", "words"),
    [
        (line(0, 3000), la("A", -1250, 100), "No interval covers km -1.250 to 0.000 on line L, track 1."),
        (
            line(0, 3000),
            la("A", 2005, 2100, omitted_routes=frozenset({"main"})),
            "No remaining route runs through km 2.005 to 2.100 on line L, track 1.",
        ),
        (
            line(0, 1000, 3000, a={"permille": "-27.6"}),
            la("A", 2000, 2100),
            "Route main falls 27.6 ‰ between km 0.000 and 1.000 on line L, track 1. "
            "The distances hold only to 27.5 ‰ (§11.2).",
        ),
        (
            line(0, 1000, 3000, a={"permille": None}),
            la("B", 1500, 1600),
            "No gradient is on file from km 0.830 to 1.000 on line L, track 1, where route main leads",
        ),
        (
            line(0, 1000, 1200, 3000, a={"codings": None}),
            la("C", 1500, 1600),
            "Group a feeds interval a on the way to the area and has no codings",
        ),
    ],
)
def test_missing_data(yard, condition, words):
    assert words in said(yard.network(), condition, " ".join(f"{group}=La-L" for group in yard.groups))


def test_a_missing_end_and_a_missing_braking_table():
    yard = line(0, 3000)
    assert "at signal in on route main, too near the area (§11.2)" in said(
        yard.network(ends=["out"]), la("A", 500, 600), "a=La-L"
    )
    yard.braking = {}
    assert "Type C needs braking distances down to 0 km/h, and none are on file (§13.2)" in said(
        yard.network(), la("C", 1500, 1600, 29), "a=La-L"
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"speed": 120}, "from 1 to 119 km/h, not 120."),
        ({"type": "D"}, "The field type cannot be D."),
        ({"from_m": 1.5}, "The field from_km cannot be 1.5."),
        ({"to_m": "x"}, "The field to_km cannot be x."),
        ({"omitted_routes": frozenset({"nowhere"})}, "no route nowhere to omit"),
        ({"locked_points": {"99": "left"}}, "no points 99 to lock"),
        ({"locked_points": {"01": "up"}}, "Points 01 can be locked left or right, not up."),
    ],
)
def test_a_bad_condition(change, words):
    yard = Yard()
    yard.route("main", "in", "out", yard.interval("a", 0, 3000), points={"01": "left"})
    assert words in said(yard.network(), replace(la("A", 1500, 1600), **change))


def test_each_unknown_name_has_its_own_finding():
    condition = la("A", 1500, 1600, locked_points={"98": "left", "99": "left"}, omitted_routes=frozenset("R"))
    found = findings(line(0, 3000).network(), condition, "a=La-L x=La-L")
    assert [(each.condition, each.group, each.route) for each in found] == [
        (None, "x", None),
        ("la", None, None),
        ("la", None, None),
        ("la", None, "R"),
    ]


@pytest.mark.parametrize(
    ("asked", "settings", "kind", "words"),
    [
        (Request((), "move"), {}, Kind.REFUSED, "The field purpose cannot be move."),
        (Request((), keep=positions("b=N-H")), {}, Kind.REFUSED, "kept only when lifting"),
        (Request(()), {"x": "N-M"}, Kind.REFUSED, "no relay group x."),
        (Request(()), {"b": "La-X"}, Kind.REFUSED, "Group b cannot stand in La-X"),
        (
            Request(()),
            positions("b=N-M spare=La-H a=La-M"),
            Kind.LOCAL_LIMIT,
            "in interval a. Group a stands in La-M and can send La50",
        ),
        (Request((), current=positions("b=N-M")), {}, Kind.RAISED, "Group b goes from N-M to N-H."),
        (
            Request((), Purpose.LIFT, keep=positions("b=La-L")),
            positions("b=La-M"),
            Kind.RAISED,
            "Group b is to stay no higher than La-L, but is in La-M (§14).",
        ),
    ],
)
def test_a_finding_of_the_whole_plan(asked, settings, kind, words):
    yard = line(0, 1000, 2000, 3000, a={"la_limit": 30}, c={"group": "spare"})
    del yard.intervals["c"]
    [finding] = check(yard.network(), asked, settings)
    assert (finding.kind, finding.condition) == (kind, None)
    assert words in str(finding.message)
