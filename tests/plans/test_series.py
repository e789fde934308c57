"""Copies of a plan, and a plan repeated over chosen nights."""

from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
import time_machine

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Edition, Event, Plan, Series, Signature, State
from laplan.plans.series.nights import nights_of, usual_night
from laplan.plans.services import attachments, conditions, copying, planning
from laplan.plans.services import series as services
from laplan.plans.versions.attachments import attachments_of
from tests.plans.support import NIGHT, added, la, lift, make, refused, repeat, secure, settings_of, status
from tests.register.support import with_roles

pytestmark = pytest.mark.usefixtures("straight")

LETTER = b"%PDF-1.4\n%%EOF\n"


def local(*parts):
    return datetime(*parts, tzinfo=ZoneInfo("Europe/Copenhagen"))


def digests(plans):
    return {plan.pk: fresh(plan).digest for plan in plans}


def states(series):
    return [night.plan.state for night in nights_of(series)]


def test_fourteen_nights_take_one_signing_and_one_validation_and_each_has_its_own_digest(crew):
    series, plans = repeat(crew, 14, la("B", **NIGHT))
    shown = digests(plans)
    services.sign(actor=crew.planner, series=series, digests=shown, password="demo")
    services.validate(actor=crew.validator, series=series, digests=digests(plans), password="demo")
    assert states(series) == [State.READY] * 14 and len(set(shown.values())) == 14
    assert dict(Signature.objects.filter(kind="plan").values_list("plan", "digest")) == shown
    assert Edition.objects.count() == 28
    assert [added(plan).starts for plan in plans] == [local(2031, 3, day, 22) for day in range(3, 17)]


@pytest.mark.parametrize(("month", "first", "hours", "said"), [(3, 28, 6, "shorter"), (10, 24, 8, "longer")])
def test_a_night_keeps_its_times_when_the_clocks_change(crew, month, first, hours, said):
    period = {"starts": local(2031, month, first, 22), "ends": local(2031, month, first + 1, 5)}
    series, _plans = repeat(crew, 3, la(**period))
    nights = nights_of(series)
    assert [night.starts for night in nights] == [local(2031, month, first + days, 22) for days in range(3)]
    assert [(night.ends - night.starts) / timedelta(hours=1) for night in nights] == [7, hours, 7]
    assert [said in night.clock_note for night in nights] == [False, True, False]
    assert not any(night.differences(nights[0]) for night in nights)


@pytest.mark.parametrize(
    ("starts", "ends", "count", "code"),
    [
        (local(2031, 3, 28, 22), local(2031, 3, 29, 2, 30), 2, "clocks_change"),
        (local(2031, 10, 25, 2, 30), local(2031, 10, 25, 5), 2, "clocks_change"),
        (local(2031, 3, 3, 22), local(2031, 3, 4, 22), 2, "nights_overlap"),
        (local(2031, 3, 3, 22), None, 2, "invalid_request"),
        (*NIGHT.values(), 0, "invalid_request"),
        (*NIGHT.values(), 61, "invalid_request"),
    ],
)
def test_nights_that_cannot_be_are_refused_and_none_is_made(crew, starts, ends, count, code):
    with refused(code):
        repeat(crew, count, la(starts=starts, ends=ends))
    assert not Plan.objects.exists() and not Series.objects.exists()


def test_one_refused_night_leaves_all_unsigned_and_is_named(crew):
    series, plans = repeat(crew, 3)
    shown = digests(plans)
    planning.edit_plan(actor=crew.coordinator, plan=plans[2], conditions=[la(speed=50, **NIGHT)])
    events = Event.objects.count()
    with refused("old_digest") as caught:
        services.sign(actor=crew.planner, series=series, digests=shown, password="demo")
    assert plans[2].number in caught.value.message
    with refused("wrong_password"):
        services.sign(actor=crew.planner, series=series, digests=digests(plans), password="wrong")
    with refused("invalid_request"):
        services.sign(actor=crew.planner, series=series, digests={plans[2].pk + 1: "x"}, password="demo")
    assert (Signature.objects.count(), Edition.objects.count(), Event.objects.count()) == (0, 0, events)

    services.sign(actor=crew.planner, series=series, digests=digests(plans[:2]), password="demo")
    assert [fresh(plan).state for plan in plans] == [State.READY, State.READY, State.DRAFT]


def test_a_validator_who_had_a_part_in_one_night_validates_none(crew):
    series, plans = repeat(crew, 2, la("B", **NIGHT))
    planning.recalculate(actor=with_roles(crew.validator, "validator", "planner"), plan=plans[1])
    services.sign(actor=crew.planner, series=series, digests=digests(plans), password="demo")
    with refused("own_plan"):
        services.validate(actor=crew.validator, series=series, digests=digests(plans), password="demo")
    assert states(series) == [State.AWAITING_VALIDATION] * 2


