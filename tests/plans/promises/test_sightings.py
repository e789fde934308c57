"""The newest sighting stands, and none is lost."""

from datetime import timedelta

import pytest
from django.utils import timezone

from laplan.plans.models import Deviation, State
from laplan.plans.onsite.positions import groups_in_doubt, recorded_position
from laplan.plans.record import audit
from laplan.plans.services import deviations, planning, switching
from tests.operations.support import person
from tests.plans.promises.support import deliver, last_event, read, report, tasks
from tests.plans.support import added, la, lacks, lift, make, open_alerts, refused, secure, status
from tests.register.test_paper import enter

pytestmark = pytest.mark.usefixtures("straight")


def ago(**time):
    return timezone.now() - timedelta(**time)


def test_a_technicians_older_report_does_not_undo_their_newer(crew, wait):
    condition = added(secure(crew))
    wait(minutes=5)
    deliver(crew.technician, "N-H", made_at=ago(seconds=10))
    assert deliver(crew.technician, "La-L", made_at=ago(seconds=12)).outcome == "overtaken"
    assert (recorded_position("U120"), status(condition)) == ("N-H", "unprotected")


@pytest.mark.parametrize(("found_before", "seconds"), [(True, 12), (False, 300)])
def test_an_older_switch_does_not_answer_a_newer_finding(crew, wait, found_before, seconds):
    on_plan = {"plan": make(crew, to=State.READY), "labelled": True, "logged": True}
    wait(minutes=9)
    if found_before:
        deliver(crew.technician, "N-H", kind="found", made_at=ago(minutes=8), **on_plan)
        deliver(crew.technician, "La-L", kind="switch", made_at=ago(minutes=7), **on_plan)
        deliver(crew.technician, "N-H", made_at=ago(minutes=6))
    assert deliver(crew.technician, "N-H", kind="found", made_at=ago(seconds=10), **on_plan).target == "La-L"
    late = deliver(crew.technician, "La-L", kind="switch", made_at=ago(seconds=seconds), **on_plan)
    assert (late.outcome, recorded_position("U120")) == ("overtaken", "N-H")


def test_a_devices_sequence_outranks_its_clock(crew, api):
    secure(crew)
    told = {"kind": "position", "relay_group": "U120", "device": "tablet", "seen_event": last_event()}
    api.technician.post(
        "reports/", key="b", position="N-H", sequence=8, made_at=ago(days=9).isoformat(), **told
    )
    assert (
        api.technician.post("reports/", key="a", position="La-L", sequence=7, **told)["outcome"]
        == "overtaken"
    )
    assert recorded_position("U120") == "N-H"


@pytest.mark.parametrize("days", [400, -400])
def test_a_time_that_cannot_be_true_decides_nothing(crew, days):
    secure(crew)
    assert deliver(crew.technician, "N-H", made_at=ago(days=days)).outcome == "in_doubt"
    assert (recorded_position("U120"), groups_in_doubt()) == ("N-H", {"U120": "La-L"})


def test_reports_in_unknown_order_leave_the_group_in_doubt_until_someone_looks(crew):
    condition, colleague = added(secure(crew, la(speed=70))), person("colleague", "technician")
    seen = last_event()
    deliver(colleague, "La-L", device="a", sequence=1, seen_event=seen)
    assert deliver(crew.technician, "La-H", device="b", sequence=1, seen_event=seen).outcome == "in_doubt"
    assert (recorded_position("U120"), lacks(condition)) == ("La-H", ["in_doubt", "untested"])
    assert tasks(crew.technician) == ["look"]
    assert make(crew, la(speed=70, km=("12.100", "12.200"))).groups.get(relay_group="U120").planned == "La-L"
    for deviation in Deviation.objects.filter(is_open=True):
        deviations.record_cause(actor=crew.planner, deviation=deviation, cause="Ukendt", resolution="go_back")
    assert lift(crew, condition, to=State.DRAFT).groups.get(relay_group="U120").planned == "La-L"

    deliver(colleague, "La-H", device="a", sequence=2, seen_event=last_event())
    assert (groups_in_doubt(), lacks(condition), audit.faults()) == ({}, ["untested"], [])


def test_a_queue_from_a_released_tablet_lifts_what_a_colleague_switched(crew, wait):
    lifting, colleague = lift(crew, added(secure(crew)), to=State.READY), person("colleague", "technician")
    wait(minutes=30)
    on_plan = {"plan": lifting, "labelled": True, "logged": True}
    assert deliver(colleague, "La-L", kind="found", made_at=ago(minutes=9), **on_plan).target == "N-H"
    assert deliver(colleague, "N-H", kind="switch", made_at=ago(minutes=8), **on_plan).outcome == "applied"
    assert open_alerts() == []


