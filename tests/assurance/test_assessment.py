from dataclasses import replace
from datetime import timedelta

import pytest

from laplan.assurance.assessment import Status
from laplan.assurance.facts import Acceptance, Basis, Inspection, Lock, PlanFacts, Stage
from laplan.assurance.locks import has_failed
from laplan.assurance.missing import Code, listing
from laplan.assurance.needs import needs_of, steps_of
from laplan.plans import status
from tests.assurance.support import (
    ACCEPTED,
    HOUR,
    LA_H,
    LA_L,
    LA_M,
    LATER,
    N_H,
    N_L,
    N_M,
    NOW,
    PATIENCE,
    TESTED,
    condition,
    lacks,
    moved,
    network,
    read,
    reading,
    revised,
    says,
    secured,
    site,
    unswitched,
    verdict,
)
from tests.hkt.sketch import straight

SECOND = timedelta(seconds=1)
ON_PAPER = Acceptance(ACCEPTED, Basis.PAPER)


def standing(facts, now=NOW):
    found = verdict(facts, now)
    return found.status, found.protected, found.alarm


def with_plan(facts, **changes):
    return replace(facts, plans=[replace(facts.plans[0], **changes)])


def test_each_status_has_a_label():
    assert set(Status) == set(status.Status.values)


@pytest.mark.parametrize("type", "ABC")
def test_with_all_its_evidence_it_is_secured_and_then_overdue(type):
    facts = secured(condition(type))
    found = verdict(facts)
    assert (standing(facts), found.missing, found.basis, found.secured) == (
        ("secured", True, False),
        (),
        "evidence",
        True,
    )
    overdue = verdict(facts, NOW + HOUR)
    assert (overdue.status, overdue.secured, overdue.lapsed) == ("overdue", True, False)
    assert verdict(replace(facts, ends=None), NOW + HOUR).status == "secured"


def test_a_signed_la_is_red_from_its_start_and_alarms_without_progress_until_its_end():
    facts = unswitched(starts=NOW, progress_at=NOW - HOUR)
    assert lacks(facts) == [
        "check_fails carry_out b c d",
        "untested carry_out R1 R2 R3",
        "not_accepted carry_out",
    ]
    assert says(facts)[0] == "These groups are still to be switched: b, c, d."
    assert standing(facts, NOW - SECOND) == ("planned", True, False)
    assert standing(facts, NOW) == standing(facts, NOW + PATIENCE - SECOND) == ("planned", False, False)
    assert standing(facts, NOW + PATIENCE) == ("planned", False, True)
    assert not verdict(replace(facts, progress_at=NOW + SECOND), NOW + PATIENCE).alarm
    assert not verdict(replace(facts, stage=Stage.DRAFT), NOW + PATIENCE).alarm
    over = verdict(facts, NOW + HOUR)
    assert (over.protected, over.alarm, over.lapsed) == (False, False, True)
    assert ({each.mend for each in over.missing}, verdict(facts).lapsed) == ({"replan"}, False)


def test_a_half_switched_la_alarms_past_its_end_too():
    assert standing(unswitched(stage=Stage.SWITCHING), NOW + HOUR) == ("switching", False, True)


def test_a_switched_la_is_protected_but_not_secured():
    facts = site(unswitched(stage=Stage.TESTING), positions=secured().site.positions)
    assert (standing(facts), verdict(facts).secured) == (("untested", True, False), False)
    assert says(facts) == [
        "These routes are to be tested: R1, R2, R3.",
        "The station master has not accepted it.",
    ]


def test_a_group_found_higher_alarms_at_once_if_the_la_has_started():
    facts = moved(secured(), "c", N_H)
    assert standing(facts) == ("unprotected", False, True)
    assert lacks(facts) == ["check_fails follow_up c", "untested retest R1"]
    assert says(facts)[0].startswith(
        "The independent check does not pass on the positions reported. Interval c"
    )
    assert standing(replace(facts, starts=NOW + SECOND)) == ("untested", True, False)
    assert verdict(facts).lacks(Code.CHECK_FAILS) and not verdict(facts).lacks(Code.NOT_ACCEPTED)


