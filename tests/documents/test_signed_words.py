"""The form, the API, the record and the PDF have the same words for each signature."""

from datetime import timedelta
from html import unescape

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from laplan.documents import audit
from laplan.documents.services import edition_pdf
from laplan.plans.models import Edition, State
from laplan.plans.services import acceptance
from tests.api.support import Caller
from tests.database import thawed
from tests.documents.support import Paper, as_released, printed, short_la, words_of
from tests.plans.support import added, la, la_for_c, lift, make, secure
from tests.register.test_paper import enter

pytestmark = pytest.mark.usefixtures("straight")

WORDS = {
    "plan": "Jeg har set efter andre La-forhold i La-listen.",
    "validation": "Jeg har ikke haft del i denne plan, og jeg har kontrolleret beregningen.",
    "switching": "Grupperne står som anført, er mærket og er noteret i logbøgerne.",
    "copy": "Jeg har afprøvet relæhusets omkoblede linjelederintervaller med indikeringsapparat.",
    "acceptance": "Alle togveje er afprøvet i orden som vist, og alle afvigelser er noteret.",
}
WITHOUT_BN1_171 = "uden BN1-171"
OTHER_MEANS = "Hvor HKT ikke kan håndhæve La-forholdet, bekræfter jeg, at det er etableret på anden vis"
DANISH = {"Accept-Language": "da"}


def page(user, name, *arguments):
    client = Client(headers=DANISH)
    client.force_login(user)
    return unescape(client.get(reverse(name, args=arguments)).content.decode())


def test_each_signer_is_quoted_as_their_form_had_it(crew):
    plan = make(crew, la_for_c())
    assert Caller(crew.planner).get(f"plans/{plan.pk}/", headers=DANISH)["statements"] == WORDS
    forms = {"plan": page(crew.planner, "plans:detail", plan.pk)}
    crew.sign(plan)
    forms["validation"] = page(crew.validator, "plans:review", plan.pk)
    crew.turn_groups(crew.validate(plan))
    forms["switching"] = page(crew.technician, "field:sign", plan.pk)
    crew.test(crew.switch(plan))
    forms["copy"] = page(crew.technician, "testing:copy", plan.pk, plan.content["groups"][0]["relay_house"])
    forms["acceptance"] = page(crew.stationmaster, "testing:sheet", plan.pk)
    signatures = printed(crew.accept(plan)).partition("Underskrift og ordlyd")[2]
    given = Caller(crew.planner).get(f"plans/{plan.pk}/", headers=DANISH)["signatures"]
    assert {each["kind"]: each["attested"]["statement"] for each in given} == WORDS
    assert all(each["attested"]["notes"][0]["code"] == "without_bn1_171" for each in given)
    for kind, words in WORDS.items():
        assert words in forms[kind], kind
        assert WITHOUT_BN1_171 in forms[kind], kind
        assert f"»{words}« Fik oplyst nr. 1 nedenfor." in signatures
    assert WITHOUT_BN1_171 in signatures.partition("Oplyst ved underskrift 1.")[2]


def test_the_validator_is_quoted_whole_with_a_warning_that_came_after_the_planner_signed(crew):
    plan = make(crew, short_la(type="B"), to=State.AWAITING_VALIDATION)
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        text = printed(crew.validate(plan))
    assert f"»{WORDS['plan']}« {timezone.localtime(plan.signatures.first().signed_at):%d.%m.%Y}" in text
    assert (
        "»Jeg har ikke haft del i denne plan. Jeg har kontrolleret beregningen og kvitterer for advarslerne.«"
        " Fik oplyst nr. 1 nedenfor."
    ) in text
    told = [event.after["warnings"] for event in plan.events.filter(after__has_key="signed")]
    assert [[each["code"] for each in warnings] for warnings in told] == [[], ["period_past"]]


def test_the_station_master_confirms_the_other_means_where_there_is_no_hkt(crew):
    plan = crew.sign(make(crew, la(km=("14.170", "14.300"), speed=50, track="2")))
    assert OTHER_MEANS in page(crew.stationmaster, "testing:sheet", plan.pk)
    unbroken = printed(crew.accept(plan)).replace("La- ", "La-")
    assert f"»{WORDS['acceptance']} {OTHER_MEANS} (bilag 3 og 4).«" in unbroken


def test_a_lifting_has_its_own_words_and_names_the_copies_taken_down(crew):
    old = secure(crew, la_for_c())
    lifting = lift(crew, added(old), to=State.AWAITING_TEST)
    houses = ", ".join(lifting.content["old_copies"])
    assert f"noteret i logbøgerne. Kopien af den gamle plan er fjernet i {houses}.«" in printed(lifting)
    assert "Mærkaterne er fjernet fra dem i N-H" in words_of(lifting.editions.last())


def test_an_entry_from_paper_is_quoted_and_shown_as_the_basis(crew):
    text = printed(enter(crew, short_la()))
    assert "»La-forholdet er i kraft efter papirplan P-17, og grupperne står som indført.«" in text
    assert ": Sikret. Grundlag: Underskriften på indførslen fra papir gælder som afprøvning" in text


def test_released_signatures_get_no_words_and_their_editions_still_render(crew):
    plan = make(crew, short_la(type="B"), to=State.AWAITING_TEST)
    as_released(plan)
    old = Paper(edition_pdf(plan.editions.last()).content)
    assert old.text.count("Ordlyden er ikke gemt") == 3
    assert "»" not in old.text
    assert "FKO underrettet: HKT omkoblet af" in old.text
    assert " pr. " not in old.text
    plan = crew.test(plan)
    acceptance.accept(actor=crew.stationmaster, plan=plan, digest=plan.digest, password="demo")
    new = printed(plan)
    assert (new.count("Ordlyden er ikke gemt"), new.count("»")) == (3, 1)
    assert "FKO underrettet: HKT omkoblet af" in new
    assert edition_pdf(plan.editions.get(number=3)).content == old.content
    assert Caller(crew.planner).plan(plan)["signatures"][0]["attested"] is None
    assert audit.faults() == []


def test_words_changed_in_an_edition_are_found(crew):
    edition = make(crew, short_la(), to=State.READY).editions.get()
    assert audit.faults() == []
    edition.progress["signatures"][0]["attested"]["statement"][0]["text"] = "I saw nothing."
    with thawed():
        Edition.objects.update(progress=edition.progress)
    assert len(audit.faults()) == 1
