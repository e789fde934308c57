import pytest
from playwright.sync_api import expect

from laplan.demo.people import PASSWORD
from laplan.register import tasks
from laplan.register.models import Upload
from stations import revisions
from tests.browser.checks import assert_sound
from tests.plans.support import la, open_alerts, secure
from tests.register.support import files_of

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page", "straight")]

STEEPER = ("81,1,8.000,12.400,0", "81,1,8.000,12.400,-25")


def upload(page, **swaps):
    files = [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in files_of(**swaps)]
    page.get_by_label("Files", exact=True).set_input_files(files)
    page.get_by_role("button", name="Upload and check").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    tasks.import_upload(Upload.objects.first().pk)


def test_from_upload_to_an_approved_revision(open_page, people, crew, size):
    secure(crew, la("B"))
    page = open_page(people.admin, size, "/register/revisions/")
    page.get_by_role("link", name="Upload a network").click()
    page.get_by_label("What is new?").fill("Survey")
    upload(page, intervals=("HKT", "ATC"), relay_groups=("HBL", "XYZ"))
    expect(page.get_by_role("alert").first).to_contain_text("Mend these 2 errors", timeout=20_000)
    expect(page.get_by_role("row").filter(has_text="ATC")).to_contain_text("Use one of: HKT")
    assert_sound(page)

    upload(page, gradients=STEEPER)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Survey", timeout=20_000)
    expect(page.locator("#difference ins")).to_have_text("-25")
    expect(page.get_by_label("Your password")).to_have_count(0)

    page = open_page(people.validator, size, page.url)
    expect(page.locator("#effects")).to_contain_text("No longer protected")
    assert_sound(page)
    page.get_by_label("Source of the braking table").fill("Made up")
    page.get_by_label("The La made on training data stay").check()
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Approve for operation").click()
    expect(page.get_by_text("Revision 2 is approved for operation")).to_be_visible()
    expect(page.get_by_text("For training only.")).to_have_count(0)
    assert_sound(page)
    assert revisions.current().approved_by == people.validator
    assert open_alerts() == ["training", "unprotected"]
