"""Stored networks that today's checks fault, slips that no check can see, and made-up data."""

import html
import re
from dataclasses import replace

import pytest
from django.urls import reverse

from laplan.plans.network.current import railway_of
from laplan.plans.network.route_names import route_name
from laplan.register import drafts, publishing
from laplan.register.models import Draft
from laplan.register.review import Review
from stations import revisions, trials
from stations.dataset import MadeUpRow
from stations.tables import TABLES
from tests.database import case_dataset, publish
from tests.plans.support import refused
from tests.register.support import approve, dataset_of, draft_of, edit, for_training, with_layout


def with_slips():
    """Routes 2 and 4 have a misspelt last signal."""
    routes = list(with_layout().routes)
    for index in (1, 3):
        routes[index] = replace(routes[index], to_signal=routes[index].to_signal + "2")
    return replace(with_layout(), routes=tuple(routes))


def without_a_route():
    dataset, gone = with_layout(), "U1.2-U2.4 via X0"
    rows = {name: getattr(dataset, name) for name in ("routes", "route_intervals")}
    return replace(dataset, **{name: tuple(r for r in rows[name] if r.route != gone) for name in rows})


@pytest.fixture
def admin(client, people):
    client.force_login(people.admin)
    return client


def test_a_revision_with_faults_shows_them_and_is_mended_row_by_row(admin, api, people):
    revision = publish(with_slips())
    page = admin.get(reverse("register:index")).text
    assert "Faults in this revision" in page and reverse("register:row", args=["routes", 4]) in page
    errors = [each for each in api.technician.get("revisions/1/")["faults"] if each["is_error"]]
    assert [(each["row"], each["value"]) for each in errors] == [(2, "D1.62"), (4, "U1.22")]
    assert "40-1-4800" in errors[1]["intervals"]
    assert admin.get(reverse("register:export", args=["csv"])).status_code == 200

    draft = drafts.draft_from(actor=people.admin, revision=revision)
    edit(people.admin, draft, "lines", 1, name="Ny")
    with refused("network_refused") as caught:
        edit(people.admin, draft, "routes", 5, to_signal="U33")
    assert [each.row for each in caught.value.problems] == [5]
    edit(people.admin, draft, "routes", 2, to_signal="D1.6")
    for publish_it in (lambda: for_training(people.admin, draft), lambda: approve(people.validator, draft)):
        with refused("network_refused"):
            publish_it()
    assert [each["row"] for each in api.admin.get(f"drafts/{draft.pk}/")["problems"]] == [4]
    page = admin.get(reverse("register:draft", args=[draft.pk])).text
    assert "U1.22" in page and "Publish for training" not in page

    edit(people.admin, draft, "routes", 4, to_signal="U1.2")
    assert revisions.load(for_training(people.admin, draft)).routes == with_layout().routes
    assert "Faults in this revision" not in admin.get(reverse("register:index")).text


def test_a_network_that_was_not_checked_is_not_loaded(db):
    with refused("network_refused"):
        publishing.load_network(actor=None, dataset=with_slips(), warnings=())
    assert not Draft.objects.exists()


def test_a_large_draft_takes_a_slip_and_is_not_published_with_it(people, monkeypatch):
    monkeypatch.setattr(trials, "WHOLE_UP_TO", 100)
    draft = draft_of(people.admin, without_a_route())
    with refused("network_refused"):
        edit(people.admin, draft, "intervals", 1, to_km="4,100")
    draft = edit(people.admin, draft, "signals", 3, km="4,750")
    assert (draft.unfinished, railway_of(draft.revision).dataset) == ({}, dataset_of(draft))
    assert draft.data_digest == drafts.data_digest(dataset_of(draft))
    with refused("network_refused"):
        for_training(people.admin, draft)
    draft = edit(people.admin, draft, "signals", 3, km="4,700")
    assert [each["code"] for each in Review(draft).warnings] == ["way_without_route"]
    assert for_training(people.admin, draft).number == 1


def test_a_way_without_a_route_leads_to_a_filled_in_row(admin):
    publish(without_a_route())
    link = re.search(r'href="([^"]*non_routes/new/[^"]*)"', admin.get(reverse("register:index")).text)
    address = html.unescape(link[1])
    cells = admin.get(address).context["form"].initial
    assert [cells[name] for name in TABLES["non_routes"].key] == ["U1.2", "U2.4", "X2=right X0=right"]
    assert admin.post(address, cells | {"reason": "Ikke i sikringsplanen"}).status_code == 302
    assert Review(Draft.objects.get()).warnings == []


def test_the_review_counts_and_lists_the_rows_for_each_slip_that_no_check_sees(admin, api, people):
    draft = edit(people.admin, publish(with_layout()), "gradients", 2, permille="-7")
    edit(people.admin, draft, "relay_groups", 1, field="99")
    edit(people.admin, draft, "relay_groups", 2, code_30="40")
    counts = {each["code"]: each["rows"] for each in api.validator.get(f"drafts/{draft.pk}/")["to_compare"]}
    assert {code: n for code, n in counts.items() if n} == {"gradients": 1, "speeds": 1, "group_places": 1}
    assert "missing_route" not in counts
    address = reverse("register:difference", args=[draft.pk, "relay_groups"]) + "?slip=group_places"
    assert address in admin.get(reverse("register:draft", args=[draft.pk])).text
    page = admin.get(address)
    assert len(page.context["lines"]) == 1 and "<ins>99</ins>" in page.text

    review = Review(draft_of(people.admin, case_dataset("bilag1")))
    counts = {each.spot.code: each.count for each in review.to_compare}
    assert counts["missing_route"] == len(with_layout().routes) + len(case_dataset("bilag1").routes)


def test_made_up_data_is_marked_for_good_and_never_approved(admin, api, people):
    draft = draft_of(people.admin, replace(case_dataset("bilag1"), made_up=(MadeUpRow("Relægrupper"),)))
    for change in ({"delete": True, "hold": True}, {"made_up": "Intet"}):
        with refused("made_up"):
            edit(people.admin, draft, "made_up", 1, **change)
    path = f"drafts/{draft.pk}/"
    assert api.validator.get(path)["draft"]["made_up"] == ["Relægrupper"]
    assert api.validator.post(f"{path}approve/", 409, digest="any", password="")["code"] == "made_up"

    admin.force_login(people.validator)
    page = admin.get(reverse("register:draft", args=[draft.pk]))
    assert "can never be approved" in page.text and "approval" not in page.context
    for_training(people.admin, draft)
    assert "Made up: Relægrupper" in admin.get(reverse("register:table", args=["lines"])).text
    assert api.technician.rows("revisions/")[0]["made_up"] == ["Relægrupper"]


def test_the_api_gives_the_tables_of_the_layout(api):
    publish(with_layout())
    (row,) = api.technician.rows("register/connections/", to_line="41")
    assert (row["km"], row["to_km"], row["points"]) == ("7.130", "22.000", {"J": "right"})
    assert api.technician.rows("register/signals/", signal="U1.1")[0]["direction"] == "up"
    assert api.technician.rows("register/intervals/", speed=90)[0]["interval"] == "40-1-5100"


def test_routes_are_named_in_words_and_in_a_large_network_later(admin, monkeypatch):
    name = route_name(railway_of(publish(with_layout())), "U1.1-U3")
    address = reverse("register:table", args=["routes"])
    assert name in admin.get(address).text
    assert name in admin.get(reverse("register:group", args=["40-1-4400"])).text
    monkeypatch.setattr(trials, "WHOLE_UP_TO", 100)
    assert name not in admin.get(address).text
    assert name in admin.get(address, HTTP_HX_REQUEST="true").text