def test_a_plan_under_way_mends_only_what_its_outcome_passes():
    facts = replace(moved(secured(), "c", N_H), stage=Stage.SWITCHING)
    mending, leaving = replace(facts, to_switch={"c": LA_L}), replace(facts, to_switch={"c": LA_M})
    assert (lacks(mending)[0], verdict(mending).outlook) == ("check_fails carry_out c", ())
    assert "stands in N-H" in says(mending)[0]
    assert (lacks(leaving)[0], [each.group for each in verdict(leaving).outlook]) == (
        "check_fails follow_up c",
        ["c"],
    )
    unaccepted = replace(unswitched(stage=Stage.SWITCHING), to_switch={})
    assert lacks(unaccepted)[0] == "check_fails follow_up b c d" and "stands in" in says(unaccepted)[0]
    assert verdict(moved(secured(), "c", N_H)).outlook == ()


def test_a_passing_la_normal_la_is_not_red_while_groups_are_being_turned():
    facts = moved(secured(replace(condition("B", 70), from_m=2300, to_m=2310)), "b", LA_H, by=2)
    turning = replace(facts, stage=Stage.SWITCHING, to_switch={"c": LA_H})
    assert (standing(turning), lacks(turning)) == (("switching", True, False), ["passing_sequence carry_out"])
    assert says(turning) == ["Groups are being turned, and a train may meet La, normal, La meanwhile."]
    assert standing(replace(facts, stage=Stage.TESTING)) == ("unprotected", False, True)
    assert not verdict(moved(turning, "d", N_H)).protected


def test_a_group_out_of_reach_is_nothing_to_it():
    facts = site(moved(secured(), "f", LA_H), in_doubt=frozenset("f"), unsighted=frozenset("af"))
    assert lacks(read(facts, reading("R2", "f", "120", too_high=True))) == []


def test_a_group_in_doubt_or_unsighted_must_be_looked_at():
    facts = site(secured(), in_doubt=frozenset("a"), unsighted=frozenset("c"))
    assert (standing(facts), lacks(facts)) == (
        ("untested", True, False),
        ["in_doubt look a", "not_sighted look c"],
    )
    assert not verdict(site(unswitched(), unsighted=frozenset("c"))).lacks(Code.NOT_SIGHTED)


def test_raises_by_its_own_lifting_do_not_count_but_others_do():
    lifting = secured(stage=Stage.SWITCHING, liftings=frozenset({7}), to_switch={"d": N_H})
    raised = moved(moved(lifting, "b", N_H, by=7), "c", N_H, by=7)
    assert (standing(raised), lacks(raised), verdict(raised).outlook) == (("lifting", True, False), [], ())
    assert lacks(moved(moved(raised, "c", N_L), "c", N_H)) == []
    assert not verdict(moved(moved(raised, "c", LA_L, by=8), "c", N_H)).protected
    assert not verdict(moved(moved(lifting, "c", LA_H, by=7), "c", N_H)).protected
    assert standing(moved(raised, "d", N_H)) == ("lifting", False, True)
    assert lacks(moved(raised, "d", N_H, by=8)) == ["check_fails carry_out d"]
    assert lacks(read(replace(raised, sheet=frozenset()), reading("R1", "c", "120", too_high=True))) == [
        "reading_too_high carry_out R1"
    ]
    assert not verdict(replace(raised, liftings=frozenset())).protected


def test_a_group_found_otherwise_voids_its_tests_even_if_put_back():
    facts = moved(moved(secured(), "d", N_H), "d", LA_L, event=LATER + 1)
    assert (standing(facts), lacks(facts)) == (("untested", True, False), ["untested retest R2 R3"])
    facts = read(facts, reading("R2", "d", "La30", LATER + 2), reading("R3", "d", "La30", LATER))
    assert lacks(facts) == ["untested retest R3"]
    assert lacks(moved(secured(), "d", LA_L, event=TESTED - 1)) == []