def test_every_way_in_which_a_night_differs_is_told(crew):
    series, plans = repeat(crew, 7, la(speed=50, **NIGHT))
    act, late = {"actor": crew.planner}, added(plans[1])
    planning.set_by_hand(plan=plans[0], relay_group="U120", position="La-L", reason="Mandskab", **act)
    period = {"starts": late.starts, "ends": late.ends + timedelta(hours=1)}
    planning.edit_plan(plan=plans[1], conditions=[la(speed=50, **period)], **act)
    attachments.attach(plan=plans[2], name="brev.pdf", content=LETTER, **act)
    period = {"starts": added(plans[3]).starts, "ends": added(plans[3]).ends}
    planning.edit_plan(plan=plans[3], conditions=[la(speed=20, cause="Andet", **period)], **act)
    nights = nights_of(series)
    told = [" ".join(night.differences(usual_night(nights))) for night in nights]
    assert "U120: “La-L” instead of “La-M”" in told[0] and "Mandskab" in told[0]
    assert told[1] == "Period: “22:00 – 06:00 (+1)” instead of “22:00 – 05:00 (+1)”."
    assert "brev.pdf" in told[2]
    assert all(each in told[3] for each in ("20 km/h", "“Andet”", "HKT enforces only 30"))
    assert told[4:] == [""] * 3
    assert "U120: " not in " ".join(nights[0].differences(nights[4], hidden={"U120"}))


def test_a_repeated_plan_is_its_own_night_and_the_others_get_its_files_and_changes_by_hand(crew):
    plan = make(crew, la(speed=50, **NIGHT))
    planning.set_by_hand(
        actor=crew.planner, plan=plan, relay_group="U120", position="La-L", reason="Mandskab"
    )
    attachments.attach(actor=crew.planner, plan=plan, name="brev.pdf", content=LETTER)
    days = [date(2031, 3, 5), date(2031, 3, 3)]
    series = copying.create_series(
        actor=crew.planner, conditions=[la(speed=50, **NIGHT)], nights=days, repeats=plan
    )
    first, second = nights_of(series)
    assert (first.plan, Plan.objects.count(), second.differences(first)) == (plan, 2, [])
    assert settings_of(second.plan)["U120"] == "La-L"

    other = copying.copy_plan(actor=crew.planner, plan=plan, conditions=[la(speed=70)])
    assert (other.order["by_hand"], [each["name"] for each in attachments_of(other)]) == ({}, ["brev.pdf"])


def test_a_copy_of_a_change_takes_the_place_of_no_la_and_a_lifting_has_no_copy(crew):
    old = added(secure(crew))
    change = conditions.change_condition(actor=crew.planner, condition=old, new=la(speed=50))
    copy = copying.copy_plan(
        actor=crew.planner, plan=change, conditions=copying.copied(copying.originals(change))
    )
    assert (added(copy).speed, added(copy).supersedes) == (50, None)
    with refused("nothing_to_copy"):
        copying.originals(lift(crew, old, to=State.DRAFT))


def test_night_two_is_switched_on_its_first_signatures_once_night_one_is_lifted(crew):
    with time_machine.travel(datetime(2031, 3, 3, 12, tzinfo=UTC)) as clock:
        crew.validator.approvals.update(valid_to=date(2032, 1, 1))
        series, (first, second) = repeat(crew, 2, la("B", **NIGHT))
        services.sign(actor=crew.planner, series=series, digests=digests([first, second]), password="demo")
        services.validate(
            actor=crew.validator, series=series, digests=digests([first, second]), password="demo"
        )
        signatures = list(second.signatures.all())
        clock.move_to(NIGHT["starts"])
        crew.carry(first)
        with refused("waiting_for_lifting"):
            crew.turn_groups(second, 1)
        clock.move_to(NIGHT["ends"])
        lift(crew, added(first))
        clock.move_to(NIGHT["starts"] + timedelta(days=1))
        second = crew.carry(second)
        assert (status(added(second)), second.version.number) == ("secured", 1)
        assert all(each.stands_on(second) for each in signatures) and settings_of(second) == settings_of(
            first
        )


def test_nights_that_are_made_and_validated_while_the_first_is_in_force_outlast_its_lifting(crew):
    with time_machine.travel(NIGHT["starts"]) as clock:
        crew.validator.approvals.update(valid_to=date(2032, 1, 1))
        first = secure(crew, la("B", **NIGHT))
        asked, days = copying.copied(copying.originals(first)), [date(2031, 3, day) for day in (3, 4, 5)]
        series = copying.create_series(actor=crew.planner, conditions=asked, nights=days, repeats=first)
        later = [night.plan for night in nights_of(series)[1:]]
        services.sign(actor=crew.planner, series=series, digests=digests(later), password="demo")
        services.validate(actor=crew.validator, series=series, digests=digests(later), password="demo")
        for days_on, (old, new) in enumerate(pairwise([first, *later])):
            clock.move_to(NIGHT["ends"] + timedelta(days_on))
            lift(crew, added(old))
            clock.move_to(NIGHT["starts"] + timedelta(days_on + 1))
            assert (crew.carry(new).version.number, status(added(new))) == (1, "secured")


def test_a_night_is_checked_again_at_its_first_switch(crew):
    _series, plans = repeat(crew, 2, to=State.READY)
    secure(crew, la(km=("12.4", "12.5"), ends=None))
    with refused("stale"):
        crew.turn_groups(plans[1], 1)
