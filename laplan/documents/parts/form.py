"""The fields of BN1-172 Bilag 2."""

from collections import defaultdict
from typing import Any, NamedTuple

from django.utils.text import Truncator

from laplan.documents.parts.standing import routes_to_test_again
from laplan.documents.parts.wording import UNKNOWN, km, listed, receipt, told, until, when
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Method, Outcome, Part, PlanType, SignatureKind, State
from laplan.plans.onsite.sheet import sent
from laplan.plans.texts import say
from laplan.plans.versions.content import ConditionEntry, GroupEntry
from laplan.plans.versions.workings import direction
from laplan.plans.workflow import Action

TYPES = (
    (PlanType.A, "A", "Standard-La (uden validering)"),
    (PlanType.B, "B", "Projekteret La (med validering)"),
    (PlanType.C, "C", "Kompliceret La (med validering)"),
    (PlanType.LIFT, "Ophæv", "Ophævelse af La til normalstilling (uden validering)"),
)
CAUSE_IN_COLUMN = 160
"""A longer cause is cut short in its column, and stands whole under Særlige forhold."""


class Receipt(NamedTuple):
    label: str
    text: str
    phone: str | None
    """None where the form has no such field."""


def stretches(snapshot: Snapshot) -> list[dict[str, Any]]:
    """The La, under one heading for each line and set of directions."""
    rows = defaultdict(list)
    for entry in snapshot.content["conditions"]:
        stations = snapshot.railway.stations_on_line.get(entry["line"], [])
        directions = " / ".join(direction(stations, ascending) for ascending in entry["ascending"])
        rows[f"{entry['line']} {entry['line_name']}", directions].append(_la_row(snapshot, entry))
    return [{"line": line, "directions": way or "–", "rows": each} for (line, way), each in rows.items()]


def _la_row(snapshot: Snapshot, entry: ConditionEntry) -> dict[str, Any]:
    period = next((each for each in snapshot.progress["periods"] if each["condition"] == entry["id"]), entry)
    return {
        "entry": entry,
        "numbers": listed(snapshot.la_numbers.get(entry["id"], ())),
        "no_number": _why_no_number(snapshot, entry),
        "part": Part(entry["part"]).label,
        "stations": [f"{station['name']} {km(station['m'])}" for station in entry["stations"]],
        "km": f"{km(entry['from_m'])} - {km(entry['to_m'])}",
        "place": say(entry["place"]),
        "starts": when(period["starts"]),
        "ends": until(period["ends"]),
        "cause": Truncator(entry["cause"]).chars(CAUSE_IN_COLUMN, truncate="… (se nedenfor)"),
    }


def _why_no_number(snapshot: Snapshot, entry: ConditionEntry) -> str:
    if snapshot.paper:
        return f"Se papirplan {snapshot.paper}"
    if entry["part"] == Part.LIFTED or snapshot.progress["state"] in (State.CANCELLED, State.REPLACED):
        return "Har ikke fået løbenummer i Laplan"
    return "La-listen med forholdet er endnu ikke udsendt"


def receipts(snapshot: Snapshot) -> list[Receipt]:
    def signed(label: str, kind: SignatureKind, needed: bool = True) -> Receipt:
        signature = snapshot.signature(kind)
        text = receipt(signature) if needed or signature else "Ikke påkrævet"
        return Receipt(label, text, signature["phone"] if signature else "")

    content, telling = snapshot.content, snapshot.progress.get("coordinator_told")
    lines = [
        signed("Planlægger: Beregnet/udfærdiget (dato, initialer, firma):", SignatureKind.PLAN),
        signed(
            "Valideret af (dato, initialer, firma – kun ved La type B og C):",
            SignatureKind.VALIDATION,
            snapshot.needs_validation,
        ),
        Receipt("FKO underrettet:", told(telling) if telling else "", None),
        signed(
            "HKT omkoblet af (dato, initialer og firma):", SignatureKind.SWITCHING, bool(content["groups"])
        ),
        _green_eyes(snapshot),
    ]
    if snapshot.paper:
        return [line._replace(text=f"Se papirplan {snapshot.paper}") for line in lines]
    return lines


def _green_eyes(snapshot: Snapshot) -> Receipt:
    """Names each technician who read the indicator, once every route that needs it has passed (§13.4)."""
    label = 'HKT afprøvet med "grønne øjne" af (dato, navn og firma – kun ved La type C):'
    groups = {
        each["relay_group"] for each in snapshot.content["groups"] if each["method"] == Method.INDICATOR
    }
    if not groups:
        return Receipt(label, "Ikke påkrævet", "")
    runs = snapshot.passed_tests(Method.INDICATOR)
    due = {
        r["route"] for r in snapshot.content["routes"] if any(s["relay_group"] in groups for s in r["steps"])
    }
    if due - {run["route"] for run in runs}:
        return Receipt(label, "", "")
    last = {run["by"]["name"]: run for run in sorted(runs, key=lambda run: run["at"])}.values()
    names = "; ".join(f"{when(run['at'])}, {run['by']['name']}, {run['by']['company']}" for run in last)
    return Receipt(label, names, listed(run["by"]["phone"] for run in last))


def group_rows(snapshot: Snapshot) -> list[dict[str, Any]]:
    """In the order of work. "Before" is what the technician found, once that is known."""
    progress = {row["relay_group"]: row for row in snapshot.progress["groups"]}
    tested, rows = _tested_groups(snapshot), []
    for entry in snapshot.content["groups"]:
        done = progress[entry["relay_group"]]
        before, check = done["found"] or done["before"], "Se papirplan" if snapshot.paper else ""
        if done["switched_at"]:
            check = f"{when(done['switched_at'])} {done['switched_by']}"
            check += ", afprøvet" if entry["relay_group"] in tested else ""
        rows.append(
            {
                "entry": entry,
                "isolations": _isolations(snapshot, entry),
                "before": before,
                "after": done["after"],
                "sent_before": sent(entry, before) or UNKNOWN,
                "sent_after": sent(entry, done["after"]) or UNKNOWN,
                "check": check,
            }
        )
    return rows


def _isolations(snapshot: Snapshot, entry: GroupEntry) -> list[str]:
    """An interval without an isolation number goes by its name."""
    if all(entry["isolations"]):
        return entry["isolations"]
    intervals = snapshot.railway.intervals
    return list(dict.fromkeys(intervals[name].isolation or name for name in entry["intervals"]))


def _tested_groups(snapshot: Snapshot) -> set[str]:
    """Those through which every route on the sheet has passed."""
    methods = {entry["relay_group"]: entry["method"] for entry in snapshot.content["groups"]}
    passed, again = defaultdict(list), routes_to_test_again(snapshot)
    for route in snapshot.content["routes"]:
        for group in (step["relay_group"] for step in route["steps"]):
            test = snapshot.latest_tests.get((route["route"], methods[group]))
            outcome = test["outcome"] if test and route["route"] not in again else None
            passed[group].append(outcome == Outcome.PASSED)
    return {group for group, outcomes in passed.items() if all(outcomes)}


def acceptance(snapshot: Snapshot) -> dict[str, str]:
    """Once it is signed, the trains are those that it was given on, and not those of later tests."""
    signature = snapshot.signature(SignatureKind.ACCEPTANCE)
    accepted = (event["after"]["trains"] for event in snapshot.events if event["action"] == Action.ACCEPT)
    return {
        "trains": listed(next(accepted, [run["train"] for run in snapshot.passed_tests(Method.TRAIN)])),
        "date": when(signature["at"]) if signature else "",
        "initials": signature["initials"] if signature else "",
    }
