from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from laplan.documents import keys
from laplan.documents.models import Document
from laplan.documents.renderer import render_pdf
from laplan.documents.seal import seal
from laplan.documents.services import newest_pdf
from laplan.documents.verification import MAX_BYTES, verify_pdf
from laplan.plans.models import State
from laplan.plans.services import approval, planning
from tests.documents.support import Paper, short_la
from tests.plans.support import added, la, lift, make, secure


@pytest.fixture(scope="module")
def unsealed():
    return render_pdf("<p>Plan</p>")


@pytest.fixture
def upload(client, people):
    client.force_login(people.stationmaster)
    return lambda content, name="plan.pdf": client.post(
        reverse("documents:verify"), {"file": SimpleUploadedFile(name, content)}
    )


def test_a_pdf_goes_out_of_date_as_its_plan_goes_on(crew, straight, upload):
    plan = make(crew, short_la(), to=State.READY)
    pdf = newest_pdf(plan).content
    verdict = verify_pdf(pdf)
    assert (verdict.intact, verdict.current, verdict.plan, verdict.edition) == (True, True, plan, 1)
    assert "Intact and current" in upload(pdf).text

    crew.carry(plan)
    verdict = verify_pdf(pdf)
    assert (verdict.intact, verdict.current, verdict.code) == (True, False, "later_edition")
    assert "use edition 3" in verdict.message

    successor = secure(crew, la())
    page = upload(pdf).text
    assert f"has been replaced by plan {successor.number}" in page
    assert reverse("documents:pdf", args=[successor.pk]) in page

    lift(crew, added(plan))
    assert verify_pdf(pdf).code == "lifted"


def test_a_plan_that_is_a_draft_again_disowns_its_pdf(crew, straight):
    plan = make(crew, short_la(type="B"), to=State.AWAITING_VALIDATION)
    pdf = newest_pdf(plan).content
    approval.reject(actor=crew.validator, plan=plan, reason="Forkert km")
    assert verify_pdf(pdf).code == "rejected"

    draft = newest_pdf(plan)
    verdict = verify_pdf(draft.content)
    assert (verdict.intact, verdict.current, verdict.code, verdict.plan) == (True, False, "draft", plan)
    assert (draft.filename, Document.objects.count()) == (f"laplan-{plan.number}-udkast.pdf", 1)
    assert "Afvist: Forkert km" in Paper(draft.content).text
    assert "FKO underrettet: HKT omkoblet" in Paper(draft.content).text

    crew.sign(planning.recalculate(actor=crew.planner, plan=plan))
    assert verify_pdf(pdf).code == "recalculated"
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    assert verify_pdf(pdf).code == "cancelled"


def test_files_that_are_not_what_laplan_sealed(unsealed, upload, settings, tmp_path):
    sealed = seal(unsealed, reason="La-omkoblingsplan 2026-0001, udgave 1")
    writer, extended = IncrementalPdfFileWriter(BytesIO(sealed)), BytesIO()
    writer.update_root()
    writer.write(extended)
    own, settings.KEY_DIR = settings.KEY_DIR, tmp_path
    keys.make_seal("Another installation")
    foreign = seal(unsealed, reason="La-omkoblingsplan 2026-0001, udgave 1")
    settings.KEY_DIR = own
    for content, code in (
        (b"junk", "unreadable"),
        (sealed[:500], "unreadable"),
        (unsealed, "unsealed"),
        (sealed.replace(b"%PDF-1.7", b"%PDF-1.6"), "altered"),
        (extended.getvalue(), "extended"),
        (sealed + b"\n", "extended"),
        (foreign, "foreign"),
    ):
        answer = upload(content, "<b>.pdf")
        verdict = answer.context["verdict"]
        assert (verdict.code, verdict.intact, verdict.current, verdict.plan) == (code, False, False, None)
        assert "Do not rely on this file" in answer.text
        assert "&lt;b&gt;.pdf" in answer.text


@pytest.mark.parametrize(
    ("reason", "code"), [("La-omkoblingsplan 2026-0001, udgave 1", "unknown"), ("La for 20.12.2026", "other")]
)
def test_a_sealed_file_that_is_no_stored_edition_is_never_current(db, unsealed, reason, code):
    verdict = verify_pdf(seal(unsealed, reason=reason))
    assert (verdict.code, verdict.intact, verdict.current) == (code, True, False)
    assert reason in verdict.message


def test_no_file_an_empty_one_and_one_too_large(client, upload):
    assert client.get(reverse("documents:verify")).status_code == 200
    assert client.post(reverse("documents:verify")).status_code == 400
    assert upload(b"").status_code == 400
    answer = upload(b"x" * (MAX_BYTES + 1))
    assert answer.status_code == 400
    assert "larger than 20 MB" in answer.text
