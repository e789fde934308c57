"""How each La stood when the edition was issued. Editions of Laplan 0.1 and drafts do not say."""

from collections.abc import Iterator

from laplan.assurance.facts import Basis
from laplan.assurance.missing import Code
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import State
from laplan.plans.status import Status
from laplan.plans.texts import say
from laplan.plans.versions.standing import StandingEntry

BASES: dict[str, str] = {
    Basis.PAPER: "Grundlag: Underskriften på indførslen fra papir gælder som afprøvning og validering.",
    Basis.RELEASED: (
        "Grundlag: Godkendelsen i en tidligere Laplan-version gælder som afprøvning og validering."
    ),
}
NOT_TESTED = "Togvejene er ikke afprøvet."
"""Before the first switch. Their names would fill the box, and hide the warnings and omissions in it."""


def lines(snapshot: Snapshot) -> Iterator[dict[str, object]]:
    for entry in snapshot.standing:
        is_planned = entry["status"] == Status.PLANNED
        said = [
            NOT_TESTED if is_planned and lack["code"] == Code.UNTESTED else say(lack["message"])
            for lack in entry["missing"]
        ]
        if entry["basis"] in BASES:
            said.append(BASES[entry["basis"]])
        yield {"id": entry["condition"], "status": _status(entry), "text": " ".join(said)}


def _status(entry: StandingEntry) -> str:
    label = str(Status(entry["status"]).label)
    if not entry["protected"]:
        return "IKKE BESKYTTET" if entry["status"] == Status.UNPROTECTED else f"{label}, IKKE BESKYTTET"
    if entry["status"] == Status.OVERDUE:
        return f"Sikret, {label.lower()}"
    return f"{label}, ikke sikret" if entry["missing"] else label


def routes_to_test_again(snapshot: Snapshot) -> set[str]:
    """On an accepted plan, those whose last pass no longer counts."""
    if snapshot.progress["state"] != State.ACCEPTED:
        return set()
    lacking = (lack for entry in snapshot.standing for lack in entry["missing"])
    about_routes = (Code.UNTESTED, Code.READING_TOO_HIGH)
    return {route for lack in lacking if lack["code"] in about_routes for route in lack["names"]}
