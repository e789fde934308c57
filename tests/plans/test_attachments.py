"""Files on a plan, through the services, the pages and the API."""

import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import DatabaseError, transaction
from django.urls import reverse

from laplan.demo.rehearsal import fresh
from laplan.documents.printing import html_of
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Attachment, AttachmentRemoval, Edition, State
from laplan.plans.services import approval, attachments, planning
from laplan.plans.workflow import makers_of
from tests.api.support import Caller
from tests.database import thawed
from tests.pages.plans.support import Page, Visitor
from tests.plans.support import la, make, refused

pytestmark = pytest.mark.usefixtures("straight")
PDF = b"%PDF-1.7 Togvejen udelades"
SHA = hashlib.sha256(PDF).hexdigest()
MEGABYTE = 1024 * 1024


def attach(crew, plan, name="beslutning.pdf", content=PDF):
    return attachments.attach(actor=crew.planner, plan=plan, name=name, content=content)


def detach(crew, plan):
    return attachments.detach(actor=crew.planner, plan=plan, attachment=plan.attachments.last().pk)


def test_name_and_content_are_in_the_digest_and_no_file_leaves_it_as_it_was(crew):
    plan = make(crew)
    digests = [plan.digest]
    for name, content in (("a.pdf", PDF), ("b.pdf", PDF), ("a.pdf", PDF + b"!")):
        digests.append(attach(crew, plan, name, content).digest)
        with refused("old_digest"):
            approval.sign(actor=crew.planner, plan=plan, digest=digests[0], password="demo")
        assert detach(crew, plan).digest == digests[0]
    assert len(set(digests)) == 4


def test_what_is_no_such_file_is_refused(crew):
    plan = attach(crew, make(crew))
    for name, content, code in [
        ("side.html", b"<p>", "file_type"),
        ("uden-endelse", PDF, "file_type"),
        ("billede.png", PDF, "file_type"),
        ("notat.txt", b"MZ\0\0", "file_type"),
        ("tom.txt", b"", "invalid_request"),
        ("../a.pdf", PDF, "invalid_request"),
        ("a\r\nb.pdf", PDF, "invalid_request"),
        ("a\u202e.pdf", PDF, "invalid_request"),
        ("x" * 117 + ".pdf", PDF, "invalid_request"),
        ("stor.txt", b"x" * (10 * MEGABYTE + 1), "file_too_large"),
        ("igen.pdf", PDF, "already_attached"),
        ("Beslutning.PDF", PDF + b"!", "already_attached"),
    ]:
        with refused(code):
            attach(crew, plan, name, content)
    for number in range(9):
        attach(crew, plan, f"{number}.txt", f"Notat {number}, æøå\r\n".encode("cp1252"))
    with refused("too_many_files"):
        attach(crew, plan, "foto.jpg", b"\xff\xd8\xff\xe0")
    assert Attachment.objects.count() == 10


def test_signed_files_stay_and_the_paper_names_them(crew):
    plan = attach(crew, make(crew, la("B")), "fejl.txt", b"Forkert fil")
    slip = plan.attachments.get().pk
    plan = crew.sign(attach(crew, detach(crew, plan), "<b>.pdf"))
    signed = plan.attachments.last().pk
    for change in (attach, detach):
        with refused("wrong_state"):
            change(crew, plan)
    for change in (lambda: Attachment.objects.update(name="x"), AttachmentRemoval.objects.all().delete):
        with pytest.raises(DatabaseError, match="never changes"), transaction.atomic():
            change()
    plan = crew.sign(detach(crew, planning.recalculate(actor=crew.planner, plan=plan)))
    first, second = (html_of(Snapshot.of(each)) for each in plan.editions.all())
    assert SHA in first and "&lt;b&gt;.pdf" in first and "<b>.pdf" not in first and SHA not in second
    assert bytes(attachments.file_of(plan, signed).content) == PDF
    assert attachments.file_of(plan, slip) is attachments.file_of(make(crew), signed) is None
    call_command("check_record")


