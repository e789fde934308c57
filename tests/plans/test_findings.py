"""What is no deviation and no alarm: a lifting, a group put back, a colleague, a plan replaced, a slip."""

import pytest

from laplan.plans.models import Alert, Deviation, Notification, State
from laplan.plans.onsite.offline_answers import prospects
from laplan.plans.onsite.positions import recorded_position, recorded_positions
from laplan.plans.services import deviations, switching
from laplan.plans.texts import say
from tests.documents.support import words_of
from tests.operations.support import person
from tests.plans.promises.support import deliver, last_event, report
from tests.plans.support import added, la, lift, make, open_alerts, refused, secure, status

pytestmark = pytest.mark.usefixtures("straight")


def on(plan, actor, kind, position, group="U120", **more):
    return deliver(actor, position, group, kind=kind, plan=plan, labelled=True, logged=True, **more)


def why(plan, group, found):
    return prospects(plan, list(plan.groups.all()))[group][found].why


def test_in_a_lifting_a_group_found_as_recorded_is_no_deviation(crew):
    lifting = lift(crew, added(secure(crew)))
    assert not Deviation.objects.exists()
    assert not crew.stationmaster.notifications.filter(kind="deviation").exists()
    assert "afvigende stilling" not in words_of(lifting.editions.last())


def test_a_corrected_slip_leaves_no_deviation_in_the_paper_and_no_news_of_one(crew):
    lifting = lift(crew, added(secure(crew)), to=State.READY)
    on(lifting, crew.technician, "found", "N-H")
    deliver(crew.technician, "La-L", correction=True)
    assert on(lifting, crew.technician, "found", "La-L").target == "N-H"
    news = Notification.objects.filter(kind="deviation", outdated_at=None)
    assert ["afvigende" in say(each.text) for each in news] == [False]
    paper = words_of(crew.carry(lifting).editions.last())
    assert "afvigende stilling" not in paper and "Sikringsteknikeren har trukket meldingen tilbage" in paper
    assert (open_alerts(), Deviation.objects.filter(is_open=True).count()) == (["found_higher"], 0)


def test_an_expected_finding_that_is_corrected_is_a_correction_and_one_deviation(crew):
    plan = make(crew, to=State.READY)
    on(plan, crew.technician, "found", "N-H")
    deliver(crew.technician, "N-M", correction=True)
    on(plan, crew.technician, "found", "N-M")
    assert list(plan.deviations.values_list("found", "is_open")) == [("N-M", True)]
    assert plan.events.get(action="correction").before == {"position": "N-H"}


def test_a_lifting_raises_a_group_that_it_held_down_for_a_slip(crew):
    lifting = lift(crew, added(secure(crew, la(speed=70))), to=State.READY)
    crew.turn(lifting, "U120", found="La-L")
    report(crew, "U120", "La-L", correction=True)
    crew.carry(lifting)
    assert recorded_positions() == {}


@pytest.mark.parametrize("found", ["N-H", "La-L"])
def test_putting_a_group_back_opens_no_second_deviation_and_nothing_can_stay(crew, client, found):
    condition = added(secure(crew, la(speed=70)))
    deviation = report(crew, "U120", found)
    assert report(crew, "U120", "La-H") is None
    assert (Deviation.objects.get().is_open, status(condition)) == (True, "untested")
    assert open_alerts() == ["found_higher"]
    with refused("cannot_stay"):
        deviations.record_cause(actor=crew.planner, deviation=deviation, cause="Fejl", resolution="stay")
    client.force_login(crew.planner)
    form = client.get(f"/plans/deviations/{deviation.pk}/").content.decode()
    assert 'value="stay"' not in form and 'value="go_back"' in form


def test_raising_a_group_that_was_to_stay_is_a_new_deviation(crew):
    staying = report(crew, "D80", "La-M")
    deviations.record_cause(actor=crew.planner, deviation=staying, cause="Fejl", resolution="stay")
    assert report(crew, "D80", "N-H").is_open


@pytest.mark.step_by_step
def test_a_report_that_agrees_with_a_colleagues_is_no_alarm_whatever_has_become_of_the_plan(crew):
    plan, colleague = make(crew, to=State.READY), person("colleague", "technician")
    offline = {"device": "b", "seen_event": last_event()}
    on(plan, crew.technician, "found", "N-H")
    answers = [on(plan, colleague, "found", "N-H", sequence=1, **offline)]
    on(plan, crew.technician, "switch", "La-L", seen_event=last_event())
    answers.append(on(plan, colleague, "switch", "La-L", sequence=2, **offline))
    crew.carry(plan)
    answers.append(on(plan, colleague, "found", "La-L", "U118", sequence=3, **offline))
    assert [each.outcome for each in answers] == ["applied"] * 3
    assert (Alert.objects.count(), Deviation.objects.count(), status(added(plan))) == (0, 0, "secured")
    assert on(plan, colleague, "found", "La-M").outcome == "stray"


@pytest.mark.parametrize("looked_at_since", [False, True])
def test_a_plan_replaced_while_its_technician_was_offline_is_the_cause(crew, looked_at_since):
    old = make(crew, la(speed=70), to=State.SWITCHING)
    offline = {"device": "a", "seen_event": last_event()}
    new = make(crew, to=State.SWITCHING)
    if looked_at_since:
        on(new, person("colleague", "technician"), "found", "N-H")
    on(old, crew.technician, "found", "N-H", sequence=1, **offline)
    on(old, crew.technician, "switch", "La-H", sequence=2, **offline)
    deviation = Deviation.objects.get(relay_group="U120")
    assert (deviation.is_open, deviation.cause_plan) == (False, old)
    assert old.number in deviation.cause and new.number in deviation.cause
    assert on(old, crew.technician, "switch", "La-L", "U118", sequence=3, **offline).outcome == "stray"
    assert Deviation.objects.get(relay_group="U118").is_open  # The old plan never ordered that.
    assert status(added(crew.carry(new))) == "secured"


def test_a_raise_on_a_replaced_lifting_has_its_cause_and_still_alerts(crew):
    lifting = lift(crew, added(secure(crew)), to=State.READY)
    switching.report_found(actor=crew.technician, plan=lifting, relay_group="U120", found="La-L")
    make(crew, la(km=("12.900", "13.000")), to=State.SWITCHING)
    with refused("replaced"):
        crew.turn(lifting, "U120")
    assert (recorded_position("U120"), Deviation.objects.get(found="N-H").cause_plan) == ("N-H", lifting)
    assert open_alerts() == ["found_higher", "unprotected"]


def test_each_group_that_is_left_as_it_stands_has_a_reason(crew):
    first = make(crew, la(speed=70), to=State.READY)
    assert [why(first, "U120", each) for each in ("N-H", "La-H", "La-L")] == [
        None,
        "as_planned",
        "never_raised",
    ]
    crew.carry(first)
    secure(crew, la(speed=70, km=("12.700", "12.800")))
    staying = report(crew, "U118", "La-L")
    deviations.record_cause(actor=crew.planner, deviation=staying, cause="Fejl", resolution="stay")
    lifting = lift(crew, added(first), to=State.READY)
    asked = [("U122", "La-H"), ("U122", "La-L"), ("U118", "La-L")]
    assert [why(lifting, *each) for each in asked] == ["still_needed", "open_cause", "to_stay"]
