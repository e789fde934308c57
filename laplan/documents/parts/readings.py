"""The test sheet with its readings, and the relay houses' copies (§11.4, 12.4, 13.4)."""

from collections.abc import Iterable
from typing import Any

from laplan.documents.parts.runs import numbers
from laplan.documents.parts.standing import routes_to_test_again
from laplan.documents.parts.wording import km, listed, receipt, when
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Method, Outcome, SignatureKind
from laplan.plans.network.route_names import route_name
from laplan.plans.onsite.sheet import SheetLine, sheet_of
from laplan.plans.versions.content import StepEntry
from laplan.plans.versions.editions import ReadingEntry, TestEntry


def routes(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Each route's intervals in the order of travel. Runs that no longer count are among the events."""
    runs = numbers(snapshot)
    return [
        {
            "runs": runs.get(sheet.name, ""),
            "route": sheet.route,
            "name": route_name(snapshot.railway, sheet.name),
            "lines": _rows(snapshot, sheet.name, sheet.lines),
        }
        for sheet in sheet_of(snapshot.content, snapshot.positions, ())
    ]


def _rows(snapshot: Snapshot, route: str, lines: Iterable[SheetLine]) -> list[dict[str, str]]:
    """Adjoining intervals that a train reads alike share a row. The indicator is set up for each one."""
    stretches: list[tuple[dict[str, str], list[StepEntry]]] = []
    for line in lines:
        said = _line(snapshot, route, line)
        alike = line.method == Method.TRAIN and stretches and stretches[-1][0] == said
        if alike and stretches[-1][1][-1]["to_m"] == line.step["from_m"]:
            stretches[-1][1].append(line.step)
        else:
            stretches.append((said, [line.step]))
    return [
        {
            **said,
            "isolation": listed(step["isolation"] or step["interval"] for step in steps),
            "km": f"{km(steps[0]['from_m'])}→{km(steps[-1]['to_m'])}",
        }
        for said, steps in stretches
    ]


def _last_reading(snapshot: Snapshot, route: str, line: SheetLine) -> tuple[TestEntry, ReadingEntry] | None:
    """A run that fails may be incomplete, and a reading that is too high counts by either method."""
    for test in reversed(snapshot.progress["tests"]):
        for reading in test["readings"] if test["route"] == route and not test["void"] else ():
            counts = test["method"] == line.method or reading["outcome"] == Outcome.FAILED
            if counts and reading["interval"] == line.step["interval"]:
                return test, reading
    return None


def _line(snapshot: Snapshot, route: str, line: SheetLine) -> dict[str, str]:
    step, expected, read, result = line.step, line.expected, "", ""
    if last := _last_reading(snapshot, route, line):
        test, reading = last
        train = f"tog {test['train']}, " if test["train"] else ""
        expected, read = reading["expected"], reading["read"]
        result = f"{Outcome(reading['outcome']).label}: {train}{when(test['at'])}, {test['by']['initials']}"
        if route in routes_to_test_again(snapshot):
            result += ". Skal afprøves igen"
    return {
        "method": "Tog" if line.method == Method.TRAIN else "Indikeringsapparat",
        "expected": expected or f"højst {step['speed']}",
        "read": read,
        "result": result,
    }


def copies(snapshot: Snapshot) -> list[tuple[str, str]]:
    """Each relay house that keeps a copy, and the testing technician's receipt on it."""
    houses = {
        entry["relay_house"]: entry["relay_house_name"]
        for entry in snapshot.content["groups"]
        if entry["method"] == Method.INDICATOR
    }
    return [
        (f"{house} {name}", receipt(snapshot.signature(SignatureKind.COPY, house)))
        for house, name in houses.items()
    ]
