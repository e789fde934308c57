from dataclasses import replace
from itertools import pairwise

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from laplan.demo.people import PASSWORD
from laplan.plans.models import State
from laplan.register import drafts, tasks
from laplan.register.models import Draft, Upload
from stations import revisions
from stations.reading import read_network
from stations.tables import TABLES
from tests.database import case_dataset, publish
from tests.plans.support import la, make, secure
from tests.register.support import MARKUP, dataset_of, draft_of, files_of, renamed, steeper, without_group


def url(name, *arguments):
    return reverse(f"register:{name}", args=arguments)


@pytest.fixture
def admin(client, people):
    client.force_login(people.admin)
    return client


def test_an_empty_register_says_what_to_do(admin):
    for address in (url("index"), url("coverage"), url("table", "lines"), url("export", "csv")):
        page = admin.get(address).text
        assert "The register is empty" in page and url("upload") in page


def test_from_station_to_house_to_group(admin, crew, straight):
    secure(crew)
    chain = [url("index"), url("station", "LI"), url("house", "LI-R") + "?q=U120", url("group", "U120")]
    for here, there in pairwise(chain):
        assert there.partition("?")[0] in admin.get(here).text
    page = admin.get(chain[-1]).text
    for fact in ("30 / 60 / 90 / 120", "12.000–12.200", "U-4", "La-L", reverse("field:group", args=["U120"])):
        assert fact in page
    assert 'data-interval="U120"' in admin.get(url("line", "81"), {"at": "12000"}).text
    assert admin.get(url("group", "nowhere")).status_code == 404


def test_a_technician_is_not_told_what_to_find(client, crew, straight):
    secure(crew)
    plan = make(crew, la(km=("12.300", "12.400")), to=State.READY)
    client.force_login(crew.technician)
    pages = [url("group", "U120"), url("house", "LI-R") + "?q=U120"]
    assert not any("La-L" in client.get(address).text for address in pages)
    crew.turn(plan, "U120")
    assert all("La-L" in client.get(address).text for address in pages)


def test_search_paging_and_other_revisions(admin, people, straight):
    assert url("group", "U82") in admin.get(url("index"), {"q": "1001"}).text
    assert admin.get(url("table", "intervals"), {"page": "3"}).context["rows"][0][0] == 101
    assert [row[0] for row in admin.get(url("table", "intervals"), {"q": "u8 8,200"}).context["rows"]] == [
        1,
        2,
    ]
    publish(renamed())
    draft = draft_of(people.admin, without_group("U80"))
    assert "Ny hytte" in admin.get(url("station", "LI")).text
    old = admin.get(url("station", "LI"), {"revision": "1"}).text
    assert "Relæhus Ligeå" in old and url("house", "LI-R") + "?revision=1" in old
    assert admin.get(url("group", "new"), {"draft": draft.pk}).status_code == 200
    for odd in ("9", "x", "²", "9" * 30):
        assert admin.get(url("index"), {"revision": odd}).status_code == 404


def test_markup_stays_text(admin, people, straight):
    dataset = case_dataset("straight")
    named = {
        name: tuple(replace(row, name=MARKUP) for row in getattr(dataset, name))
        for name in ("lines", "stations", "relay_houses")
    }
    odd = "a/b?c#<i>"
    dataset = replace(dataset, **named)
    dataset = replace(
        dataset, relay_houses=(*dataset.relay_houses, replace(dataset.relay_houses[0], relay_house=odd))
    )
    draft = drafts.new_draft(actor=people.admin, dataset=dataset, note=MARKUP, braking_source=MARKUP)
    pages = [url("index"), url("line", "81"), url("station", "LI"), url("house", odd), url("group", "U80")]
    pages += [url("coverage"), url("table", "lines"), url("row", "lines", 1), url("revisions")]
    for address in (*pages, url("draft", draft.pk), url("difference", draft.pk, "stations")):
        page = admin.get(address, {"draft": draft.pk}).text
        assert "&lt;img" in page and "<img" not in page and "<i>" not in page, address
    assert "<img" not in admin.get(url("index"), {"q": MARKUP}).text


