"""Real PDFs, read back."""

import re
import shutil
import subprocess
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
import time_machine
from django.utils import timezone, translation

from laplan.accounts.models import User
from laplan.documents.seal import inspect_seal
from laplan.documents.services import newest_pdf
from laplan.plans.models import State
from laplan.plans.record import ledger
from laplan.plans.services import approval, planning
from tests.documents.support import HOSTILE, Paper, rehearsal
from tests.plans.support import la, la_for_c, make, secure

pytestmark = pytest.mark.django_db

BILAG_2 = (
    "La-omkoblingsplan i forbindelse med hastighedsnedsættelse",
    "Nummer:",
    "Erstatter nummer:",
    "Afløst af nummer:",
    "Dato:",
    "La-forhold(ene):",
    "TIB-strækning:",
    "Retning:",
    "1 Lbnr 2 Station i km 3 Sted 4 Hastighed 5 Fra 6 Til 7 Årsag",
    "Særlige forhold / Afvigelser",
    "La-type (sæt kryds):",
    "☐ A Standard-La (uden validering) ☐ B Projekteret La (med validering)",
    "☒ C Kompliceret La (med validering) ☐ Ophæv Ophævelse af La til normalstilling (uden validering)",
    "HKT-omkobling:",
    "Planlægger: Beregnet/udfærdiget (dato, initialer, firma):",
    "Valideret af (dato, initialer, firma – kun ved La type B og C):",
    "FKO underrettet:",
    "HKT omkoblet af (dato, initialer og firma):",
    'HKT afprøvet med "grønne øjne" af (dato, navn og firma – kun ved La type C):',
    "Isolation Relæhus Felt.Etage Relægruppe",
    "Hastighed før Omskiftere før Omskiftere efter Hastighed efter Kontrol",
    "Tognr:",
    "Stationsbestyrer (initialer):",
)


@pytest.fixture(scope="module")
def type_c(django_db_setup, django_db_blocker):
    """An accepted plan, asked for in English from another time zone."""
    with rehearsal(django_db_blocker) as crew, time_machine.travel(timezone.now(), tick=False):
        starts = datetime(2040, 7, 1, 10, tzinfo=UTC)
        plan = secure(crew, la_for_c(starts=starts, ends=None))
        with translation.override("en"), timezone.override("Asia/Tokyo"):
            paper = Paper(newest_pdf(plan).content)
        now = f"{timezone.localtime():%d.%m.%Y %H.%M}"
        return SimpleNamespace(paper=paper, plan=plan, content=plan.content, now=now, crew=crew)


@pytest.fixture(scope="module")
def sixty(django_db_setup, django_db_blocker):
    """A draft with every group of both tracks."""
    with rehearsal(django_db_blocker) as crew:
        plan = make(crew, *(la(km=("8.100", "13.900"), track=track) for track in "12"))
        return Paper(newest_pdf(plan).content), plan.content


def test_it_is_a4_landscape_in_the_shipped_font(type_c):
    for page in type_c.paper.reader.pages:
        assert (round(page.mediabox.width), round(page.mediabox.height)) == (842, 595)
        assert all("DejaVu" in font["/BaseFont"] for font in page["/Resources"]["/Font"].values())


def test_the_first_page_has_the_fields_of_bilag_2_in_order(type_c):
    rest = type_c.paper.pages[0]
    for label in BILAG_2:
        assert label in rest
        rest = rest.partition(label)[2]


def test_the_form_is_filled_in(type_c):
    page, now = type_c.paper.pages[0], type_c.now
    assert f"Nummer: {type_c.plan.number}" in page
    assert "km 13,200 - 13,300, spor 2" in page
    assert "30 km/t HKT: La30 01.07.2040 12.00 indtil videre Banens tilstand" in page
    for initials in ("PLA", "VAL", "TEK"):
        assert f": {now}, {initials}, " in page
    assert f"La type C): {now}, {type_c.crew.technician.name}, " in page
    assert f"Dato: {now} Stationsbestyrer (initialer): STB" in page
    assert {group["after"] for group in type_c.content["groups"]} == {"N-M", "N-L", "La-L"}
    for group in type_c.content["groups"]:
        place = f"{group['isolations'][0]} {group['relay_house']} {group['field']}.{group['shelf']}"
        assert re.search(rf"{place} \S+ \S+ 120 N-H {group['after']} \S+ {now} TEK, afprøvet", page)