def test_an_ordered_move_keeps_the_tests_unless_it_goes_above_them():
    mild = secured(condition(speed=70))
    assert lacks(moved(moved(mild, "d", LA_L, by=2), "d", LA_H, by=3)) == []
    assert lacks(moved(moved(mild, "d", N_H, by=2), "d", LA_H, by=3)) == ["untested retest R2 R3"]
    assert lacks(moved(moved(secured(), "d", N_L, by=2), "d", LA_L, by=3)) == ["untested retest R2 R3"]


def test_a_position_that_was_never_tested_counts_unless_its_plan_is_excused():
    strict = secured()
    mild = replace(strict, condition=condition(speed=70), needs=needs_of(network(), condition(speed=70)))
    raised = moved(mild, "d", LA_H, by=2)
    assert lacks(raised) == lacks(replace(raised, excused=3)) == ["untested retest R2 R3"]
    assert lacks(replace(raised, excused=2)) == []
    assert lacks(replace(moved(moved(raised, "d", LA_L, by=3), "d", LA_M, by=2), excused=2)) == []
    assert lacks(site(mild, positions={**mild.site.positions, "d": LA_H})) == ["untested retest R2 R3"]


def test_a_test_that_showed_more_than_the_la_now_allows_does_not_count():
    mild = secured(condition(speed=70))
    strict = replace(mild, condition=condition(), needs=needs_of(network(), condition()))
    for group in "bcd":
        strict = moved(strict, group, LA_L, by=2)
    assert lacks(strict) == ["untested retest R1 R2 R3"]


@pytest.mark.parametrize(
    ("doubt", "routes"), [({"doubted_groups": {"c": LATER}}, "R1"), ({"doubted_routes": {"R2": LATER}}, "R2")]
)
def test_a_doubt_counts_against_the_tests_before_it(doubt, routes):
    assert lacks(site(secured(), **doubt)) == [f"untested retest {routes}"]
    earlier = {kind: dict.fromkeys(names, TESTED - 1) for kind, names in doubt.items()}
    assert lacks(site(secured(), **earlier)) == []


def test_a_new_route_needs_a_follow_up_once_the_plan_is_begun():
    facts = revised(secured(), network(new_route=True))
    assert lacks(facts) == lacks(replace(facts, stage=Stage.TESTING)) == ["untested follow_up R4"]
    assert says(facts) == ["These routes need a test that the plan's sheet does not have: R4."]
    assert "untested carry_out R1 R2 R3 R4" in lacks(revised(unswitched(), network(new_route=True)))


def test_a_high_reading_is_red_until_the_same_place_passes():
    facts = read(secured(), reading("R2", "d", "120", too_high=True))
    assert standing(facts) == ("unprotected", False, True)
    assert lacks(facts) == ["reading_too_high retest R2", "untested retest R2"]
    assert says(facts)[0] == "Interval d on route R2 read 120, which is too high."
    assert verdict(facts).missing[0].reading == reading("R2", "d", "120", too_high=True)
    assert not verdict(read(facts, reading("R3", "d", "La30", LATER + 1))).protected
    assert not verdict(read(facts, reading("R2", "d", "120", LATER + 1, too_high=True))).protected
    assert lacks(read(facts, reading("R2", "d", "La30", LATER + 1))) == []
    assert verdict(read(unswitched(stage=Stage.SWITCHING), reading("R2", "d", "120", too_high=True))).alarm


def test_a_high_reading_on_an_omitted_route_is_answered_by_any_test_of_its_group():
    facts = secured(condition(omitted_routes=frozenset({"R3"})))
    facts = read(facts, reading("R3", "d", "120", too_high=True), reading("R1", "c", "La30", LATER + 1))
    assert lacks(facts) == ["reading_too_high follow_up R3"]
    assert lacks(read(facts, reading("R2", "d", "La30", LATER + 2))) == []


def test_a_high_reading_beside_its_groups_voids_the_route_but_is_not_red():
    assert lacks(read(secured(), reading("R1", "a", "120", too_high=True))) == ["untested retest R1"]
    beyond = reading("R2", "f", "120", too_high=True)
    assert lacks(read(secured(sheet=secured().sheet | {beyond.spot}), beyond)) == ["untested retest R2"]


