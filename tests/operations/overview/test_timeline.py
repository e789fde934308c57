import re
from datetime import timedelta

from django.utils import timezone

from laplan.operations.overview.timeline import timeline
from laplan.plans.models import State
from laplan.plans.services import planning
from tests.api.support import Caller
from tests.operations.la_list.support import THURSDAY, at
from tests.operations.support import HOSTILE
from tests.plans.support import added, la, make, secure


def on(day, hour):
    return at(THURSDAY + timedelta(days=day), hour)


def met(first_day=0, days=14):
    found = timeline(THURSDAY + timedelta(days=first_day), days, timezone.now())
    return {
        (each.first.la.condition, each.second.la.condition): (each.begins, each.ends, each.from_m, each.to_m)
        for each in found.meetings
    }


def test_two_la_meet_when_they_share_time_and_track_or_groups(crew, straight, clock):
    standing = added(secure(crew, la(starts=on(0, 9), ends=on(3, 9))))
    overlapping = added(make(crew, la(km=("12.300", "12.500"), starts=on(1, 22), ends=on(2, 5))))
    behind = added(make(crew, la(km=("12.700", "12.800"), starts=on(2, 22), ends=on(4, 5)), to=State.READY))
    afterwards = added(make(crew, la(starts=on(5, 22), ends=on(6, 5))))
    make(crew, la(track="2", starts=on(1, 22), ends=on(2, 5)))
    planning.cancel(actor=crew.planner, plan=make(crew, la(starts=on(1, 9))), reason="Forkert km")

    assert met() == {
        (standing, overlapping): (on(1, 22), on(2, 5), 12300, 12350),
        (standing, behind): (on(2, 22), on(3, 9), None, None),
    }
    assert met(days=1) == met(first_day=4) == {}

    clock(on(3, 10))
    assert met(first_day=5) == {(standing, afterwards): (on(5, 22), on(6, 5), 12050, 12350)}


def test_the_page_and_the_api_show_each_la_as_it_stands(crew, straight, clock, get, client):
    make(crew, la(starts=on(0, 8), ends=None, cause=HOSTILE), to=State.READY)
    for night in (1, 2):
        make(crew, la(km=("12.300", "12.500"), starts=on(night, 22), ends=on(night + 1, 5)))

    page = get(crew.planner, "/timeline/")
    assert re.findall(r'data-status="(\w+)"', page) == ["unprotected", "draft", "draft"]
    assert page.count('class="meeting"') == 4
    assert page.count("km 12.300–12.350") == 2
    assert "<b>x</b>" not in page
    assert "No La is in force or planned" in get(crew.planner, "/timeline/", date="2020-01-01")
    assert "Choose 1 to 92 days" in client.get("/timeline/", {"days": 10**12}).text
    assert "Check the year" in client.get("/timeline/", {"date": "2199-12-31"}).text

    answer = Caller(crew.planner).get("timeline/", days=2)
    stays = answer["stays"]
    assert [(each["la"]["protected"], each["is_draft"]) for each in stays] == [(False, False), (True, True)]
    [meeting] = answer["meetings"]
    assert meeting["conditions"] == [each["la"]["condition"]["id"] for each in stays]
    assert (meeting["from_km"], meeting["to_km"]) == ("12.300", "12.350")
    assert "U120" in meeting["relay_groups"]


def test_nights_beyond_the_days_shown_are_counted_and_close_bars_share_a_name(crew, straight, clock, get):
    first, _, last, apart = (
        added(make(crew, la(starts=on(night, 22), ends=on(night + 1, 5)))) for night in (20, 21, 22, 60)
    )
    page = get(crew.planner, "/timeline/")
    assert "4 more La begin after these days" in page and f'href="?date={on(20, 22):%Y-%m-%d}"' in page
    page = get(crew.planner, "/timeline/", days=91)
    assert "after these days" not in page
    assert re.findall(r">([^<]*· draft)</text>", page) == [
        f"3 La: {first} … {last} · draft",
        f"{apart} · draft",
    ]