def test_it_has_the_test_the_figures_the_calculation_and_the_history(type_c):
    text = type_c.paper.text
    for part in (
        "multistik 2 stift 4",
        "Indikeringsapparat La30 La30 Bestået",
        "Sporplan",
        "Hastighedsdiagram",
        "‰",
    ):
        assert part in text
    assert "Nødbremsekurve" in text.replace(" ", "")  # Only in the chart itself.
    assert re.search(rf"Kopi, der bliver i relæhuset .* {type_c.now}, TEK", text)
    braked = [each for each in type_c.content["workings"] if each["braking"]]
    assert braked
    for working in braked:
        assert f"{working['ceiling']}→30: {working['braking']} m" in text
    assert "§13.2, med trinene fra type B." in text and "§12.2" not in text
    assert f"{len(type_c.content['groups'])} relægrupper aflæst og stillet" in text.partition("Hændelser")[2]


def test_another_reader_finds_the_text_too(type_c):
    text = type_c.paper.reader.pages[0].extract_text()
    assert all(word in text for word in (type_c.plan.number, "La-L", "PLA", "Særlige forhold"))


def test_the_plan_is_attached_as_it_was_signed(type_c):
    attached = type_c.paper.attached
    assert attached["content"] == type_c.content
    assert (attached["state"], attached["settings"]["D130"]) == ("accepted", "La-L")
    assert ledger.digest_of(attached["content"]) == attached["events"][0]["after"]["content"]


def test_the_seal_is_valid(type_c):
    report = inspect_seal(type_c.paper.content)
    assert report.intact
    assert (
        report.reason == f"La-omkoblingsplan {type_c.plan.number}, udgave {type_c.paper.attached['edition']}"
    )


@pytest.mark.skipif(not shutil.which("pdfsig"), reason="needs poppler's pdfsig")
def test_poppler_finds_the_seal_valid(type_c, tmp_path):
    (tmp_path / "plan.pdf").write_bytes(type_c.paper.content)
    text = subprocess.run(["pdfsig", "-nocert", tmp_path / "plan.pdf"], capture_output=True, text=True).stdout
    assert "Signature is Valid" in text
    assert "Total document signed" in text


def test_every_page_says_what_it_is(type_c, sixty):
    for paper, marks, edition in (
        (type_c.paper, "ØVELSE", "PDF nr."),
        (sixty[0], "ØVELSE · UDKAST", "Udkast"),
    ):
        for number, page in enumerate(paper.pages, 1):
            assert f"La-omkoblingsplan {paper.attached['number']} {marks} {edition}" in page
            assert f"side {number} af {len(paper.pages)}" in page


def test_sixty_groups_run_over_pages_with_their_headings(sixty):
    paper, content = sixty
    assert len(content["groups"]) >= 60
    pages = set()
    for group in content["groups"]:
        row = f"{group['field']}.{group['shelf']} {group['relay_group']} {group['kind']}"
        (page,) = (page for page in paper.pages if row in page)
        assert "Isolation Relæhus Felt.Etage" in page.partition(row)[0]
        pages.add(page)
    assert len(pages) >= 3


def test_hostile_and_long_texts_stay_whole_text_on_the_page(crew, straight):
    User.objects.update(name=HOSTILE, company=HOSTILE, initials="<i>&", phone="<s>1")
    for user in (crew.planner, crew.validator):
        user.refresh_from_db()
    cause, reason = f"{HOSTILE} {'W' * 900}", f"{HOSTILE} {'ord ' * 220}slut"
    plan = make(crew, la("B", cause=cause), to=State.AWAITING_VALIDATION)
    approval.reject(actor=crew.validator, plan=plan, reason=f"afvist{HOSTILE}")
    planning.cancel(actor=crew.planner, plan=plan, reason=reason)
    paper = Paper(newest_pdf(plan).content)
    solid = paper.text.replace(" ", "")
    for text in (cause, f"Annulleret: {reason}", f"afvist{HOSTILE}", f"{HOSTILE} <i>& {HOSTILE} <s>1"):
        assert text.replace(" ", "") in solid
    assert all("ANNULLERET" in page for page in paper.pages)
    assert not any(page.images for page in paper.reader.pages)
    boxes = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=paper.content, capture_output=True).stdout
    assert (
        max(float(edge) for edge in re.findall(rb'xMax="([\d.]+)"', boxes)) < 810
    )  # The margin is at 808 pt.