def test_a_group_that_was_accepted_lower_than_needed_is_tested_while_it_stands_so():
    facts = secured()
    facts = with_plan(facts, positions={**facts.site.positions, "a": LA_H, "f": LA_H, "e": N_H})
    assert lacks(facts) == []
    assert lacks(moved(moved(facts, "a", LA_H, by=2), "f", LA_H, by=2)) == ["untested follow_up R1"]
    assert lacks(moved(secured(), "a", LA_H, by=2)) == []


def test_a_paper_plan_stands_for_the_tests_of_the_routes_that_there_were():
    facts = site(
        with_plan(secured(condition("B"), sheet=frozenset()), acceptance=ON_PAPER, validated=False),
        readings={},
    )
    assert (lacks(facts), verdict(facts).basis) == ([], "paper")
    assert lacks(revised(facts, network(new_route=True))) == ["untested follow_up R4"]
    assert lacks(moved(moved(facts, "d", N_H), "d", LA_L)) == ["untested follow_up R2 R3"]
    assert lacks(moved(facts, "d", LA_L, event=ACCEPTED - 1)) == []
    without_d = {group: each for group, each in facts.site.positions.items() if group != "d"}
    assert lacks(with_plan(facts, positions=without_d)) == ["untested follow_up R2 R3"]
    assert lacks(with_plan(facts, acceptance=Acceptance(ACCEPTED, Basis.RELEASED))) == [
        "untested follow_up R1 R2 R3"
    ]


def test_only_the_demands_that_a_validator_signed_are_validated():
    steep = secured(condition("B"), network(rise=-30))
    level = secured(condition("B")).plans[0]
    assert level.needs.settings != steep.needs.settings
    urgent = PlanFacts(steep.needs, steep.needs.settings, acceptance=Acceptance(ACCEPTED))
    facts = replace(steep, plans=[level, urgent])
    assert (standing(facts), lacks(facts)) == (("untested", True, False), ["not_validated follow_up"])
    assert says(facts) == ["No validator has signed what it demands on the current revision."]
    assert lacks(replace(facts, stage=Stage.TESTING)) == ["not_validated carry_out"]
    assert lacks(revised(steep, network())) == []
    refused = replace(urgent, validated=True, needs=needs_of(network(rise=None), condition("B")))
    assert lacks(replace(steep, plans=[refused])) == ["not_validated follow_up"]
    assert lacks(with_plan(secured(), validated=False)) == []


def test_the_basis_says_when_a_signature_stands_in():
    facts = secured(condition("B"))
    own, released = (
        facts.plans[0],
        replace(facts.plans[0], validated=False, acceptance=Acceptance(5, Basis.RELEASED)),
    )
    urgent = replace(own, validated=False)
    bases = [
        verdict(replace(facts, plans=plans)).basis
        for plans in ([released], [released, urgent], [released, own])
    ]
    assert (bases, lacks(replace(facts, plans=[released]))) == (["released", "released", "evidence"], [])
    assert verdict(replace(secured(), plans=[released, urgent])).basis == "evidence"


def test_track_that_loses_its_hkt_needs_the_other_means_confirmed():
    beyond = network(without_hkt="d")
    assert lacks(secured(on=beyond)) == []
    assert lacks(revised(secured(), beyond)) == ["other_means follow_up"]
    assert "other means" in says(revised(secured(), beyond))[0]


def test_a_lock_must_be_registered_the_right_way_and_sound():
    facts = secured(condition(locked_points={"P": "left"}))
    fault = Inspection(1, NOW, in_order=False)
    assert lacks(site(facts, locks={"P": Lock(1, "left")})) == []
    for locks in ({}, {"P": Lock(1, "right", [fault])}):
        assert (lacks(site(facts, locks=locks)), verdict(site(facts, locks=locks)).protected) == (
            ["not_locked carry_out P"],
            False,
        )
    failed = site(facts, locks={"P": Lock(1, "left", [fault])})
    assert (lacks(failed), standing(failed)) == (["lock_failed inspect P"], ("unprotected", False, True))
    assert verdict(site(unswitched(facts.condition), locks=failed.site.locks)).alarm


