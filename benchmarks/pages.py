"""The pages that people wait for, against a bare logged-in page.

Requests go straight to the WSGI handler: a server or a test client would add to both sides alike,
and so flatter the ratio.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import islice
from urllib.parse import urlencode

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection
from django.test import RequestFactory
from django.urls import reverse

from benchmarks import usual
from benchmarks.installations import Installations
from benchmarks.sessions import headers_of
from benchmarks.timing import medians, print_table, timed, verdict
from laplan.accounts.models import User
from laplan.hkt.km import format_km
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.models import Condition, ConditionState, Plan, State

ROUNDS = 40
BARE = "Bare page"
END = "</html>"
WITH_TARGET = ("Board", "Inbox, planner", "Plan, accepted", "Plan, draft")


@dataclass(frozen=True)
class Visit:
    role: str
    url: str
    shows: list[str]
    """Texts without which the answer is not the whole page."""
    form: dict[str, object] | None = None
    headers: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    name: str
    visits: list[Visit]
    """One for each round, in turn."""


def pages() -> Iterator[Page]:
    in_force = list(Condition.objects.filter(state=ConditionState.IN_FORCE))
    links = [f'"{reverse("plans:condition", args=[la.pk])}"' for la in in_force]
    accepted = list(Plan.objects.filter(pk__in=[la.holder_id for la in in_force], state=State.ACCEPTED))
    drafts = list(Plan.objects.filter(state=State.DRAFT))
    to_switch = list(Plan.objects.filter(state__in=(State.READY, State.SWITCHING)))
    places = list(islice(usual.seeded_la(4, usual.main_lines()), ROUNDS + 1))
    part = {"HX-Request": "true"}

    def inbox(role: str, state: State, *more: str) -> Page:
        numbers = Plan.objects.filter(state=state).values_list("number", flat=True)
        return Page(f"Inbox, {role}", [Visit(role, "/", [*numbers, *more, END])])

    def whole(role: str, view: str, plans: list[Plan]) -> list[Visit]:
        return [Visit(role, reverse(view, args=[plan.pk]), [*_groups(plan), END]) for plan in plans]

    def later(view: str, plans: list[Plan], *shows: str, role: str = "planner") -> list[Visit]:
        return [Visit(role, reverse(view, args=[plan.pk]), list(shows), headers=part) for plan in plans]

    yield Page(BARE, [Visit("planner", "/bare/", [User.objects.get(username="planner").name])])
    yield Page("Laplan's frame, empty", [Visit("planner", "/frame/", ["logout", END])])
    yield Page("Preview of A, B and C", [_preview(la) for la in places])
    yield Page("Board", [Visit("coordinator", reverse("board:board"), [*links, "<svg", END])])
    yield inbox("planner", State.DRAFT, *links)
    yield inbox("technician", State.READY)
    yield Page("Plan, accepted", whole("planner", "plans:detail", accepted))
    yield Page("Plan, draft", whole("planner", "plans:detail", drafts))
    yield Page("Technician's page", whole("technician", "field:plan", to_switch))
    yield Page("Later: the plan's pictures", later("plans:pictures", accepted, "<svg", "</form>"))
    yield Page("Later: is the draft stale?", later("plans:freshness", drafts))
    yield Page("Later: the technician's state", later("field:state", to_switch, "ifFound", role="technician"))
    yield Page("Later: locks to offer", [_preview(la, "offers") for la in places])


def form_for(la: NewCondition) -> dict[str, object]:
    """As the planner types it."""
    where = {"line": la.line, "shown_line": la.line, "track": la.track}
    km = {"from_km": format_km(la.from_m), "to_km": format_km(la.to_m)}
    why = {"cause": la.cause, "starts": f"{la.starts:%Y-%m-%d}T12:00"}
    return where | km | why | {"speed": la.speed, "type": la.type}


def _preview(la: NewCondition, target: str = "result") -> Visit:
    shows = ['id="type-C"', "data-calculated", "<svg", " s</b>"] if target == "result" else []
    headers = {"HX-Request": "true", "HX-Target": target}
    return Visit("planner", reverse("plans:new"), shows, form_for(la), headers)


def _groups(plan: Plan) -> list[str]:
    """As they can be found both in HTML and in JSON."""
    return [plan.number, *(entry["relay_group"].rpartition("-")[2] for entry in plan.content["groups"])]


@cache
def _handler() -> WSGIHandler:
    settings.ROOT_URLCONF = "benchmarks.urls"
    return WSGIHandler()


_headers = cache(headers_of)


def request(page: Page, number: int) -> float:
    visit, handler = page.visits[number % len(page.visits)], _handler()
    environ = (
        RequestFactory(SERVER_NAME="127.0.0.1")
        .generic(
            "POST" if visit.form else "GET",
            visit.url,
            urlencode(visit.form or {}),
            "application/x-www-form-urlencoded",
            headers=_headers(visit.role) | visit.headers,
        )
        .environ
    )

    def serve():
        response = handler(environ, lambda _status, _headers: None)
        response.close()
        return response

    milliseconds, response = timed(serve)
    assert response.status_code == 200, f"{visit.url} answers {response.status_code}"
    html = response.content.decode()
    missing = [text for text in visit.shows if text not in html]
    assert not missing, f"{visit.url} lacks {missing}"
    return milliseconds


def measure() -> dict[str, float]:
    return medians({page.name: partial(request, page) for page in pages()}, ROUNDS)


def count_queries() -> dict[str, int]:
    """The most queries that each page makes."""
    made = []

    def count(execute, *arguments):
        made.append(1)
        return execute(*arguments)

    def queries(page: Page, number: int) -> int:
        made.clear()
        with connection.execute_wrapper(count):
            request(page, number)
        return len(made)

    found = {}
    for page in pages():
        request(page, 0)
        found[page.name] = max(queries(page, number) for number in range(len(page.visits)))
    return found


def report(times: dict[str, float], small: dict[str, int], large: dict[str, int]) -> None:
    rows = []
    for name, queries in large.items():
        ratio = times[name] / times[BARE]
        target = verdict(ratio, 8) if name in WITH_TARGET else ""
        rows.append([name, f"{times[name]:.1f}", f"{ratio:.1f}", target, f"{small[name]} → {queries}"])
    print_table(["Page", "ms", "Bare pages", "Target", "Queries"], rows)


def run(installations: Installations) -> None:
    with installations.sqlite(usual.SMALL) as small, installations.sqlite(usual.USUAL) as ordinary:
        counts = small.call(count_queries), ordinary.call(count_queries)
        report(ordinary.call(measure), *counts)