def test_whoever_changes_the_files_has_a_part_in_the_plan(crew):
    plan, other = make(crew, la("B")), attach(crew, make(crew, la("B")))
    attachments.attach(actor=crew.coordinator, plan=plan, name="a.pdf", content=PDF)
    attachments.detach(actor=crew.coordinator, plan=other, attachment=other.attachments.get().pk)
    assert makers_of(plan) == makers_of(other) == {crew.planner.pk, crew.coordinator.pk}


def test_check_record_finds_tampering(crew):
    plan = crew.sign(attach(crew, make(crew)))
    file, progress = plan.attachments.get(), plan.editions.get().progress
    swapped = {"content": b"%PDF-", "sha256": hashlib.sha256(b"%PDF-").hexdigest()}
    for tamper, fault in [
        (lambda: Attachment.objects.update(content=b"%PDF-"), "beslutning.pdf of plan .* is not what"),
        (lambda: Attachment.objects.update(**swapped), "beslutning.pdf of plan .* is not what"),
        (lambda: AttachmentRemoval.objects.create(attachment=file, removed_by=crew.planner), "is not what"),
        (lambda: Attachment.objects.all().delete(), "beslutning.pdf of plan .* is missing"),
        (lambda: Edition.objects.update(progress=progress | {"attachments": []}), "Edition 1 of plan"),
    ]:
        with transaction.atomic():
            with thawed():
                tamper()
            with pytest.raises(CommandError, match=fault):
                call_command("check_record")
            transaction.set_rollback(True)
    with thawed():
        Attachment.objects.update(content=b"%PDF-")
    with refused("file_damaged"):
        attachments.file_of(plan, file.pk)


def test_on_the_pages(people, crew):
    plan, planner, validator = make(crew, la("B")), Visitor(people.planner), Visitor(people.validator)

    def send(name, content, visitor=planner):
        file = SimpleUploadedFile(name, content, "text/html")
        address = reverse("attachments:attach", args=[plan.pk])
        return Page(visitor.client.post(address, {"file": file}, follow=True))

    wrong = send("side.pdf", b"<html>")
    assert wrong.status == 400 and "its content is something else" in wrong.text
    assert send("stor.txt", b"x" * 11 * MEGABYTE).status == 413
    assert send("a.pdf", PDF, validator).status == 403
    assert "stor.txt is attached" in send("stor.txt", b"x" * 10 * MEGABYTE).text
    remove = reverse("attachments:detach", args=[plan.pk, plan.attachments.get().pk])
    assert [each.client.post(remove).status_code for each in (validator, planner, planner)] == [403, 302, 409]
    send("Køge.pdf", PDF)
    crew.sign(fresh(plan))
    assert not planner.get("detail", plan).has_field("file")
    assert "Recalculate it" in send("sent.txt", b"For sent").text
    (link,) = [each for each in validator.get("review", plan).links if "attachments" in each]
    answer = validator.client.get(link)
    assert (answer.getvalue(), answer["Content-Type"]) == (PDF, "application/pdf")
    assert answer["Content-Disposition"] == "attachment; filename*=utf-8''K%C3%B8ge.pdf"
    assert answer["X-Content-Type-Options"] == "nosniff"


def test_through_the_api(people, crew):
    plan, planner = make(crew), Caller(people.planner)

    def send(name, content, status=200):
        return planner.upload(f"plans/{plan.pk}/attach/", status, file=SimpleUploadedFile(name, content))

    assert send("a.exe", b"MZ", 400)["code"] == "file_type"
    big = send("stor.txt", b"x" * 2 * MEGABYTE)["attachments"][0]["id"]
    assert planner.act(plan, "detach", attachment=big)["digest"] == plan.digest
    planner.get(f"plans/{plan.pk}/attachments/{big}/", 404)
    (entry,) = send("a.pdf", PDF)["attachments"]
    assert (entry["name"], entry["size"], entry["sha256"]) == ("a.pdf", len(PDF), SHA)
    assert planner.sign(plan)["state"] == State.READY
    planner.act(plan, "detach", 409, attachment=entry["id"])
    answer = Caller(people.technician).get(f"plans/{plan.pk}/attachments/{entry['id']}/")
    assert (answer.content, answer["Content-Disposition"]) == (PDF, 'attachment; filename="a.pdf"')