def test_a_route_that_a_sound_lock_bars_needs_no_test():
    facts = secured()
    facts = site(
        facts, readings={route: each for route, each in facts.site.readings.items() if route != "R3"}
    )
    assert lacks(site(facts, locks={"P": Lock(1, "left")})) == []
    for lock in (Lock(1, "right"), Lock(1, "left", [Inspection(1, NOW, in_order=False)])):
        assert lacks(site(facts, locks={"P": lock})) == ["untested retest R3"]


@pytest.mark.parametrize(
    ("event", "seconds", "failed"),
    [(3, 0, False), (3, -30.000005, False), (3, -30, False), (3, -31, True), (1, 59, True), (1, 60, False)],
)
def test_a_fault_stands_until_a_later_inspection_finds_none(event, seconds, failed):
    fault = Inspection(2, NOW + timedelta(seconds=30, microseconds=5), in_order=False)
    assert has_failed([fault, Inspection(event, fault.at + seconds * SECOND, in_order=True)]) == failed


def test_a_la_that_cannot_be_calculated_is_red_only_if_raised_or_shown_to_need_more():
    facts = revised(secured(condition("B")), network(rise=None))
    assert (standing(facts), lacks(facts)) == (("untested", True, False), ["not_calculable change"])
    assert "held down. The register has no gradient" in says(facts)[0]
    raised = moved(facts, "c", LA_H)
    assert (lacks(raised), verdict(raised).protected) == (
        ["check_fails follow_up c", "not_calculable change"],
        False,
    )
    assert says(raised)[0] == "These groups stand higher than they were set for it: c."
    assert not verdict(moved(facts, "c", N_H)).protected
    assert verdict(replace(raised, stage=Stage.SWITCHING)).outlook == ()
    assert standing(revised(secured(), network(rise=-28))) == ("unprotected", False, True)
    assert "not_calculable replan" in lacks(revised(unswitched(condition("B")), network(rise=None)))


def test_it_is_held_as_it_was_last_accepted():
    facts = revised(secured(condition("B")), network(rise=None))
    first = facts.plans[0]
    lower = replace(first, positions={**first.positions, "b": LA_L})
    assert verdict(replace(facts, plans=[first, replace(lower, acceptance=None)])).protected
    assert not verdict(replace(facts, plans=[first, lower])).protected
    assert not verdict(
        replace(facts, plans=[replace(each, acceptance=None) for each in (first, lower)])
    ).protected


def test_an_omitted_route_that_is_renamed_shows_that_it_needs_more():
    la = condition(omitted_routes=frozenset({"gone"}), locked_points={})
    facts = replace(secured(), condition=la, needs=needs_of(network(), la), plans=[])
    assert (facts.needs.reach, verdict(facts).protected) == (secured().needs.reach, True)
    assert not verdict(moved(facts, "d", N_H)).protected
    assert needs_of(network(), condition(locked_points={"gone": "left"})).reach == facts.needs.reach
    assert needs_of(network(), replace(la, from_m=9000, to_m=9100)).reach == frozenset()


def test_a_position_whose_speed_is_unknown_cannot_be_judged():
    facts = moved(secured(condition("B"), network(codings=False)), "b", N_M)
    assert "not_calculable change" in lacks(facts)
    assert verdict(replace(facts, stage=Stage.TESTING)).outlook == ()


def test_a_long_list_of_names_is_cut():
    assert (listing("hgfedcba"), listing("abcdefghi")) == (
        "a, b, c, d, e, f, g, h",
        "a, b, c, d, e, f, g, h (+1)",
    )


def test_a_test_of_another_place_on_the_route_does_not_count():
    facts = moved(moved(secured(), "c", N_H), "c", LA_L)
    assert lacks(read(facts, reading("R1", "b", "La30", LATER + 1))) == ["untested retest R1"]


def test_a_normal_speed_is_no_test_where_la_is_demanded():
    facts = site(secured(), doubted_groups={"c": ACCEPTED})
    assert lacks(read(facts, reading("R1", "c", "30"))) == ["untested retest R1"]


