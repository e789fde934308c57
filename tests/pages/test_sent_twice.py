"""A form that is sent twice takes effect once."""

import re
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.conf import settings
from django.db import connection
from django.db.models import F
from django.urls import reverse

from laplan.accounts.models import ApiToken, Attempt, Submission
from laplan.operations.la_list.services import withdraw_entry
from laplan.operations.models import ListEntry
from laplan.pages.once import SAME_CONTENT_FOR
from laplan.plans.models import Plan
from laplan.plans.services import planning
from tests.pages.plans.support import Page, Visitor, typed, url
from tests.plans.support import make

pytestmark = pytest.mark.usefixtures("straight")
ENTRY = {
    "text": "Begge spor spærret",
    "line": "81",
    "direction": "ascending",
    "from_m": "9",
    "to_m": "10",
    "starts": "2031-03-01T22:00",
    "ends": "2031-03-02T04:00",
    "cause": "Sporspærring 12",
}


@pytest.fixture
def planner(people):
    return Visitor(people.planner)


def opened(visitor, name, field):
    return Page(visitor.client.get(reverse(name))).form(field)


def add(visitor, data):
    return visitor.client.post(reverse("lalist:add_entry"), data)


def test_every_form_that_posts_has_the_hidden_fields():
    templates = {path: path.read_text("utf-8") for path in (settings.ASSET_DIR / "templates").rglob("*.html")}
    forms = [
        (path.name, form)
        for path, text in templates.items()
        for form in re.findall(r"<form\b.*?</form>", text, re.DOTALL)
        if re.search(r"""method=["']?post|hx-post""", form, re.IGNORECASE)
    ]
    assert len(forms) > 40
    assert [name for name, form in forms if "{% csrf_token %}" not in form] == []


def test_an_entry_sent_again_makes_one_row_even_after_it_was_withdrawn(planner, people):
    form = opened(planner, "lalist:add_entry", "text") | ENTRY
    first = add(planner, form)
    withdraw_entry(actor=people.planner, entry=ListEntry.objects.get(), reason="Aflyst")
    again = add(planner, form)
    assert (again.status_code, again.url, ListEntry.objects.count()) == (302, first.url, 1)
    assert "already sent" in planner.client.get(again.url).text
    add(planner, form | {"to_m": "11"})
    assert ListEntry.objects.count() == 2


def test_a_refused_form_can_be_corrected_and_a_wrong_password_is_counted(planner, crew):
    plan = make(crew)
    form = planner.get("detail", plan).form("password")
    assert planner.post("sign", plan, data=form | {"password": "forkert"}).status == 403
    assert Attempt.objects.count() == 1
    assert [planner.post("sign", plan, data=form | {"password": "demo"}).status for _ in "12"] == [200, 200]
    assert plan.signatures.count() == 1


def test_without_the_key_the_same_content_is_a_repeat_for_a_while(planner, crew):
    add(planner, ENTRY)
    make(crew)
    add(planner, ENTRY)
    add(planner, opened(planner, "lalist:add_entry", "text") | ENTRY | {"ends": ""})
    add(planner, opened(planner, "lalist:add_entry", "text") | ENTRY | {"ends": ""})
    assert ListEntry.objects.count() == 2
    add(Visitor(crew.coordinator), ENTRY)
    Submission.objects.update(at=F("at") - SAME_CONTENT_FOR)
    add(planner, ENTRY)
    assert ListEntry.objects.count() == 4


def test_without_the_key_what_was_undone_can_be_made_anew(planner, crew):
    for _twice in range(2):
        planner.post("new", data=typed())
        add(planner, ENTRY)
    planning.cancel(actor=crew.coordinator, plan=Plan.objects.get(), reason="Fejl")
    withdraw_entry(actor=crew.coordinator, entry=ListEntry.objects.get(), reason="Fejl")
    planner.post("new", data=typed())
    add(planner, ENTRY)
    assert (Plan.objects.count(), ListEntry.objects.count()) == (2, 2)


def test_a_preview_is_never_a_repeat(planner):
    form = planner.get("new").form("speed") | typed()
    planner.post("new", data=form)
    assert planner.preview(form).status == 200
    assert planner.client.post(url("new"), form | {"preview": "1"}).status_code == 200


def test_reloading_the_page_with_a_new_token_makes_no_other(planner):
    form = opened(planner, "accounts:tokens", "days") | {"name": "Tavle", "password": "demo"}
    first, again = (planner.client.post(reverse("accounts:tokens"), form) for _ in "12")
    assert (first.status_code, again.status_code, ApiToken.objects.count()) == (200, 409, 1)
    assert "sent this before" in again.text and not Submission.objects.get().answer


def test_a_second_new_password_is_never_called_saved(planner):
    form = opened(planner, "accounts:password", "again") | {"new_password": "x7" * 8, "again": "x7" * 8}
    sent = [planner.client.post(reverse("accounts:password"), form | {"password": "demo"}) for _ in "12"]
    assert [each.status_code for each in sent] == [302, 403] and not Submission.objects.exists()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("with_key", [True, False])
def test_a_double_click_makes_one_plan(people, with_key):
    tabs, start = [Visitor(people.planner) for _each in range(3)], Barrier(3)
    form = (tabs[0].get("new").form("speed") if with_key else {}) | typed()

    def send(tab):
        start.wait()
        try:
            return tab.client.post(url("new"), form).url
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        led_to = set(pool.map(send, tabs))
    assert led_to == {url("detail", Plan.objects.get())}
