"""From points without a drive to the La list, in Danish."""

import pytest
from playwright.sync_api import expect

from laplan.demo.network import training_network
from laplan.operations.models import Inspection
from tests.browser.checks import assert_sound
from tests.database import publish
from tests.plans.support import la, make

pytestmark = pytest.mark.browser


def test_a_lock_its_inspection_the_list_and_a_transition_area(open_page, people, crew, size):
    publish(training_network())
    counting = crew.sign(
        make(crew, la(line="85", km=("21.55", "21.65"), speed=80, locked_points={"Gre01": "left"}))
    )
    boundary = crew.sign(make(crew, la(line="89", km=("6.3", "6.4"), speed=50)))

    page = open_page(people.stationmaster, size, f"/locks/plans/{counting.pk}/", language="da")
    expect(page.get_by_label("Den lige gren")).to_be_hidden()
    page.get_by_label("Drev og/eller trækstænger er ikke monteret").check()
    expect(page.get_by_text("I alt 6 låsebolte og 10 hængelåse.")).to_be_visible()
    page.get_by_label("Aflåst af").fill("Sikringstekniker")
    page.get_by_label("Nøgle hos (sikringsteknisk personale)").fill("Sikringstekniker")
    page.get_by_label("Den lige gren").check()
    assert_sound(page)
    page.get_by_role("button", name="Bekræft aflåsningen").click()
    expect(page.get_by_text("Aflåsningen er bekræftet.")).to_be_visible()

    page.goto("/locks/")
    assert_sound(page)
    page.get_by_role("link", name="Gre01").click()
    page.get_by_label("I orden", exact=True).check()
    assert_sound(page)
    page.get_by_role("button", name="Registrér kontrollen").click()
    expect(page.get_by_role("button", name="Udskriv")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_contain_text(
        "Ugentlig kontrol af aflåst sporskifte Gre01"
    )
    assert Inspection.objects.get().in_order

    page.goto(f"/transitions/plans/{boundary.pk}/")
    page.get_by_label("Trafikleder", exact=True).fill("Trafiklederen")
    page.get_by_role("button", name="Registrér aftalen").click()
    expect(page.get_by_text("Tog må ikke afsendes mod level 2")).to_be_visible()
    assert_sound(page)
    page.get_by_role("button", name="Registrér, at du er underrettet").click()
    expect(page.get_by_text("Trafiklederen er endnu ikke underrettet")).to_be_visible()

    page = open_page(people.coordinator, size, "/la-list/", language="da")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("link", name="Dagen efter").click()
    page.get_by_role("button", name="Udsend La-listen").click()
    page.get_by_role("link", name="Tilføj andet forhold").click()
    for label, typed in {"Bekendtgørelse": "Begge spor spærret", "Fra km": "12,1", "Til km": "18,5"}.items():
        page.get_by_label(label, exact=True).fill(typed)
    page.get_by_label("Årsag").fill("Sporspærring 12")
    assert_sound(page)
    page.get_by_role("button", name="Tilføj forholdet").click()
    expect(page.locator(".corrections th[scope=row]")).to_have_text(["a", "b"])
    assert_sound(page)
