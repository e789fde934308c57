"""One type B plan through all four roles, each from their own start page, to the sealed PDF."""

from collections import Counter
from pathlib import Path

import pytest
from playwright.sync_api import expect

from laplan.demo.network import training_network
from laplan.documents.verification import verify_pdf
from laplan.plans.models import Plan
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record import audit
from stations.reading import read_network
from tests.browser.checks import assert_sound
from tests.browser.on_site import read_as_due, save_readings, sign, switch_groups
from tests.database import publish
from tests.documents.support import Paper
from tests.plans.support import added, assessed

pytestmark = pytest.mark.browser

EIDSVOLL = Path(__file__).parents[3] / "shared/outside/eidsvoll-tables"
"""Tables made from a real station's layout. They are not part of the project."""


def test_a_type_b_plan_from_the_form_to_the_sealed_pdf(open_page, people):
    publish(training_network())
    through_all_roles(open_page, people, "2", "8,4", "8.500", "km 8.400–8.500")


@pytest.mark.skipif(not EIDSVOLL.is_dir(), reason="The Eidsvoll tables are not beside the repository.")
def test_a_type_b_plan_on_a_real_station(open_page, people):
    publish(read_network(EIDSVOLL))
    through_all_roles(open_page, people, "t1", "2,0", "2.200", "km 2.000–2.200")


def through_all_roles(open_page, people, track, from_km, to_km, area):
    def start(user, action, size="desktop"):
        page = open_page(None, size)
        page.get_by_label("Username").fill(user.username)
        page.get_by_label("Password").fill("demo")
        page.get_by_role("button", name="Log in").click()
        link = page.get_by_role("main").get_by_role("link", name=action)
        expect(link).to_be_visible()
        assert_sound(page)
        link.click()
        return page

    planner = start(people.planner, "New La")
    planner.locator(f"[name=track][value='{track}']").check()
    planner.get_by_label("From km").fill(from_km)
    planner.get_by_label("To km").fill(to_km)
    planner.get_by_label("Speed, km/h").fill("50")
    planner.get_by_label("Cause").fill("Sætning i dæmning")
    expect(planner.locator(".type").filter(has_text="Groups to turn")).to_have_count(3)
    planner.locator("[name=type][value=B]").check()
    planner.get_by_role("button", name="Go on to signing").click()
    sign(planner, "Sign")
    expect(planner.get_by_text("You have signed plan")).to_be_visible()
    plan = Plan.objects.get(type="B")

    validator = start(people.validator, "Check the calculation")
    assert_sound(validator)
    sign(validator, "Validate the plan")
    expect(validator.get_by_text("You have validated plan")).to_be_visible()

    technician = start(people.technician, "Begin switching", "tablet")
    for number, count in enumerate(Counter(plan.groups.values_list("relay_house", flat=True)).values()):
        if number:
            technician.get_by_role("button", name="I am in").click()
        switch_groups(technician, count)
    technician.get_by_role("link", name="Check and sign").click()
    with technician.expect_navigation():
        sign(technician, "Sign the switching")

    master = start(people.stationmaster, "Open the test sheet", "tablet")
    assert_sound(master)
    for train in range(master.locator("#runs a").count()):
        read_as_due(master, str(41235 + train))
        save_readings(master)
    sign(master, "Accept the plan")
    expect(master.get_by_role("heading", name="Accepted by")).to_be_visible()

    planner.goto("/")
    expect(planner.get_by_role("row", name="Secured")).to_contain_text(area)
    planner.get_by_role("link", name=plan.number).click()
    assert_sound(planner)
    address = planner.get_by_role("link", name="PDF").first.get_attribute("href")
    content = planner.request.get(address, timeout=120_000).body()
    verdict, paper = verify_pdf(content), Paper(content)
    assert (verdict.intact, verdict.current, verdict.plan) == (True, True, plan)
    for words in (plan.number, "Sætning i dæmning", "ØVELSE", "41235"):
        assert words in paper.text
    for signer in (people.planner, people.validator, people.technician, people.stationmaster):
        assert signer.phone in paper.text
    assert recorded_positions() == dict(plan.groups.values_list("relay_group", "planned")) != {}
    assert audit.faults() == []
    standing = assessed(added(plan))
    assert (standing.status, standing.protected, standing.missing) == ("secured", True, ())
