import re

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from laplan.operations.overview import board
from laplan.operations.overview.board import Why
from laplan.plans.models import Alert, AlertKind, Notification, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services import deviations
from tests.operations.support import HOSTILE, fail_test, hours, overdue_la, person, row, uninspected_lock
from tests.plans.support import added, la, lift, make, secure


def test_a_la_shows_each_status_at_once_and_is_flagged_overdue_throughout(crew, straight, get):
    plan = make(crew, overdue_la(cause=HOSTILE))
    condition = added(plan)

    def shown():
        page = get(crew.coordinator, "/board/")
        assert "<b>x</b>" not in page
        badges = re.findall(r"badge is-(\w+)", row(page, condition))
        assert set(re.findall(r'data-status="(\w+)"', page)) == {badges[0]}
        return badges

    assert "No La is in force" in get(crew.coordinator, "/board/")
    crew.sign(plan)
    assert shown() == ["unprotected", "planned"]
    assert "Its period is over, and it was never switched." in get(crew.coordinator, "/board/")
    crew.carry(plan, State.SWITCHING)
    assert shown() == ["unprotected", "switching", "overdue"]
    crew.switch(plan)
    assert shown() == ["untested", "overdue"]
    crew.accept(plan)
    assert shown() == ["overdue"]
    found = deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    assert shown() == ["unprotected", "overdue"]
    deviations.record_cause(actor=crew.planner, deviation=found, cause="Udvekslet", resolution="go_back")
    lifting = lift(crew, condition, to=State.SWITCHING)
    assert shown() == ["unprotected", "lifting", "overdue"]
    crew.carry(lifting)
    assert "No La is in force" in get(crew.coordinator, "/board/refresh/")


def test_the_clock_alone_makes_a_la_overdue_on_the_board(crew, straight, get, monkeypatch):
    condition, later = added(secure(crew)), hours(49)
    assert "is-secured" in row(get(crew.coordinator, "/board/"), condition)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert "is-overdue" in row(get(crew.coordinator, "/board/"), condition)


def test_every_switched_group_has_one_reason(crew, straight, get):
    plan = secure(crew)
    for group, resolution in (("D80", None), ("D90", "stay"), ("D100", "go_back")):
        found = deviations.report_position(actor=crew.technician, relay_group=group, position="La-M")
        if resolution:
            deviations.record_cause(
                actor=crew.planner, deviation=found, cause="Kabelfejl", resolution=resolution
            )
    assert [(each.why, set(each.groups), each.plan) for each in board.switched_groups()] == [
        (Why.OPEN_CAUSE, {"D80"}, None),
        (Why.TO_STAY, {"D90"}, None),
        (Why.STRAY, {"D100"}, None),
        (Why.PLAN, set(plan.groups.values_list("relay_group", flat=True)), plan),
    ]
    page = get(crew.coordinator, "/board/")
    assert all(f"<span>{group} " in page for group in recorded_positions())
    assert "Kabelfejl" in page
    assert "står omskifteren i afvigende stilling La-M" in page


def test_a_technician_is_not_shown_a_group_before_finding_it(crew, straight, get):
    lift(crew, added(secure(crew)), to=State.READY)
    for address in ("/board/", "/archive/past/"):
        assert "U120" in get(crew.validator, address)
        assert "U120" not in get(crew.technician, address)
    assert "U120" not in get(crew.technician, "/archive/past/", export="csv")


def test_only_the_coordinator_closes_an_alert_and_a_refusal_keeps_the_note(crew, straight, get, client):
    secure(crew)
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    found, exposed = (
        f"/board/alerts/{Alert.objects.get(kind=kind).pk}/"
        for kind in (AlertKind.FOUND_HIGHER, AlertKind.UNPROTECTED)
    )
    assert found in get(crew.coordinator, "/board/")
    assert exposed not in get(crew.coordinator, "/board/")
    assert "What was done?" not in get(crew.coordinator, exposed)
    assert found not in get(crew.planner, "/board/")
    assert client.post(found, {"note": "Set"}).status_code == 403

    client.force_login(crew.coordinator)
    assert client.post(found, {"note": " "}).status_code == 400
    refused = client.post(exposed, {"note": "Tog standset"})
    assert refused.status_code == 409
    assert 'value="Tog standset"' in refused.text
    assert found not in client.post(found, {"note": "Tog standset"}, follow=True).text
    assert Alert.objects.get(kind=AlertKind.FOUND_HIGHER).closing_note == "Tog standset"


def test_the_coordinator_sees_who_has_not_acknowledged_a_replacement(crew, straight, get, client):
    secure(crew)
    secure(crew, la(km=("12.400", "12.500")))
    notification = Notification.objects.get(recipient=crew.technician, kind="replaced")
    Notification.objects.update(sent_at=timezone.now())
    assert "See who" in get(crew.coordinator, "/board/")
    assert crew.technician.phone in get(crew.coordinator, "/notifications/others/")
    assert client.post("/notifications/acknowledge/", {"ids": notification.pk}).status_code == 403
    assert client.post("/notifications/acknowledge/", {"ids": "x"}).status_code == 400

    assert "has been replaced" in get(crew.technician, "/notifications/")
    assert client.get("/notifications/others/").status_code == 403
    client.post("/notifications/acknowledge/", {"ids": notification.pk})
    assert "has been replaced" not in get(crew.technician, "/notifications/")
    assert "has been replaced" in get(crew.technician, "/notifications/", all="")
    assert crew.technician.phone not in get(crew.coordinator, "/notifications/others/")


def test_news_does_not_bury_an_alert(crew, straight):
    fail_test(crew, make(crew, to=State.AWAITING_TEST))
    make(crew, la(track="2"), to=State.READY)
    assert [each.kind for each in board.to_acknowledge(crew.coordinator)] == ["alert", "signed", "signed"]


def test_the_number_of_queries_does_not_grow_with_the_data(crew, training, client):
    everyone = person("all", "planner", "validator", "technician", "stationmaster", "coordinator", "admin")
    client.force_login(everyone)

    def fill(track, points):
        def at(km, **more):
            return la(line="85", track=track, km=(f"{km}.100", f"{km}.200"), **more)

        lift(crew, added(secure(crew, at(2))))
        plan = secure(crew, at(8, starts=hours(-5), ends=hours(-1)))
        deviations.report_position(
            actor=crew.technician, relay_group=plan.groups.last().relay_group, position="N-H"
        )
        make(crew, at(26, type="C"), to=State.AWAITING_TEST)
        make(crew, at(14, type="B"), to=State.AWAITING_VALIDATION)
        make(crew, at(33), to=State.SWITCHING)
        make(crew, at(36), to=State.READY)
        uninspected_lock(crew, points, days=8)

    def count(address):
        client.get(address)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address).status_code == 200
        assert not any("content" in each["sql"] for each in queries)
        assessments = sum('MIN("plans_condition"."in_force_at")' in each["sql"] for each in queries)
        assert assessments == (address in pages[:3])
        return len(queries)

    pages = ("/", "/board/", "/archive/past/", "/archive/", "/notifications/", "/notifications/others/")
    fill("1", "Gre01")
    before = [count(address) for address in pages]
    fill("2", "Gre02")
    assert [count(address) for address in pages] == before
    assert client.get("/board/").text.count('"badge warn">Inspection overdue') == 2
