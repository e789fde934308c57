"""What could come to read the whole past, with the usual number of past plans and with a tenth of them."""

import time
from collections.abc import Iterator
from datetime import timedelta
from functools import cache, partial

from django.urls import reverse
from django.utils import timezone

from benchmarks import usual
from benchmarks.installations import Installations
from benchmarks.pages import END, Page, Visit, request
from benchmarks.timing import medians, print_table, timed, verdict
from laplan.documents import copies
from laplan.documents.models import Document
from laplan.documents.tasks import catch_up, owed
from laplan.plans.models import Condition, Edition, Plan, State
from laplan.plans.record import ledger

ROUNDS = 30
EDITIONS = 3
"""Of each past plan."""
CATCH_UP = "PDF catch-up, with nothing owed"


def pages() -> Iterator[Page]:
    in_force = Condition.objects.in_force()
    links = [f'"{reverse("plans:condition", args=[la.pk])}"' for la in in_force]
    waiting = Plan.objects.filter(state=State.AWAITING_TEST).values_list("number", flat=True)
    long_ago = f"{timezone.now() - timedelta(days=5 * 365):%Y-%m-%dT%H:%M}"
    past = reverse("board:past")
    yield Page("Past board, a moment ago", [Visit("coordinator", past, [*links, END])])
    yield Page("Past board, five years ago", [Visit("coordinator", f"{past}?at={long_ago}", [END])])
    yield Page("La list", [Visit("coordinator", reverse("lalist:day"), [in_force[0].cause, END])])
    yield Page("My stations", [Visit("stationmaster", reverse("testing:stations"), [*waiting, END])])


@cache
def _pages() -> dict[str, Page]:
    return {page.name: page for page in pages()}


def prepare() -> list[str]:
    """Gives the past plans editions, and every edition an empty stand-in for its PDF and its copy."""
    now = timezone.now()
    blank = {"progress": {}, "events": [], "issued_at": now}
    with ledger.writing():
        Edition.objects.bulk_create(
            Edition(plan_id=plan, version_id=version, number=number + 1, **blank)
            for plan, version in Plan.objects.filter(editions=None).values_list("pk", "latest")
            for number in range(EDITIONS)
        )
        documents = Document.objects.bulk_create(
            Document(edition_id=pk, sha256=f"{pk:064}", path=f"{year}/{pk}.pdf", made_at=now, content=b"")
            for pk, year in Edition.objects.filter(document=None).values_list("pk", "plan__year")
        )
    for document in documents:
        assert copies.write_copy(document)
    time.sleep(copies.COARSEST_CLOCK_SECONDS)
    return [*_pages(), CATCH_UP]


def work(name: str, number: int) -> float:
    if name != CATCH_UP:
        return request(_pages()[name], number)
    assert not owed()
    return timed(catch_up)[0]


def run(installations: Installations) -> None:
    with installations.sqlite(usual.TENTH) as few, installations.sqlite(usual.USUAL) as many:
        names = few.call(prepare)
        many.call(prepare)
        times = medians(
            {(name, each): partial(each.call, work, name) for name in names for each in (few, many)}, ROUNDS
        )
    rows = []
    for name in names:
        base, ratio = times[name, few], times[name, many] / times[name, few]
        rows.append([name, f"{base:.1f}", f"{ratio:.2f}", verdict(ratio, 1.5)])
    print_table(["Work", "2,000 past plans, ms", "Ten times as many", "Target"], rows)
