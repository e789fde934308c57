"""Saving one row of a draft with 25,000 intervals: the post, and the page that it leads to.

The process has the draft in memory, as after showing the form. A worker that has not must first load it.
"""

import json
import logging
from collections.abc import Iterator
from statistics import median

from django.test import Client
from django.urls import reverse

from benchmarks.installations import Installations, opened, sqlite_in
from benchmarks.timing import print_table, timed, verdict
from laplan.accounts.models import User
from laplan.demo.people import make_people
from laplan.demo.synthetic import network_of
from laplan.hosting import database
from laplan.hosting.secret import make_missing_keys
from laplan.plans.network import current
from laplan.register.editing import Edits, row_at, row_numbers
from laplan.register.models import Draft
from stations import revisions
from stations.dataset import Dataset
from stations.tables import TABLES

INTERVALS, ROUNDS, TARGET = 25_000, 3, 2
Cells = dict[str, str]


def prepare() -> None:
    make_missing_keys("Laplan benchmark")
    database.migrate()
    make_people()
    revisions.publish(revision=revisions.store_draft(dataset=network_of(INTERVALS)))


class Editor:
    def __init__(self) -> None:
        self.client, self.query = Client(SERVER_NAME="127.0.0.1"), ""
        self.client.force_login(User.objects.get(username="admin"))

    def form(self, table: str, number: int | None) -> tuple[str, Cells]:
        view, arguments = ("row", [table, number]) if number else ("new_row", [table])
        address = reverse(f"register:{view}", args=arguments) + self.query
        assert "</form>" in self.client.get(address).text
        cells = row_at(self.dataset(), table, self.held(), number) if number else []
        return address, dict(zip(TABLES[table].by_name, cells, strict=False)) | {"seen": json.dumps(cells)}

    def dataset(self) -> Dataset:
        revision = Draft.objects.get().revision if self.query else current.current_revision()
        return current.railway_of(revision).dataset

    def held(self) -> Edits:
        return Draft.objects.get().unfinished if self.query else {}

    def save(self, table: str, number: int | None, typed: Cells, status: int = 302) -> float:
        """Seconds."""
        address, cells = self.form(table, number)
        milliseconds, answer = timed(lambda: self.client.post(address, cells | typed))
        assert answer.status_code == status, f"{address} answers {answer.status_code}"
        if status == 302:
            more, page = timed(lambda: self.client.get(answer.url))
            assert page.status_code == 200
            milliseconds += more
        return milliseconds / 1000

    def delete(self, table: str, how: str = "now") -> float:
        """The table's last row."""
        return self.save(table, row_numbers(self.dataset(), table, self.held())[-1], {"delete": how})


def saves(editor: Editor, turn: int) -> Iterator[tuple[str, float]]:
    """Each turn types other values, since the same post again would be taken for a repeat."""
    row, new = 900 + turn, f"Ny{turn}"
    line = editor.form("intervals", row)[1]["line"]
    yield "Change a line", editor.save("lines", 9, {"name": new})
    yield "Change a relay group", editor.save("relay_groups", row, {"field": new})
    yield "Change an interval", editor.save("intervals", row, {"isolation": new})
    yield "Change a gradient", editor.save("gradients", row, {"permille": "1,25"})
    yield "Change a step", editor.save("route_intervals", row, {"km_jump": "yes"})
    yield "Change a connection", editor.save("connections", row // 3, {"metres": "0"})
    yield "Refuse a bad cell", editor.save("intervals", row, {"to_km": new}, 400)
    place = {"from_km": "0,100", "to_km": "0,300"}
    interval = {"interval": new, "line": line, "track": new, "system": "CBTC", **place}
    yield "Add an interval", editor.save("intervals", None, interval)
    signal = {"signal": f"{new}a", "line": line, "track": new, "km": "0,100", "direction": "up"}
    yield "Add a signal", editor.save("signals", None, signal)
    route = {"route": new, "from_signal": f"{new}a", "to_signal": f"{new}b", "hold": ""}
    yield "Add a route, as unfinished", editor.save("routes", None, route)
    step = {"route": new, "seq": "1", "interval": new, **place}
    yield "Add its step", editor.save("route_intervals", None, step)
    yield "Delete the step, as unfinished", editor.delete("route_intervals", "hold")
    yield "Delete the route", editor.delete("routes")
    yield "Delete the signal", editor.delete("signals")
    yield "Delete the interval", editor.delete("intervals")


def measure() -> tuple[list[list[str]], list[list[str]]]:
    logging.disable(logging.WARNING)  # The bad cell is meant.
    editor = Editor()
    once = {"The first edit of a revision, which copies it": editor.save("lines", 1, {"name": "Ny"})}
    pk = Draft.objects.get().pk
    editor.query = f"?draft={pk}"
    turns = [dict(saves(editor, turn)) for turn in range(ROUNDS)]
    times = {name: median(each[name] for each in turns) for name in turns[0]}
    once["Loading the draft in another worker"] = (
        timed(lambda: revisions.load(Draft.objects.get().revision))[0] / 1000
    )
    for name in ("The draft's page after an edit, with every check", "The draft's page again"):
        milliseconds, page = timed(lambda: editor.client.get(reverse("register:draft", args=[pk])))
        assert page.status_code == 200
        once[name] = milliseconds / 1000
    return (
        [[name, f"{seconds:.2f}", verdict(seconds, TARGET)] for name, seconds in times.items()],
        [[name, f"{seconds:.1f}"] for name, seconds in once.items()],
    )


def run(installations: Installations) -> None:
    folder = installations.scratch / "editing"
    folder.mkdir()
    with opened(sqlite_in(folder)) as installation:
        installation.call(prepare)
    with opened(sqlite_in(folder)) as installation:
        each_time, once = installation.call(measure)
    print_table(["Save", "s", "Target"], each_time)
    print_table(["Other work", "s"], once)
