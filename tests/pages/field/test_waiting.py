"""The pages that a device stores before they are opened."""

from django.test import Client
from django.urls import reverse

from laplan.plans.models import Event, State
from laplan.plans.services import deviations, planning
from tests.plans.support import added, la, lift, make, secure

FOR_STORING = {"X-For-Storing": "yes"}


def listed(client):
    return client.get(reverse("field:waiting")).json()


def changed(before, after):
    return {url for url, event in after.items() if event > before.get(url, -1)}


def test_a_device_is_told_which_pages_wait_and_fetches_only_those_that_changed(technician, crew):
    make(crew, la(km=("9.000", "9.010"), track="2"))
    plan = make(crew, to=State.SWITCHING)
    rows = list(plan.groups.all())
    own = {reverse(name, args=[plan.pk]) for name in ("field:plan", "testing:sheet")}
    houses = {reverse("field:house", args=[row.relay_house]) for row in rows}
    groups = {row.relay_group: reverse("field:group", args=[row.relay_group]) for row in rows}
    answer = technician.get(reverse("field:waiting"))
    first, same = answer.json()["store"], {"If-None-Match": answer["ETag"]}
    assert set(first) == {reverse("field:device"), *own, *houses, *groups.values()}
    assert technician.get(reverse("field:waiting"), headers=same).status_code == 304

    row = next(row for row in rows if not row.done)
    crew.turn(plan, row.relay_group)
    second = technician.get(reverse("field:waiting"), headers=same).json()["store"]
    house = reverse("field:house", args=[row.relay_house])
    assert changed(first, second) == {*own, house, groups[row.relay_group]}

    deviations.report_position(actor=crew.technician, relay_group="D80", position="N-M")
    assert changed(second, listed(technician)["store"]) == {house}


def test_a_plan_that_has_ceased_to_wait_is_only_renewed(technician, crew):
    plan = make(crew, to=State.READY)
    url, before = reverse("field:plan", args=[plan.pk]), listed(technician)["store"]
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    after = listed(technician)
    assert list(after["store"]) == [reverse("field:device")]
    assert after["renew"][url] > before[url]
    assert changed(before, after["renew"]) == set(before) - {reverse("field:device")}


def test_the_list_is_for_technicians_and_is_never_taken_for_anothers(technician, crew):
    version = {"If-None-Match": technician.get(reverse("field:waiting"))["ETag"]}
    other = Client()
    other.force_login(crew.planner)
    assert other.get(reverse("field:waiting"), headers=version).status_code == 403
    crew.planner.roles.append("technician")
    crew.planner.save()
    assert other.get(reverse("field:waiting"), headers=version).json()["user"] == str(crew.planner.pk)


def test_storing_a_page_changes_nothing_and_shows_no_position_that_is_to_be_found(technician, crew):
    plan = lift(crew, added(secure(crew)), to=State.READY)
    events = Event.objects.count()
    for url, event in listed(technician)["store"].items():
        page = technician.get(url, headers=FOR_STORING)
        assert page["X-Keep-On-Device"] == str(crew.technician.pk)
        assert int(page["X-Shown-Event"]) >= event
        assert "position-la-l" not in page.text
    assert Event.objects.count() == events
    stored = technician.get(reverse("field:plan", args=[plan.pk]), headers=FOR_STORING)
    assert stored.context["state"]["checked"]


def test_storing_a_page_leaves_a_message_for_the_next_that_is_shown(technician, crew):
    plan = crew.turn_groups(make(crew, to=State.READY))
    technician.post(reverse("field:sign", args=[plan.pk]), {"digest": plan.digest, "password": "demo"})
    url = reverse("testing:sheet", args=[plan.pk])
    assert "The switching is signed" not in technician.get(url, headers=FOR_STORING).text
    assert "The switching is signed" in technician.get(url).text