@pytest.mark.parametrize(("codings", "position", "sends"), [(True, N_M, "60"), (False, N_M, "None")])
def test_what_a_place_sends_follows_its_codings(codings, position, sends):
    spot = needs_of(network(codings=codings), condition()).spots[0]
    assert (spot.group, spot.limit, str(spot.sends(position))) == ("a", None, sends)


@pytest.mark.parametrize(("shown", "tested"), [("60", True), ("La50", False)])
def test_without_codings_a_normal_position_matches_a_normal_reading_alone(shown, tested):
    facts = secured(on=network(codings=False))
    facts = with_plan(facts, positions={**facts.site.positions, "a": N_M})
    facts = read(moved(facts, "a", N_M, by=2, event=TESTED - 1), reading("R1", "a", shown))
    assert (lacks(facts) == []) == tested


def test_a_group_that_the_site_does_not_name_stands_in_n_h():
    assert secured().site.position("a") == N_H


def test_the_basis_is_the_last_acceptances_before_the_validations():
    facts = secured(condition("B"))
    released = replace(facts.plans[0], validated=False, acceptance=Acceptance(5, Basis.RELEASED))
    refused = needs_of(network(rise=None), facts.condition)
    assert (
        verdict(replace(facts, plans=[released, replace(released, needs=refused, acceptance=ON_PAPER)])).basis
        == "paper"
    )
    own = secured().plans[0]
    assert verdict(replace(secured(), plans=[own, released, own])).basis == "evidence"


def test_each_lack_is_said_with_its_names():
    facts = secured(condition(locked_points={"P": "left"}))
    assert says(site(facts, in_doubt=frozenset("a"), unsighted=frozenset("c"))) == [
        "These points are not registered as locked the way that it needs: P.",
        "The reports on these groups disagree, and their order is unknown: a.",
        "Nobody has looked at these groups since a backup was restored: c.",
    ]
    failed = site(facts, locks={"P": Lock(1, "left", [Inspection(1, NOW, in_order=False)])})
    assert says(failed) == ["The last inspection found a fault in the lock on these points: P."]


def test_a_group_without_intervals_or_routes_has_no_steps():
    sketch = straight("a b", [0, 100, 200])
    sketch.interval("siding", 0, 100, track="2")
    assert steps_of(sketch.network(), "siding") == steps_of(sketch.network(), "gone") == []


def test_a_high_reading_in_a_la_that_cannot_be_calculated_needs_its_own_route_to_pass():
    facts = read(
        revised(secured(condition("B")), network(rise=None)), reading("R2", "d", "120", too_high=True)
    )
    assert not verdict(read(facts, reading("R3", "d", "La30", LATER + 1))).protected
    assert verdict(read(facts, reading("R2", "d", "La30", LATER + 1))).protected


def test_a_high_reading_belongs_to_its_place_whichever_group_the_sheet_took_to_feed_it():
    def from_f(*told, **more):
        each = reading("R2", "d", *told, **more)
        return replace(each, spot=replace(each.spot, group="f"))

    facts = read(secured(), from_f("120", too_high=True))
    assert not verdict(facts).protected
    assert verdict(read(facts, from_f("La30", LATER + 1))).protected


def test_a_high_reading_stays_red_when_an_unaccepted_la_can_no_longer_be_calculated():
    facts = with_plan(secured(condition("B"), stage=Stage.TESTING), acceptance=None)
    facts = revised(read(facts, reading("R2", "d", "120", too_high=True)), network(rise=None))
    assert not verdict(facts).protected


def test_a_la_that_cannot_be_calculated_is_red_for_a_high_reading_in_a_group_that_another_plan_switched():
    facts = secured(condition("B"))
    without_d = {group: each for group, each in facts.needs.settings.items() if group != "d"}
    facts = revised(with_plan(facts, positions=without_d), network(rise=None))
    assert verdict(facts).protected
    assert not verdict(read(facts, reading("R2", "d", "120", too_high=True))).protected
