"""One typist's slip at a time, and the plans that follow from it, held against the true railway."""

from itertools import product

from laplan.crosscheck.verdict import check
from laplan.hkt.calculator import calculate
from laplan.hkt.model import Condition, LaType, Request
from laplan.hkt.results import Refusal
from laplan.plans.network.faults import faults_near
from laplan.plans.network.railway import Railway
from stations.editing import apply_edits, table_cells
from stations.tables import TABLES

STRUCTURE = {
    "intervals": "interval line track from_km to_km direction",
    "routes": "route from_signal to_signal points",
    "route_intervals": "route seq interval from_km to_km km_jump",
    "ends": "signal kind",
    "points": "points line track km",
    "signals": "signal line track km direction",
    "connections": "line track km direction to_line to_track to_km to_direction metres points",
}
OPPOSITES = {"left": "right", "right": "left", "up": "down", "down": "up"}


def slips(dataset, random):
    """For each cell, and for each row left out: (table, row, column, the tables' cells that differ)."""
    for table, names in STRUCTURE.items():
        rows, columns = table_cells(dataset, table), list(TABLES[table].by_name)
        for index, row in enumerate(rows):
            edits = {table: rows[:index] + rows[index + 1 :]}
            if table == "routes":
                steps = table_cells(dataset, "route_intervals")
                edits["route_intervals"] = [step for step in steps if step[0] != row[0]]
            yield table, row, "row", edits
            for name in names.split():
                at, column = columns.index(name), TABLES[table].by_name[name]
                typed = _mistyped(row[at], {other[at] for other in rows} | set(column.choices), random)
                changed = [*row[:at], typed, *row[at + 1 :]]
                yield table, changed, name, {table: [*rows[:index], changed, *rows[index + 1 :]]}


def _mistyped(text, others, random):
    """Mostly a value that looks right, since the rest are easily refused."""
    at = random.randrange(len(text) or 1)
    forms = [
        *random.choices(sorted(others), k=4),
        text[:at] + random.choice("0123456789") + text[at + 1 :],
        text[:at] + text[at : at + 1] + text[at:],
        *[text.replace(word, other, 1) for word, other in OPPOSITES.items()] * 2,
        " ".join(text.split()[1:]),
        '"',
    ]
    return random.choice([form for form in forms if form != text])


def conditions(dataset):
    """A short La in each interval, with no lock and with each of the points locked each way."""
    locks = [{}, *({row.points: side} for row in dataset.points for side in ("left", "right"))]
    for row, lock in product(dataset.intervals, locks):
        middle = (row.from_m + row.to_m) // 2
        yield Condition("1", LaType.A, row.line, row.track, middle - 10, middle + 10, 30, lock)


class Judge:
    def __init__(self, truth):
        self.network = Railway(truth).network
        self.conditions = [each for each in conditions(truth) if _settings(self.network, each) is not None]
        self.right = {
            each_index: _settings(self.network, each) for each_index, each in enumerate(self.conditions)
        }

    def outcome(self, dataset, edits):
        """`refused`, `safe`, `warned`, or `silent`: some plan is unsafe, and does not say that it may be."""
        slipped = apply_edits(dataset, edits).dataset
        if slipped is None:
            return "refused"
        railway, outcome = Railway(slipped), "safe"
        for index, condition in enumerate(self.conditions):
            settings = _settings(railway.network, condition)
            if settings in (None, self.right[index]) or not check(
                self.network, Request((condition,)), settings
            ):
                continue
            if not faults_near(railway, condition):
                return "silent"
            outcome = "warned"
        return outcome


def _settings(network, condition):
    try:
        return calculate(network, Request((condition,))).settings
    except Refusal:
        return None
