"""One stored PDF for each edition, whatever fails or races."""

import hashlib
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from laplan.documents import copies, services, tasks
from laplan.documents.models import Attempt, Bookmark, Document
from laplan.plans.models import Edition, State
from tests.database import thawed
from tests.documents.support import short_la
from tests.plans.support import make, refused


@pytest.fixture(autouse=True)
def own_folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path


@pytest.fixture
def plan(crew, straight):
    return make(crew, short_la(), to=State.READY)


@contextmanager
def full_store():
    table = Document._meta.db_table
    if connection.vendor == "postgresql":
        block = f"ALTER TABLE {table} ADD CONSTRAINT no_room CHECK (false) NOT VALID"
        unblock = f"ALTER TABLE {table} DROP CONSTRAINT no_room"
    else:
        block = f"CREATE TRIGGER no_room BEFORE INSERT ON {table} BEGIN SELECT RAISE(ABORT, 'full'); END"
        unblock = "DROP TRIGGER no_room"
    with connection.cursor() as cursor:
        cursor.execute(block)
        yield
        cursor.execute(unblock)


def test_a_signature_orders_its_pdf_for_after_the_commit(
    crew, straight, inline_tasks, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        plan = make(crew, short_la(), to=State.READY)
        assert not Document.objects.exists()
    document = plan.editions.get().document
    tasks.make_document(document.edition_id)
    pdf = services.newest_pdf(plan)
    assert pdf.content == bytes(document.content) == (copies.folder() / document.path).read_bytes()
    assert pdf.sha256 == document.sha256 == hashlib.sha256(pdf.content).hexdigest()


def test_pages_serve_the_newest_and_earlier_editions_byte_for_byte(client, crew, plan):
    client.force_login(crew.technician)
    first = client.get(reverse("documents:pdf", args=[plan.pk]))
    assert first["Content-Type"] == "application/pdf"
    assert first["Content-Disposition"] == f'inline; filename="laplan-{plan.number}-udgave-1.pdf"'
    crew.switch(plan)
    assert "udgave-2" in client.get(reverse("documents:pdf", args=[plan.pk]))["Content-Disposition"]
    assert client.get(reverse("documents:edition", args=[plan.pk, 1])).content == first.content
    for number in (0, 3, 10**30):
        assert client.get(reverse("documents:edition", args=[plan.pk, number])).status_code == 404


def test_the_database_refuses_changes_and_the_check_finds_those_forced_on_it(plan):
    content = services.newest_pdf(plan).content
    for change in (lambda: Document.objects.update(content=b"x"), Document.objects.all().delete):
        with pytest.raises(DatabaseError, match="never changes"), transaction.atomic():
            change()
    call_command("check_record", seals=True)
    forged = content.replace(b"%PDF-1.7", b"%PDF-1.6")
    with thawed():
        Document.objects.update(content=forged)
    with pytest.raises(CommandError, match=f"PDF of edition 1 of plan {plan} has been changed"):
        call_command("check_record")
    with thawed():
        Document.objects.update(sha256=hashlib.sha256(forged).hexdigest())
    with pytest.raises(CommandError, match="does not bear its seal"):
        call_command("check_record", seals=True)


FORGERIES = {
    "event": lambda edition: edition.events[0].update(name="Another"),
    "dropped event": lambda edition: edition.events.pop(),
    "state": lambda edition: edition.progress.update(state="accepted"),
    "signer": lambda edition: edition.progress["signatures"][0].update(initials="XYZ"),
}


@pytest.mark.parametrize("forge", FORGERIES.values(), ids=FORGERIES)
def test_the_check_finds_an_edition_that_differs_from_the_chain(plan, forge):
    edition = plan.editions.get()
    forge(edition)
    with thawed():
        edition.save()
    with pytest.raises(CommandError, match=f"Edition 1 of plan {plan} is not what the chain says"):
        call_command("check_record")


@pytest.mark.parametrize("number", [1, 2])
def test_the_check_finds_a_missing_edition(crew, plan, number):
    crew.switch(plan)
    call_command("check_record")
    with thawed():
        plan.editions.filter(number=number).delete()
    with pytest.raises(CommandError, match=f"An edition of plan {plan} is missing"):
        call_command("check_record")


def test_a_failing_store_hands_out_nothing_and_catches_up(client, crew, plan):
    client.force_login(crew.planner)
    with full_store():
        answer = client.get(reverse("documents:pdf", args=[plan.pk]))
    assert answer.status_code == 503
    assert "signatures are safe" in answer.text
    tasks.catch_up()
    assert (Document.objects.count(), Attempt.objects.count(), tasks.owed()) == (1, 0, [])


def test_without_a_seal_key_the_signature_stands_and_the_pdf_is_owed(plan, settings, tmp_path):
    settings.KEY_DIR = tmp_path / "no-keys"
    with refused("pdf_unavailable"):
        services.newest_pdf(plan)
    assert plan.signatures.count() == 1
    assert tasks.owed() == [plan.editions.get().pk]


def test_an_edition_that_cannot_be_rendered_goes_to_the_back(plan):
    good = plan.editions.get()

    def broken(number):
        fields = {"version": good.version, "issued_at": good.issued_at, "progress": {}, "events": []}
        return Edition.objects.create(plan=plan, number=number, **fields).pk

    first = broken(2)
    assert tasks.owed() == [first, good.pk]
    tasks.catch_up()
    assert Document.objects.get().edition == good
    second = broken(3)
    assert tasks.owed() == [second, first]
    assert Bookmark.read().edition == good.pk


def test_a_failing_folder_loses_nothing_and_copies_come_back(plan):
    copies.folder().write_text("a file in the folder's way")
    tasks.catch_up()
    content = services.newest_pdf(plan).content
    copies.folder().unlink()
    copy = copies.folder() / Document.objects.get().path
    for _twice in range(2):
        tasks.catch_up()
        assert list(copy.parent.iterdir()) == [copy]
        assert (copy.read_bytes(), copies.missing_copies()) == (content, [])
        copy.unlink()


def test_catch_up_lists_a_folder_again_only_when_it_has_changed(plan, monkeypatch):
    monkeypatch.setattr(copies, "COARSEST_CLOCK_SECONDS", 0)
    tasks.catch_up()
    copy = copies.folder() / Document.objects.get().path
    for lose in (copy.unlink, lambda: shutil.rmtree(copies.folder())):
        tasks.catch_up()
        with CaptureQueriesContext(connection) as queries:
            tasks.catch_up()
        assert not [query for query in queries if '"path"' in query["sql"]]
        time.sleep(0.02)  # The file system's clock must have moved.
        lose()
        tasks.catch_up()
        assert copy.is_file()


def test_a_folder_that_has_just_changed_is_not_taken_to_be_settled(plan):
    tasks.catch_up()
    assert Bookmark.read().folders == {str(plan.year): ""}


def test_two_that_render_at_once_end_with_the_same_stored_pdf(transactional_db, plan):
    """They go round the lock within a process, as two processes would."""
    start = threading.Barrier(2)

    def make_it(edition):
        start.wait()
        try:
            return bytes(services._make(edition).content)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(make_it, [plan.editions.get(), plan.editions.get()])
    assert one == other == bytes(Document.objects.get().content)
