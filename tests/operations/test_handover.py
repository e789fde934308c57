import re

from laplan.operations.handover import services
from laplan.operations.tasks import tick
from laplan.plans.models import Alert, Event, State
from laplan.plans.record import audit
from laplan.plans.services import alerts, deviations
from tests.api.support import Caller
from tests.operations.support import HOSTILE, hours, overdue_la, person
from tests.plans.support import added, la, lift, make, refused, secure


def shown(page):
    return re.search(r'name="shown" value="([^"]*)"', page)[1]


def section(page, name):
    return re.search(f'<section[^>]* id="{name}">.*?</section>', page, re.DOTALL)[0]


def test_a_handover_is_frozen_and_its_receiver_sees_what_has_changed(crew, straight, get, client):
    relief = person("relief", "coordinator")
    condition = added(secure(crew, la(cause=HOSTILE)))
    form = {"note": HOSTILE, "shown": shown(get(crew.coordinator, "/handover/"))}
    soon = make(crew, la(track="2", starts=hours(3)), to=State.READY)
    refusal = client.post("/handover/", form)
    assert refusal.status_code == 409
    assert f"New or changed: Due now or within 12 hours · Planned · {added(soon)}" in refusal.text
    assert "Bcc: other@example.org</textarea>" in refusal.text
    address = client.post("/handover/", form | {"shown": shown(refusal.text)})["Location"]
    assert client.post(address).status_code == 403

    assert address in get(relief, "/") and address in get(relief, "/board/")
    read = get(relief, address)
    assert "<b>x</b>" not in read and read.count("&lt;b&gt;x&lt;/b&gt;") == 2
    assert "Nothing." in section(read, "changes")
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    alerts.close_alert(actor=crew.coordinator, alert=Alert.objects.get(kind="found_higher"), note="Ringet op")
    refusal = client.post(address, {"shown": shown(read)})
    assert refusal.status_code == 409
    changes = section(refusal.text, "changes")
    assert all(
        each in changes for each in ("is-unprotected", "Nobody has acknowledged the alarm", "Ringet op")
    )
    handed_over = section(refusal.text, "in_force")
    assert all(each in handed_over for each in (f"{condition} (30 km/h", "is-secured", "Changed since"))
    assert "Changed since" not in section(read, "in_force")

    assert client.post(address, {"shown": shown(refusal.text)}).status_code == 302
    assert Event.objects.get(action="take_over_shift").username == "relief"
    make(crew, la(track="2", km=("9.000", "9.100"), starts=hours(2)), to=State.READY)
    page = get(relief, address)
    assert "Acknowledged by relief" in page and section(page, "changes").count("<li") == changes.count("<li")
    assert address not in get(relief, "/board/")
    with refused("already_acknowledged"):
        services.take_over(actor=person("third", "coordinator"), handover=services.handovers().get())
    assert audit.faults() == []


def test_the_rows_and_the_same_steps_through_the_api(crew, straight):
    giver, relief = Caller(crew.coordinator), Caller(person("relief", "coordinator"))
    overdue = added(secure(crew, overdue_la()))
    untested = make(crew, la(track="2"), to=State.AWAITING_TEST)
    make(crew, la(track="2", km=("9.000", "9.100"), starts=hours(20)), to=State.READY)
    assert "scheduler" in [each["about"] for each in giver.get("handovers/preview/")["rows"]]
    tick()
    preview = giver.get("handovers/preview/")
    assert [(each["section"], each["about"], each["id"]) for each in preview["rows"]] == [
        ("amiss", "la", added(untested).pk),
        ("in_force", "la", overdue.pk),
        ("in_force", "la", added(untested).pk),
        ("due", "la", overdue.pk),
        ("due", "plan", untested.pk),
    ]
    giver.post("handovers/", 400, note="\x07")
    given = giver.post("handovers/", 201, note="Rolig nat", shown=preview["shown"])
    assert (given["rows"], given["received_by"]) == (preview["rows"], None)
    address = f"handovers/{given['id']}/"
    Caller(crew.technician).get(address, 403)

    read = relief.get(f"{address}changes/")
    lift(crew, overdue)
    refusal = relief.post(f"{address}acknowledge/", 409, shown=read["shown"])
    assert f"No longer there: In force now · {overdue}" in str(refusal)
    changes = relief.get(f"{address}changes/")["changes"]
    assert [each["before"]["id"] for each in changes if not each["after"]] == [overdue.pk] * 2
    assert relief.post(f"{address}acknowledge/")["received_by"] == "relief"
    assert relief.rows("handovers/", acknowledged="false") == []
    assert relief.get(address)["rows"] == preview["rows"]


def test_the_routes_to_test_are_folded_and_the_other_lacks_are_not(crew, straight, get):
    make(crew, to=State.AWAITING_TEST)
    amiss = section(get(crew.coordinator, "/handover/"), "amiss")
    before, folded, after = re.split("</?details", amiss)
    assert "These routes are to be tested" in folded and "are to be tested" not in before + after
    assert "has not accepted" in before
