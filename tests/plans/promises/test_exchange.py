"""A relay group is exchanged (Note 11.3-1)."""

import pytest
from django.utils import timezone

from laplan.demo.rehearsal import fresh
from laplan.hkt.model import Position
from laplan.plans.evidence import assessments
from laplan.plans.models import Deviation, State
from laplan.plans.onsite.due import position_due
from laplan.plans.onsite.offline_answers import prospects
from laplan.plans.onsite.positions import recorded_position
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record import audit
from laplan.plans.services import deviations, exchange, planning, switching
from tests.documents.support import as_released, words_of
from tests.operations.support import person
from tests.plans.promises.support import deliver, last_event, read, report, tasks
from tests.plans.support import added, la, lacks, lift, make, open_alerts, refused, secure, status
from tests.register.test_paper import enter

pytestmark = pytest.mark.usefixtures("straight")


def swap(crew, came, group="U120"):
    return exchange.report_exchange(actor=crew.technician, relay_group=group, found=came)


def set_new(crew, position, group="U120", **more):
    done = {"labelled": True, "logged": True, **more}
    exchange.report_new_group_set(actor=crew.technician, relay_group=group, position=position, **done)


def test_a_group_that_came_in_normal_is_red_until_it_is_set_and_untested_until_a_train_has_run(crew, api):
    plan = secure(crew)
    condition = added(plan)
    assert api.technician.post("exchanges/", relay_group="U120", found="N-H")["set"] == "La-L"
    meanwhile = timezone.now()
    assert (status(condition), open_alerts()) == ("unprotected", ["unprotected"])
    assert (tasks(crew.technician), tasks(crew.planner)) == (["look"], [])
    api.technician.post("exchanges/set/", relay_group="U120", set="La-L", labelled=True, logged=True)
    assert (lacks(condition), open_alerts(), tasks(crew.stationmaster)) == (["untested"], [], ["retest"])
    read(crew, plan)
    assert (status(condition), Deviation.objects.count(), audit.faults()) == ("secured", 0, [])
    assert not assessments([condition], meanwhile, past=True)[condition.pk].protected
    assert "Den nye gruppe er stillet i La-L" in words_of(plan.editions.last())


@pytest.mark.parametrize("basis", ["evidence", "released"])
def test_no_test_or_signature_outlasts_an_exchange_even_if_the_group_came_right(crew, basis):
    plan = secure(crew)
    if basis == "released":
        as_released(plan)
    swap(crew, "La-L")
    assert (lacks(added(plan)), open_alerts()) == (["exchanged", "untested"], [])
    read(crew, plan)
    assert lacks(added(plan)) == ["exchanged"]
    set_new(crew, "La-L")
    assert lacks(added(plan)) == ["untested"]
    read(crew, plan)
    assert status(added(plan)) == "secured"


def test_a_la_from_paper_has_no_sheet_so_a_follow_up_plan_tests_it(crew):
    plan = enter(crew)
    set_new(crew, swap(crew, "N-H"))
    assert (lacks(added(plan)), open_alerts()) == (["untested"], ["untested"])
    crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (status(added(plan)), open_alerts()) == ("secured", [])


def test_the_position_due_is_never_higher_than_recorded_or_needed(crew):
    secure(crew, la(speed=70))
    report(crew, "U120", "N-H")
    staying = report(crew, "U118", "La-L")
    deviations.record_cause(actor=crew.planner, deviation=staying, cause="Fejl", resolution="stay")
    assert [swap(crew, "N-H", group) for group in ("U120", "U118", "D80")] == ["La-H", "La-L", "N-H"]
    assert (swap(crew, "N-M", "U118"), Deviation.objects.get(pk=staying.pk).holds) == ("La-L", True)


@pytest.mark.step_by_step
def test_a_group_that_came_lower_goes_back_to_what_was_recorded_with_no_alert(crew):
    assert swap(crew, "La-M", "D80") == "N-H"
    set_new(crew, "N-H", "D80")
    assert (recorded_position("D80"), open_alerts(), Deviation.objects.count()) == ("N-H", [], 0)


def test_a_refused_setting_is_recorded_and_the_exchange_goes_on(crew):
    condition = added(secure(crew))
    swap(crew, "N-H")
    with refused("wrong_position"):
        set_new(crew, "La-M")
    assert (recorded_position("U120"), position_due("U120")) == ("La-M", "La-L")
    with refused("not_labelled"):
        set_new(crew, "La-L", labelled=False)
    assert (lacks(condition), Deviation.objects.count()) == (["exchanged", "untested"], 0)
    assert deliver(crew.technician, "N-H", kind="exchange_set").outcome == "stray"
    assert open_alerts() == ["found_higher", "stray_report", "unprotected"]


def test_on_a_plan_under_way_the_group_and_its_tests_go_back(crew):
    plan = crew.test(make(crew, to=State.AWAITING_TEST))
    assert swap(crew, "La-L") == "La-L"
    assert (fresh(plan).state, [route.passed for route in current_sheet(plan)]) == (
        State.SWITCHING,
        [True, True, False],
    )
    set_new(crew, "La-L")
    assert plan.number in exchange.what_follows("U120")
    assert (status(added(crew.carry(plan))), Deviation.objects.count()) == ("secured", 0)


def test_a_plan_sets_a_new_group_no_higher_than_the_old_one_stood(crew):
    plan = make(crew, la(speed=70), to=State.READY)
    crew.turn(plan, "U120", found="La-L")
    swap(crew, "N-H")
    foretold = prospects(plan, list(plan.groups.all()))["U120"][Position.N_H].target
    row = switching.report_found(actor=crew.technician, plan=plan, relay_group="U120", found="N-H")
    assert (foretold, row.target) == ("La-L", "La-L")
    assert status(added(crew.carry(plan))) == "secured"


def test_during_a_lifting_only_what_it_has_raised_is_due_in_normal(crew):
    lifting = lift(crew, added(secure(crew)), to=State.READY)
    crew.turn(lifting, "U118")
    assert (swap(crew, "La-L", "U118"), swap(crew, "N-H")) == ("N-H", "La-L")
    assert "unprotected" in open_alerts()


def test_a_queued_exchange_that_a_colleague_contradicts_still_voids_the_tests(crew):
    plan, colleague = secure(crew), person("colleague", "technician")
    queued = {"device": "a", "seen_event": last_event(), "labelled": True, "logged": True}
    deliver(colleague, "La-L")
    assert deliver(crew.technician, "N-H", kind="exchange", sequence=1, **queued).outcome == "in_doubt"
    assert deliver(crew.technician, "La-L", kind="exchange_set", sequence=2, **queued).outcome == "applied"
    assert (recorded_position("U120"), lacks(added(plan))) == ("La-L", ["untested"])
