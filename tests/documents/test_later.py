"""A backup is restored from before a plan was switched. Its PDFs are all that is left of that plan."""

from datetime import timedelta
from io import BytesIO

import pytest
from django.core.management import call_command
from django.db import transaction

from laplan.accounts import links, passwords, tokens
from laplan.documents import certificates, copies, keys, later, tasks
from laplan.documents.services import newest_pdf
from laplan.documents.verification import verify_pdf
from laplan.operations.la_list.days import today
from laplan.operations.la_list.selectors import day_list
from laplan.operations.la_list.services import issue_list
from laplan.plans.models import Alert, Plan, State
from laplan.plans.record import lost
from laplan.plans.services import alerts, deviations, planning
from laplan.plans.services.restores import record_restore
from tests.api.support import Caller
from tests.plans.support import added, la, make, refused

pytestmark = pytest.mark.usefixtures("straight")


@pytest.fixture(autouse=True)
def _own_folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path


def files():
    return {path.name: path.read_bytes() for path in copies.folder().rglob("*.pdf")}


def copy_newest(plan):
    tasks.make_document(plan.editions.last().pk)


def named(content):
    file = BytesIO(content)
    file.name = "plan.pdf"
    return file


def test_copies_keep_their_numbers_and_lead_to_the_groups(crew, client):
    half_done = make(crew, la(km=("9.000", "9.100")), to=State.READY)
    backup = transaction.savepoint()
    copy_newest(half_done)
    went_on = crew.carry(half_done)
    gone = make(crew, la(track="2"), to=State.READY)
    for plan in (went_on, gone):
        copy_newest(plan)
    last_edition, lost_la = went_on.editions.last().number, added(gone).pk
    groups = {
        group for plan in (went_on, gone) for group in plan.groups.values_list("relay_group", flat=True)
    }
    (copies.folder() / f"laplan-{gone.year}-0007-udgave-1.pdf").write_bytes(b"damaged")
    before = files()
    transaction.savepoint_rollback(backup)

    record_restore()
    for _again in range(2):
        later.take_in_copies(copies.folder())
    assert [pdf["number"][5:] for pdf in lost.loss().pdfs] == ["0007", "0001", "0002"]
    assert set(lost.loss().unsighted) == groups
    client.force_login(crew.coordinator)
    assert 'href="/documents/restored/"' in client.get("/board/").text
    page = client.get("/documents/restored/").text
    assert all(f"<td>{group}</td>" in page for group in groups)
    assert "km 12.050–12.350" in page

    new = make(crew, la(track="2"))
    assert (new.serial, new.pk > gone.pk, added(new).pk > lost_la) == (8, True, True)
    copy_newest(half_done := Plan.objects.get(pk=half_done.pk))
    planning.cancel(actor=crew.planner, plan=half_done, reason="Ukendt status")
    assert [each.number for each in half_done.editions.all()] == [1, last_edition + 1]
    assert files().items() > before.items()
    call_command("check_record")

    closing = {"actor": crew.coordinator, "alert": Alert.objects.get(kind="record_gap"), "note": "Set efter"}
    with refused("still_unprotected"):
        alerts.close_alert(**closing)
    for group in groups:
        deviations.report_position(actor=crew.technician, relay_group=group, position="N-H")
    assert alerts.close_alert(**closing).closed_at


def test_a_coordinator_adds_a_pdf_that_someone_holds(crew, client):
    backup = transaction.savepoint()
    gone = make(crew, to=State.READY)
    content, settings = newest_pdf(gone).content, dict(gone.groups.values_list("relay_group", "planned"))
    transaction.savepoint_rollback(backup)
    assert (
        Caller(crew.coordinator).upload("restores/later-pdf/", 409, file=named(content))["code"]
        == "not_restored"
    )

    record_restore()
    api = Caller(crew.coordinator)
    assert api.get("restores/last/")["groups"] == []
    alerts.close_alert(actor=crew.coordinator, alert=Alert.objects.get(), note="Intet mangler")
    assert api.upload("restores/later-pdf/", 400, file=named(content + b" "))["code"] == "extended"
    client.force_login(crew.coordinator)
    assert client.post("/documents/restored/", {"file": named(content)}).status_code == 302
    answer = api.upload("restores/later-pdf/", file=named(content))
    assert {each["relay_group"]: each["on_paper"] for each in answer["groups"]} == settings
    assert [alert.kind for alert in Alert.objects.open()] == ["record_gap"]


def numbers_on(day):
    listed = day_list(day)
    return [row.number for row in (*listed.rows, *listed.corrections)]


def restore(backup, *plans):
    for plan in plans:
        copy_newest(plan)
    transaction.savepoint_rollback(backup)
    record_restore()
    later.take_in_copies(copies.folder())


def test_a_lost_lists_numbers_are_not_given_again(crew):
    day = today() + timedelta(days=1)
    plan = make(crew, to=State.READY)
    backup = transaction.savepoint()
    gone = make(crew, la(track="2"), to=State.READY)
    issue_list(actor=crew.coordinator, day=day)
    assert [number[1:] for number in numbers_on(day)] == ["001", "002"]
    restore(backup, plan, gone)

    issue_list(actor=crew.coordinator, day=day)
    assert numbers_on(day) == [f"{day.isoweekday()}003"]
    assert [number[1:] for number in numbers_on(today())] == ["001"]


def test_a_lost_corrections_letter_is_not_given_again(crew):
    make(crew, to=State.READY)
    issue_list(actor=crew.coordinator, day=today())
    issued, backup = numbers_on(today()), transaction.savepoint()
    gone = crew.carry(make(crew, la(track="2"), to=State.READY))
    assert numbers_on(today()) == [*issued, "a"]
    restore(backup, gone)

    for km in (("9.000", "9.100"), ("13.000", "13.100")):
        make(crew, la(track="2", km=km), to=State.READY)
    assert numbers_on(today()) == [*issued, "b", "c"]
    call_command("check_record")


def test_a_restore_ends_sessions_tokens_and_links(people, client):
    client.force_login(people.planner)
    secret, link = tokens.issue_token(user=people.planner)[1], links.reset_path(people.validator)
    record_restore()
    assert client.get("/accounts/me/").status_code == 302
    assert tokens.user_for_token(secret) is None
    assert passwords.user_for_reset(user_id=people.validator.pk, token=link.split("/")[-2]) is None


def test_a_pdf_is_still_ours_when_the_keys_are_lost_until_its_seal_is_distrusted(crew, settings, tmp_path):
    content = newest_pdf(make(crew, to=State.READY)).content
    settings.KEY_DIR = tmp_path / "keys"
    keys.make_seal("New")
    verdict = verify_pdf(content)
    assert verdict.current
    call_command("check_record", seals=True)
    call_command("distrust_seal", verdict.seal.fingerprint)
    assert verify_pdf(content).code == "foreign"
    assert not certificates.distrust(verdict.seal.fingerprint)
