"""Wherever someone reads of a route, it has its name."""

import re
from dataclasses import replace
from html import unescape

from django.test import Client
from django.urls import reverse
from django.utils import translation

from laplan.demo.network import training_network
from laplan.documents.printing import html_of
from laplan.documents.snapshot import Snapshot
from laplan.operations.notifications.mail import message_for
from laplan.plans.models import Alert, AlertKind, State
from laplan.plans.network.current import current_railway
from laplan.plans.network.route_names import route_name
from laplan.plans.network.route_wording import routes_in_words
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import driver_reports, planning, testing
from laplan.plans.texts import naming_routes, say, text
from tests.api.support import Caller
from tests.database import case_dataset, publish
from tests.plans.support import added, la, make

OMITTED = "85.1.18400u-2.18600u"
AT_HUNDIGE = {"km": ("18.650", "18.700"), "track": "2", "line": "85", "speed": 50}


def words_in(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def page(user, name, *args, **query):
    client = Client(headers={"Accept-Language": "da"})
    client.force_login(user)
    answer = client.get(reverse(name, args=args), query)
    assert answer.status_code == 200
    return words_in(answer.content.decode())


def named_in(words):
    """The routes whose id is there. It fails on one that does not follow its name."""
    railway, found = current_railway(), set()
    for route in (each for each in railway.network.routes if each in words):
        with translation.override("da"):
            name = route_name(railway, route)
        for before in words.split(route)[:-1]:
            assert before.rstrip("” (·").endswith(name), f"{before[-120:]}{route}"
        found.add(route)
    return found


def test_no_page_mail_or_pdf_of_a_plan_has_a_bare_route_id(crew, settings):
    settings.LANGUAGE_CODE = "da"
    publish(training_network())
    plan = make(crew, la("C", **AT_HUNDIGE))
    planning.edit_plan(
        actor=crew.planner,
        plan=plan,
        conditions=[la("C", **AT_HUNDIGE, omitted_routes=[OMITTED], omitted_by="Driftslederen")],
    )
    plan = crew.carry(plan, State.AWAITING_TEST)
    first = current_sheet(plan)[0]
    house = plan.groups.get(relay_group=first.lines[0].step["relay_group"]).relay_house
    shown = {
        "review": page(crew.validator, "plans:review", plan.pk),
        "sheet": page(crew.stationmaster, "testing:sheet", plan.pk),
        "copy": page(crew.technician, "testing:copy", plan.pk, house),
    }
    interval = first.lines[0].step["interval"]
    testing.record_readings(actor=crew.technician, plan=plan, route=first.name, readings={interval: "120"})
    driver_reports.report_reading(
        actor=crew.stationmaster, route=first.name, interval=interval, reading="110"
    )
    shown |= {
        "failed": page(crew.stationmaster, "testing:sheet", plan.pk),
        "plan": page(crew.coordinator, "plans:detail", plan.pk),
        "events": page(crew.coordinator, "plans:events", plan.pk),
        "la": page(crew.stationmaster, "plans:condition", added(plan).pk),
        "inbox": page(crew.coordinator, "home"),
        "board": page(crew.coordinator, "board:board"),
        "past": page(crew.coordinator, "board:past"),
        "closing": page(crew.coordinator, "board:close", plan.alerts.filter(kind="test_failed")[0].pk),
        "notifications": page(crew.coordinator, "board:notifications"),
        "mail": " ".join(
            message_for(each, training=True).body for each in crew.coordinator.notifications.all()
        ),
        "pdf": words_in(html_of(Snapshot.of(plan.editions.last()))),
    }
    named = {where: named_in(words) for where, words in shown.items()}
    assert [where for where, routes in named.items() if first.name not in routes] == []
    assert {where for where, routes in named.items() if OMITTED in routes} >= {
        "review",
        "sheet",
        "plan",
        "pdf",
    }

    answer = Caller(crew.planner).plan(plan)
    assert answer["route_names"][OMITTED] == "Hundige: from Ishøj on track 1 into track 2"
    assert answer["runs"][0]["route_name"] == answer["route_names"][first.name]
    assert all(each["route_name"] == answer["route_names"][each["route"]] for each in answer["tests"])


def test_what_is_old_is_named_by_its_own_revision(crew, straight):
    plan = make(crew, la(), to=State.AWAITING_TEST)
    testing.record_readings(
        actor=crew.stationmaster, plan=plan, route="U-3", readings={"U112": "120"}, train="555"
    )
    alert = Alert.objects.get(kind=AlertKind.TEST_FAILED)
    dataset = case_dataset("straight")
    publish(replace(dataset, stations=tuple(replace(row, name="Nyby") for row in dataset.stations)))

    old, new = (f"{station}: ad spor 1 mod højere km, km 11,000–12,000" for station in ("Ligeå", "Nyby"))
    for words in (
        page(crew.coordinator, "plans:events", plan.pk),
        page(crew.coordinator, "board:close", alert.pk),
    ):
        assert old in words
        assert new not in words
    with routes_in_words(), translation.override("da"):
        assert new in say(alert.text)
        assert say(text("%(route)s", route="gone")) == "gone"


def test_a_list_of_routes_may_be_cut_short_and_an_id_may_hold_a_comma():
    sentence = text("%(routes)s; %(names)s", routes="a, a, b, gone (+2)", names="a")
    with translation.override("en"), naming_routes({"a": "First", "a, b": "Second"}.get):
        assert say(sentence) == "“First” (a), “Second” (a, b), gone (+2); a"
