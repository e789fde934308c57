from dataclasses import replace

from laplan.errors import Invalid
from laplan.plans.services import planning
from laplan.register.coverage import TRIAL_SPEED, coverage
from tests.database import case_dataset, publish, publish_case
from tests.plans.support import la
from tests.register.support import straight_with


def test_an_owner_with_no_braking_table_has_type_a(db):
    revision = publish(replace(case_dataset("straight"), braking=(), gradients=()))
    [stretch] = [each for each in coverage(revision, "81") if each.track == "1"]
    assert (stretch.low, stretch.high, stretch.types) == (8000, 15000, ["A"])
    assert "braking table" in str(stretch.refusals["B"][0])


def test_one_group_without_codings_stops_type_c_after_it(db):
    none = dict.fromkeys(["code_30", "code_50", "code_70", "code_90"])
    revision = publish(straight_with("relay_groups", lambda row: row.relay_group == "U100", **none))
    before, without, after = (each for each in coverage(revision, "81") if each.track == "1")
    assert (before.types, without.types, after.types) == (["A", "B", "C"], ["A", "B"], ["A", "B", "C"])
    assert without.low == 10200 and "U100" in str(without.refusals["C"][0])


def can_be_planned(la_type, line, track, m):
    asked = la(la_type, speed=TRIAL_SPEED, line=line, track=track)
    try:
        return bool(planning.preview(conditions=[replace(asked, from_m=m, to_m=m + 5)]))
    except Invalid:
        return False


def test_a_type_is_offered_just_where_a_planner_gets_it_everywhere(db):
    revision, answers = publish_case("corners"), set()
    for line in (row.line for row in case_dataset("corners").lines):
        for stretch in coverage(revision, line):
            places = [*range(stretch.low, stretch.high - 5, 150), stretch.high - 5]
            for la_type in "ABC":
                everywhere = all(can_be_planned(la_type, line, stretch.track, m) for m in places)
                assert everywhere == (la_type in stretch.types), (line, stretch, la_type)
                answers.add(everywhere)
    assert answers == {True, False}
