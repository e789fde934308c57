"""The test sheet with its readings, and the relay houses' copies (§11.4, 12.4, 13.4)."""

from typing import Any

from laplan.documents.parts.wording import km, receipt, when
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Method, Outcome, SignatureKind
from laplan.plans.onsite.sheet import SheetLine, sheet_of


def routes(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Each route's intervals in the order of travel. Runs that no longer count are among the events."""
    return [
        {"route": sheet.route, "lines": [_line(snapshot, sheet.name, line) for line in sheet.lines]}
        for sheet in sheet_of(snapshot.content, snapshot.positions, ())
    ]


def _line(snapshot: Snapshot, route: str, line: SheetLine) -> dict[str, str]:
    step, read, result = line.step, "", ""
    if test := snapshot.latest_tests.get((route, line.method)):
        reading = next(each for each in test["readings"] if each["interval"] == step["interval"])
        train = f"tog {test['train']}, " if test["train"] else ""
        read = reading["read"]
        result = f"{Outcome(reading['outcome']).label}: {train}{when(test['at'])}, {test['by']['initials']}"
    return {
        "isolation": step["isolation"],
        "km": f"{km(step['from_m'])}→{km(step['to_m'])}",
        "method": "Tog" if line.method == Method.TRAIN else "Grønne øjne",
        "expected": line.expected or f"højst {step['speed']}",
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
