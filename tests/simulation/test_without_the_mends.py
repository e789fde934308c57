"""The simulated railway can fail: with one mend taken out, its scenario breaks the promise named."""

from contextlib import nullcontext
from dataclasses import replace
from datetime import timedelta
from pkgutil import resolve_name

import pytest

from laplan.hkt.calculator import calculate
from laplan.plans.models import Event
from laplan.plans.onsite.positions import recorded_positions
from tests.simulation.scenarios import SCENARIOS, play
from tests.simulation.world import Broken


def gives(answer):
    return lambda _mended, *_arguments, **_keywords: answer


def only_the_sheet_is_tested(mended, facts, spot):
    return spot not in facts.sheet or mended(facts, spot)


def drafts_are_not_announced(mended, conditions):
    return mended(conditions).exclude(state="planned", holder__state="draft")


def listed_from_its_start(mended, day, la, now):
    return mended(day, replace(la, in_force_at=la.in_force_at and max(la.in_force_at, la.starts)), now)


def without_omitted_routes(mended, network, condition):
    return mended(network, replace(condition, omitted_routes=frozenset({"cross"})))


def last_to_arrive_stands(_mended, new, _newest, _earlier):
    return [new]


def clocks_are_compared(mended, new, origin, plan):
    return replace(mended(new, origin, plan), made_at=origin.made_at - timedelta(hours=1))


def any_clock_orders(_mended, one, other):
    return one.made_at < other.made_at


def paper_ignores_n_h(mended, standing, **more):
    switched = recorded_positions()
    return mended({group: each for group, each in standing.items() if group in switched}, **more)


def nothing_is_held(_mended, network, _revision, request, _continuing):
    return request, calculate(network, request), ()


def corrections_leave_no_trace(mended, events):
    withdrawn = {each.after.get("withdraws") for each in events}
    return mended([each for each in events if each.number not in withdrawn and "withdraws" not in each.after])


def only_accepted_la_are_checked(mended, facts):
    return mended(facts) if facts.accepted else ()


def only_runs_count(mended, run):
    return mended(run) if run.action == "readings" else ()


def acknowledged_readings_are_dropped(mended, run):
    acknowledged = Event.objects.filter(action="acknowledge", number__gt=run.number).exists()
    return () if acknowledged and run.action != "readings" else mended(run)


def any_approval_counts(_mended, plan, _told):
    return plan.events.filter(action="sign").first().number


NO_SUCCESSORS = {f"plans.{module}:successors_among": gives({}) for module in ("services.raising", "turns")}
UNMENDED = {
    "signed_and_not_switched": {"assurance.assessment:missing_from_switches": only_accepted_la_are_checked},
    "reading_too_high": {"assurance.tests:_too_high": gives(())},
    "found_and_put_back": {"assurance.tests:_still_holds": gives(True)},
    "exchanged": {"plans.services.exchange:_log": gives(None), "assurance.tests:_still_holds": gives(True)},
    "new_route": {"assurance.tests:_is_tested": only_the_sheet_is_tested},
    "fed_from_another_group": {"assurance.tests:_is_tested": gives(True)},
    "steeper_approach": {"assurance.signatures:_needs_validation": gives(False)},
    "lock_fails": {"assurance.locks:has_failed": gives(False)},
    "driver_reports_full_speed": {"plans.evidence.site:_readings": only_runs_count},
    "higher_mistap_corrected": {"plans.evidence.site:_moves": corrections_leave_no_trace},
    "alert_acknowledged": {"plans.evidence.site:_readings": acknowledged_readings_are_dropped},
    "backup_restored": {"plans.evidence.site:_unsighted": gives(frozenset())},
    "report_from_before_a_restore": {"plans.record.ledger:_past_the_lost": lambda _mended, last: last + 1},
    "report_on_a_lost_approval": {"plans.onsite.sightings:_approval": any_approval_counts},
    "routine_lifting": {"assurance.switches:_positions": lambda _mended, facts: facts.site.positions},
    "direction_omitted": {"operations.la_list.rows:locate": without_omitted_routes},
    "secured_before_its_start": {"assurance.listing:period_on": listed_from_its_start},
    "period_moved": {"assurance.listing:period_on": listed_from_its_start},
    **{
        name: {"plans.models.conditions:ConditionQuerySet.announced": drafts_are_not_announced}
        for name in ("recalculated", "edited", "rejected")
    },
    "tightened": {"assurance.listing:wholly_replaces": gives(False)},
    "eased_with_ends_old": {"plans.services.succession:why_old_stays": gives(None)},
    "tightened_in_one_plan": {"plans.services.acceptance:end_predecessors": gives(None)},
    "nights": {"plans.freshness:ending_before": gives(())},
    "night_not_lifted": {"plans.freshness:may_wait": gives(True)},
    "lifted_before_its_successor": NO_SUCCESSORS,
    "eased_from_next_week": NO_SUCCESSORS,
    "lifting_prepared_early": {
        f"plans.services.{module}:raise_hindrance": gives(None) for module in ("raising", "steps")
    },
    "prolonged_after_lifting_was_made": {"plans.freshness:prolonged_since": gives([])},
    "late_report": {"assurance.order:newest_with": last_to_arrive_stands},
    "late_report_with_sequence": {"assurance.order:newest_with": last_to_arrive_stands},
    "slow_clock": {
        "plans.onsite.sightings:_as_known": clocks_are_compared,
        "assurance.order:precedes": any_clock_orders,
    },
    "refused_raise": {"plans.services.switching:sighted": gives(nullcontext())},
    "paper_against_a_sighting": {"plans.services.paper:_require_agreement_with_record": paper_ignores_n_h},
    "fall_of_28": {"plans.calculation.proposal:calculate_around": nothing_is_held},
    "gradients_missing": {"plans.calculation.proposal:calculate_around": nothing_is_held},
}
"""Scenario → each function to replace → its stand-in, which is given the mended function first."""


def standing_in(stand_in, mended):
    return lambda *arguments, **keywords: stand_in(mended, *arguments, **keywords)


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_fault_is_caught(sim, monkeypatch, name):
    for place, stand_in in UNMENDED[name].items():
        mended = resolve_name(f"laplan.{place}")
        monkeypatch.setattr(f"laplan.{place.replace(':', '.')}", standing_in(stand_in, mended))
    with pytest.raises(Broken) as caught:
        play(sim, SCENARIOS[name].script, strict=False)
    assert caught.value.promise == SCENARIOS[name].promise, caught.value
