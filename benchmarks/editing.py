"""Saving one row of a draft with 25,000 intervals: the post, and the page that it leads to.

Warm, the process has the draft in memory, as after showing the form. Cold, it has to load the draft both for
the post and for the page, as when each goes to another worker.
"""

import json
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

from django.test import Client
from django.urls import reverse

from benchmarks.installations import Installations, opened, sqlite_in
from benchmarks.timing import print_table, timed, verdict
from laplan.accounts.models import User
from laplan.demo.people import make_people
from laplan.demo.synthetic import network_of
from laplan.hosting import database
from laplan.plans.network import current
from laplan.register.editing import Edits, rows_of
from laplan.register.models import Draft
from stations import revisions
from stations.models import Revision
from stations.tables import TABLES

INTERVALS, ROUNDS, TARGET = 25_000, 3, 2
Cells = dict[str, str]


def prepare() -> None:
    database.migrate()
    make_people()
    revisions.publish(revision=revisions.store_draft(dataset=network_of(INTERVALS)))


class Editor:
    def __init__(self) -> None:
        self.client, self.query, self.is_cold = Client(SERVER_NAME="127.0.0.1"), "", False
        self.client.force_login(User.objects.get(username="admin"))

    def form(self, table: str, number: int | None) -> tuple[str, Cells]:
        view, arguments = ("row", [table, number]) if number else ("new_row", [table])
        address = reverse(f"register:{view}", args=arguments) + self.query
        page = self.client.get(address).text
        shown = current.railway_of(self.revision()).dataset
        cells = rows_of(shown, table, self.held())[number - 1] if number else []
        assert "</form>" in page
        return address, dict(zip(TABLES[table].by_name, cells, strict=False)) | {"seen": json.dumps(cells)}

    def revision(self) -> Revision:
        return Draft.objects.get().revision if self.query else current.current_revision()

    def held(self) -> Edits:
        return Draft.objects.get().unfinished if self.query else {}

    def save(self, table: str, number: int | None, typed: Cells, status: int = 302) -> float:
        """Seconds."""
        address, cells = self.form(table, number)
        milliseconds, answer = self.timed(lambda: self.client.post(address, cells | typed))
        assert answer.status_code == status, f"{address} answers {answer.status_code}"
        if status == 302:
            more, page = self.timed(lambda: self.client.get(answer.url))
            assert page.status_code == 200
            milliseconds += more
        return milliseconds / 1000

    def timed(self, request: Callable[[], Any]) -> tuple[float, Any]:
        if self.is_cold:
            current._kept.cache_clear()
        return timed(request)

    def delete(self, table: str, how: str = "now") -> float:
        """The table's last row."""
        rows = rows_of(current.railway_of(self.revision()).dataset, table, self.held())
        return self.save(table, len(rows), {"delete": how})


def saves(editor: Editor, turn: int) -> Iterator[tuple[str, float]]:
    """Each turn types other values, since the same post again would be taken for a repeat."""
    row, new = 900 + turn, f"Ny{turn}"
    line = editor.form("intervals", row)[1]["line"]
    yield "Change a line", editor.save("lines", 9, {"name": new})
    yield "Change a relay group", editor.save("relay_groups", row, {"field": new})
    yield "Change an interval", editor.save("intervals", row, {"isolation": new})
    yield "Change a gradient", editor.save("gradients", row, {"permille": "1,25"})
    yield "Change a step", editor.save("route_intervals", row, {"km_jump": "yes"})
    yield "Refuse a bad cell", editor.save("intervals", row, {"to_km": new}, 400)
    place = {"from_km": "0,100", "to_km": "0,300"}
    interval = {"interval": new, "line": line, "track": new, "system": "CBTC", **place}
    yield "Add an interval", editor.save("intervals", None, interval)
    route = {"route": new, "from_signal": f"{new}a", "to_signal": f"{new}b", "hold": ""}
    yield "Add a route, as unfinished", editor.save("routes", None, route)
    step = {"route": new, "seq": "1", "interval": new, **place}
    yield "Add its step", editor.save("route_intervals", None, step)
    yield "Delete the step, as unfinished", editor.delete("route_intervals", "hold")
    yield "Delete the route", editor.delete("routes")
    yield "Delete the interval", editor.delete("intervals")


def measure() -> tuple[list[list[str]], float, float]:
    editor = Editor()
    first = editor.save("lines", 1, {"name": "Ny"})
    editor.query = f"?draft={Draft.objects.get().pk}"
    turns = []
    for turn in range(2 * ROUNDS):
        editor.is_cold = bool(turn % 2)
        turns.append(dict(saves(editor, turn)))
    rows = []
    for name in turns[0]:
        warm, cold = (median(each[name] for each in turns[start::2]) for start in (0, 1))
        rows.append([name, f"{warm:.2f}", f"{cold:.2f}", verdict(cold, TARGET)])
    review, page = timed(lambda: editor.client.get(reverse("register:draft", args=[Draft.objects.get().pk])))
    assert page.status_code == 200
    return rows, first, review / 1000


def run(installations: Installations) -> None:
    folder = installations.scratch / "editing"
    folder.mkdir()
    with opened(sqlite_in(folder)) as installation:
        installation.call(prepare)
    with opened(sqlite_in(folder)) as installation:
        rows, first, review = installation.call(measure)
    print_table(["Save", "Warm, s", "Cold, s", "Target"], rows)
    once = [
        ["The first edit, which copies the revision", f"{first:.1f}"],
        ["The draft's page", f"{review:.1f}"],
    ]
    print_table(["Once", "s"], once)
