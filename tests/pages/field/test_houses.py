import json
import re
from dataclasses import replace
from datetime import timedelta

import pytest
from django.conf import settings
from django.contrib.staticfiles import finders
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from laplan.pages.field.device import ASSETS
from laplan.plans.models import State
from laplan.plans.network.current import current_railway
from laplan.plans.services import deviations, reports
from tests.database import publish
from tests.plans.support import added, la, lift, make, secure

MARKUP = '<img src=x onerror="a()">/?#%'


@pytest.fixture
def house(straight):
    return next(iter(current_railway().relay_houses))


def pages_of(plan, house):
    return [
        reverse("field:plan", args=[plan.pk]),
        reverse("field:houses"),
        reverse("field:house", args=[house]),
        reverse("field:logbook", args=[house]),
        reverse("field:group", args=[plan.groups.first().relay_group]),
        reverse("testing:sheet", args=[plan.pk]),
    ]


def test_a_groups_live_page_draws_the_recorded_position(technician, crew):
    plan = secure(crew)
    page = technician.get(reverse("field:group", args=[plan.groups.first().relay_group])).text
    assert re.findall(r'data-at="(\w+)"', page) == ["La", "L"]
    assert plan.number in page


def test_a_house_sheet_does_not_give_away_what_the_technician_is_to_find(technician, crew, house):
    lift(crew, added(secure(crew)), to=State.READY)
    url = reverse("field:house", args=[house])
    assert "La-L" not in technician.get(url).text
    technician.force_login(crew.coordinator)
    assert "La-L" in technician.get(url).text


def test_the_logbook_does_not_give_away_what_the_technician_is_to_find(technician, crew, house):
    plan = lift(crew, added(secure(crew)), to=State.SWITCHING)
    response = technician.get(reverse("field:logbook", args=[house]))
    assert len({entry[1] for entry in response.context["entries"]}) == 1
    assert f"Lines about {plan.groups.count() - 1} groups are left out" in response.text


def test_a_group_in_doubt_that_is_still_to_be_found_shows_neither_position(technician, crew, house):
    plan = secure(crew)
    group, seen = plan.groups.first().relay_group, plan.events.first().number
    lift(crew, added(plan), to=State.READY)
    late = {"device": "other", "sequence": 1, "seen_event": seen}
    reports.deliver(
        actor=crew.technician, key="k", kind="position", relay_group=group, position="N-M", **late
    )
    url = reverse("field:house", args=[house])
    page = technician.get(url).text
    assert ("In doubt" in page, "N-M" in page, "La-L" in page) == (True, False, False)
    technician.force_login(crew.coordinator)
    assert re.search(r">N-M</span> or\s+<span[^>]+>La-L<", technician.get(url).text)


def test_the_logbook_dates_a_late_report_by_when_it_was_made(technician, crew, house):
    made_at = timezone.now() - timedelta(hours=3)
    reports.deliver(
        actor=crew.technician, key="k", kind="position", relay_group="U80", position="La-M", made_at=made_at
    )
    (entry,) = technician.get(reverse("field:logbook", args=[house])).context["entries"]
    at, _place, *change = entry[:5]
    assert (at, change) == (made_at, ["N-H", "La-M", "≤ La50"])


@pytest.mark.parametrize("name", ["house", "logbook", "group"])
def test_an_unknown_name_is_not_found(technician, name):
    assert technician.get(reverse(f"field:{name}", args=["none"])).status_code == 404


def test_an_empty_register_says_what_to_do(client, people):
    client.force_login(people.technician)
    assert "administrator" in client.get(reverse("field:houses")).text


def test_markup_in_names_and_remarks_stays_text(technician, crew):
    dataset = current_railway().dataset
    houses = [replace(row, relay_house=MARKUP, name=MARKUP) for row in dataset.relay_houses]
    groups = [replace(row, relay_house=MARKUP, field=row.field + "<img>") for row in dataset.relay_groups]
    publish(replace(dataset, relay_houses=tuple(houses), relay_groups=tuple(groups)))
    plan = make(crew, to=State.SWITCHING)
    deviations.report_position(actor=crew.technician, relay_group="U80", position="La-H", remark=MARKUP)
    for url in [
        *pages_of(plan, MARKUP),
        *(reverse(f"field:{name}", args=[plan.pk]) for name in ("sign", "labels")),
    ]:
        response = technician.get(url)
        assert response.status_code == 200
        assert not re.search("<img(>| src=x)", response.text), url


def test_queries_do_not_grow_with_the_data(technician, crew, house):
    def queries(plan):
        counts = []
        for url in pages_of(plan, house):
            technician.get(url)
            with CaptureQueriesContext(connection) as captured:
                technician.get(url)
            counts.append(len(captured))
        return counts

    small = queries(lift(crew, added(secure(crew, la(km=("9.000", "9.010"), speed=70))), to=State.SWITCHING))
    make(crew, la(km=("9.000", "9.010"), track="2"), to=State.SWITCHING)
    large = lift(crew, added(secure(crew, la(km=("11.500", "13.000")))), to=State.SWITCHING)
    assert queries(crew.turn_groups(large, 6)) == small


def test_the_device_is_given_every_file_that_its_pages_load(technician, crew, house):
    for url in pages_of(make(crew, to=State.READY), house):
        response = technician.get(url)
        assert response["X-Keep-On-Device"] == str(crew.technician.pk)
        assert set(re.findall(r'"/static/([^"?]+\.(?:js|css))', response.text)) <= set(ASSETS)
    manifest = json.loads((settings.ASSET_DIR / "static/manifest.webmanifest").read_text())
    assert all(finders.find(name) for name in [*ASSETS, *(icon["src"] for icon in manifest["icons"])])