def test_a_raise_on_a_plan_that_was_taken_over_is_recorded_and_alerted(crew, api):
    old = added(secure(crew))
    lifting = api.technician.plan(lift(crew, old, to=State.READY))
    assert api.technician.act(lifting, "found", relay_group="U120", found="La-L")["set"] == "N-H"
    make(crew, la(km=("12.900", "13.000")), to=State.SWITCHING)
    assert status(old) != "secured"
    turned = {"relay_group": "U120", "set": "N-H", "labelled": True, "logged": True}
    assert api.technician.act(lifting, "switch", 409, **turned)["code"] == "replaced"
    assert (recorded_position("U120"), status(old)) == ("N-H", "unprotected")
    assert open_alerts() == ["found_higher", "unprotected"]


def test_a_finding_on_a_stale_plan_is_recorded(crew, api):
    stale = api.technician.plan(make(crew, la(km=("12.400", "12.500")), to=State.READY))
    secured = added(secure(crew))
    assert api.technician.act(stale, "found", 409, relay_group="U120", found="N-H")["code"] == "stale"
    assert status(secured) == "unprotected"


def test_no_paper_overrules_a_group_sighted_in_n_h(crew):
    report(crew, "U120", "N-H")
    with refused("recorded_otherwise"):
        enter(crew)


def test_a_lower_finding_that_is_corrected_leaves_no_cause_and_no_doubt(crew):
    condition = added(secure(crew, la(speed=70)))
    slip = report(crew, "U120", "La-L")
    assert report(crew, "U120", "La-H", correction=True) is None
    slip.refresh_from_db()
    assert (slip.is_open, bool(slip.withdrawn_at), Deviation.objects.count()) == (False, True, 1)
    assert (status(condition), open_alerts(), audit.faults()) == ("secured", [], [])
    assert lift(crew, condition).state == State.ACCEPTED


def test_a_higher_finding_that_is_corrected_may_have_been_true(crew):
    plan = secure(crew)
    report(crew, "U120", "N-H")
    report(crew, "U120", "La-L", correction=True)
    assert not Deviation.objects.filter(is_open=True).exists()
    assert (status(added(plan)), open_alerts()) == ("untested", ["found_higher"])
    read(crew, plan)
    assert status(added(plan)) == "secured"


def test_a_slip_on_a_plan_is_corrected_and_needs_no_note(crew):
    plan = make(crew, la(speed=70), to=State.READY)
    switching.report_found(actor=crew.technician, plan=plan, relay_group="U120", found="La-L")
    report(crew, "U120", "N-H", correction=True)
    assert (plan.deviations.count(), open_alerts()) == (0, [])
    crew.carry(plan)
    assert (recorded_position("U120"), status(added(plan))) == ("La-H", "secured")


def test_nobody_corrects_a_colleagues_finding(crew):
    secure(crew, la(speed=70))
    deviations.report_position(actor=person("colleague", "technician"), relay_group="U120", position="La-L")
    report(crew, "U120", "La-H", correction=True)
    assert Deviation.objects.filter(is_open=True).count() == 2


def test_the_switching_is_not_signed_while_an_old_copy_hangs(crew):
    old = secure(crew, la("C"))
    plan = planning.create_follow_up(actor=crew.planner, plan=old)
    plan = crew.turn_groups(crew.carry(plan, State.READY))
    signed = {"actor": crew.technician, "plan": plan, "digest": plan.digest, "password": "demo"}
    with refused("copies_left"):
        switching.sign_switching(copies_taken_down=[], **signed)
    assert switching.sign_switching(copies_taken_down=["LI-R"], **signed).state == State.AWAITING_TEST


def test_a_slip_can_be_corrected_after_its_cause_was_recorded(crew):
    condition = added(secure(crew, la(speed=70)))
    slip = report(crew, "U120", "La-L")
    deviations.record_cause(actor=crew.planner, deviation=slip, cause="Ukendt", resolution="stay")
    report(crew, "U120", "La-H", correction=True)
    assert (status(condition), tasks(crew.planner), Deviation.objects.get().holds) == ("secured", [], False)


def test_a_slip_that_is_corrected_after_the_switching_holds_up_no_lifting(crew):
    plan = make(crew, to=State.READY)
    crew.turn(plan, "U120", found="La-M")
    report(crew, "U120", "La-L", correction=True)
    assert plan.groups.get(relay_group="U120").done and Deviation.objects.get().withdrawn_at
    assert lift(crew, added(crew.carry(plan))).state == State.ACCEPTED