def test_every_table_has_its_page_and_form(admin, bilag1):
    for name, table in TABLES.items():
        assert str(table.label) in admin.get(url("table", name)).text
        assert admin.get(url("new_row", name)).context["form"].fields.keys() == {"seen", *table.by_name}


def test_a_refused_row_keeps_what_was_typed(admin, straight):
    address = url("row", "gradients", 1)
    typed = admin.get(address).context["form"].initial | {"permille": "stejl", "to_km": "12,4"}
    page = admin.post(address, typed)
    assert (page.status_code, list(page.context["form"].errors)) == (400, ["permille", "__all__"])
    assert 'value="stejl"' in page.text and 'value="12,4"' in page.text
    answer = admin.post(address, typed | {"permille": "-3,5"})
    draft = Draft.objects.get()
    assert answer.url == f"{url('table', 'gradients')}?draft={draft.pk}"
    assert "<del>0</del> → <ins>-3.5</ins>" in admin.get(url("draft", draft.pk)).text


def test_a_deletion_that_breaks_other_rows_leads_to_them(admin, straight):
    address = url("row", "routes", 1)
    seen = {"seen": admin.get(address).context["form"].initial["seen"]}
    assert admin.post(address, seen | {"delete": "now"}).context["problems"]
    page = admin.post(address, seen | {"delete": "hold"}, follow=True)
    draft = Draft.objects.get()
    assert f"{url('row', 'route_intervals', 1)}?draft={draft.pk}" in page.text
    assert "Publish for training" not in page.text
    assert dataset_of(draft) == case_dataset("straight")


def test_upload_shows_progress_and_then_the_errors(admin):
    assert admin.post(url("upload"), {"note": "Første"}).status_code == 400
    files = [SimpleUploadedFile(*file) for file in files_of(intervals=("HKT", MARKUP))]
    address = admin.post(url("upload"), {"files": files, "note": "Første"}).url
    assert "<progress" in admin.get(address, HTTP_HX_REQUEST="true").text
    tasks.import_upload(Upload.objects.get().pk)
    assert admin.get(address, HTTP_HX_REQUEST="true")["HX-Refresh"] == "true"
    page = admin.get(address).text
    assert "&lt;img" in page and MARKUP not in page and 'value="Første"' in page


def test_approving_on_the_page(client, people, crew, straight):
    secure(crew, la("B"))
    draft = draft_of(people.admin, steeper())
    client.force_login(people.validator)
    page = client.get(url("draft", draft.pk))
    assert "No longer protected" in page.text and "<svg" in page.text
    typed = {"digest": "old", "password": PASSWORD, "braking_source": "Made up", "despite_training": "on"}
    again = client.post(url("approve", draft.pk), typed)
    form = again.context["approval"]
    assert (again.status_code, form["braking_source"].value()) == (409, "Made up")
    assert not form["despite_training"].value()
    assert (
        client.post(url("approve", draft.pk), typed | {"digest": form["digest"].value()}).status_code == 302
    )
    assert revisions.current().operational


def test_others_only_read(client, people, straight):
    draft = draft_of(people.admin, renamed())
    client.force_login(people.stationmaster)
    assert "Edit" not in client.get(url("table", "lines")).text
    assert client.get(url("draft", draft.pk)).status_code == 403
    actions = [url(name, draft.pk) for name in ("approve", "publish", "discard", "drop_unfinished")]
    for address in (*actions, url("upload"), url("copy", 1), url("row", "lines", 1), url("existing")):
        assert client.post(address).status_code == 403, address


def test_downloads(admin, bilag1, tmp_path):
    for form in ("xlsx", "csv", "csv-da"):
        answer = admin.get(url("export", form))
        assert "attachment" in answer["Content-Disposition"]
        (tmp_path / form).write_bytes(answer.content)
        assert read_network(tmp_path / form) == case_dataset("bilag1")
    assert admin.get(url("template")).content.startswith(b"PK")


def test_coverage_names_what_is_missing(admin, db):
    publish(replace(case_dataset("straight"), braking=()))
    page = admin.get(url("coverage")).text
    assert 'data-status="partial"' in page and "<strong>B, C:</strong> Types B and C need the braking" in page
