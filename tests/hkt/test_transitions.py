"""SIN-G instruks 1, plans 1 to 10. Level 2 lies above the boundary at km 5.000."""

import pytest

from laplan.hkt.area import span
from laplan.hkt.transitions import extend_across_boundaries
from stations.dataset import TransitionRow
from tests.hkt.sketch import la, straight


def sketch(*more):
    drawn = straight("a b c d", [0, 4900, 5000, 5100, 9000])
    drawn.transitions = [TransitionRow("T", "L", "", 5000, 4000, 6000), *more]
    return drawn


def extended(condition, *more):
    return extend_across_boundaries(sketch(*more).network(), condition)


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        pytest.param((4500, 4700), (4500, 5050), id="plan 1: towards level 2, before the boundary"),
        pytest.param((5030, 5010), (5050, 4950), id="plan 2: from level 2, before the boundary"),
        pytest.param((5200, 5400), (4950, 5400), id="plan 3: towards level 2, after the boundary"),
        pytest.param((4700, 4500), (5050, 4500), id="plan 4: from level 2, after the boundary"),
        pytest.param((4980, 5400), (4950, 5400), id="plan 5: towards level 2, across the boundary"),
        pytest.param((5020, 4500), (5050, 4500), id="plan 6: from level 2, across the boundary"),
        pytest.param((4500, 4500), (4499, 5050), id="a point"),
        pytest.param((3000, 4001), (3000, 5050), id="one metre inside"),
        pytest.param((4000, 5050), (4000, 5050), id="long enough"),
    ],
)
def test_a_condition_reaches_50_m_past_the_boundary_on_both_sides(given, wanted):
    condition, remarks = extended(la("A", *given))
    assert (condition.from_m, condition.to_m) == wanted
    assert [(each.code, each.message.values["transition"]) for each in remarks] == [("transition", "T")]
    assert extended(condition) == (condition, remarks)


@pytest.mark.parametrize(
    ("slow", "fast"),
    [
        pytest.param((5300, 5500), (4800, 5300), id="plan 7: towards level 2, the lowest comes second"),
        pytest.param((4700, 4500), (5200, 4700), id="plan 8: from level 2, the lowest comes second"),
        pytest.param((4500, 4980), (4980, 5400), id="plan 9: towards level 2, the lowest comes first"),
        pytest.param((5500, 5020), (5020, 4600), id="plan 10: from level 2, the lowest comes first"),
    ],
)
def test_of_several_conditions_the_lowest_speed_applies_across_the_boundary(slow, fast):
    lowest, other = (
        extended(each)[0] for each in (la("B", *slow, 30, id="slow"), la("B", *fast, 70, id="fast"))
    )
    assert span(lowest)[0] <= 4950 < 5050 <= span(lowest)[1]
    result = sketch().calculate(lowest, other)
    assert {each.interval for each in result.workings if (each.condition, each.zone) == ("slow", "area")} >= {
        "b",
        "c",
    }
    assert result.settings["b"] == result.settings["c"] == "La-L"


@pytest.mark.parametrize(
    "condition", [la("A", 3000, 4000), la("A", 4500, 4600, line="M"), la("A", 7000, 7000)]
)
def test_a_condition_outside_is_left_alone(condition):
    assert extended(condition, TransitionRow("other track", "L", "2", 7000, 6500, 7500)) == (condition, ())


def test_an_extension_may_reach_the_next_transition_area():
    condition, remarks = extended(la("A", 4500, 4600), TransitionRow("U", "L", "1", 7000, 5040, 8000))
    assert (condition.to_m, len(remarks)) == (7050, 2)
