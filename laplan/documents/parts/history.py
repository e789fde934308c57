"""The page of signatures and events."""

from typing import Any

from laplan.documents.parts.wording import listed, period, side, when
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Outcome, SignatureKind
from laplan.plans.record.event_names import action_label
from laplan.plans.texts import say
from laplan.plans.versions.editions import EventEntry

# What every signature of the kind attests, beyond the content that it is given on.
STATEMENTS = {
    SignatureKind.PLAN: "Har set efter andre La-forhold i La-oversigten (§10)",
    SignatureKind.VALIDATION: "Har ikke deltaget i beregningen (§12.1, 13.1)",
    SignatureKind.SWITCHING: "Mærkning og logbog er ført",
    SignatureKind.ENTRY: "La er i kraft efter papirplanen, og grupperne står som indført",
}


def signatures(snapshot: Snapshot) -> list[dict[str, Any]]:
    rows = []
    for entry in snapshot.progress["signatures"]:
        kind = SignatureKind(entry["kind"])
        what = f"{kind.label} {entry['relay_house']}".strip()
        rows.append({**entry, "what": what, "at": when(entry["at"]), "statement": STATEMENTS.get(kind, "")})
    return rows


def events(snapshot: Snapshot) -> list[dict[str, str]]:
    """A group that is found and then switched takes one row, not two."""
    rows: list[dict[str, str]] = []
    for previous, event in zip([None, *snapshot.events], snapshot.events, strict=False):
        if previous and _switches_what_was_found(event, previous):
            rows[-1]["number"] += f", {event['number']}"
            rows[-1]["text"] += f", sat i {event['after']['position']} {when(event['at'])}"
        else:
            label, details = action_label(event["action"]), _details(event)
            text = f"{label}: {details}" if details else label
            rows.append(
                {"number": str(event["number"]), "at": when(event["at"]), "name": event["name"], "text": text}
            )
    return rows


def _switches_what_was_found(event: EventEntry, previous: EventEntry) -> bool:
    return (
        (previous["action"], event["action"]) == ("found", "position")
        and (previous["subject"], previous["name"]) == (event["subject"], event["name"])
        and event["after"]["set"]
    )


def _details(event: EventEntry) -> str:
    subject, after = event["subject"], event["after"]
    match event["action"]:
        case "found" | "position":
            return f"{subject} i {after['position']}"
        case "readings":
            faults = (each for each in after["readings"] if each["outcome"] != Outcome.PASSED)
            parts = [f"togvej {subject}", after["train"] and f"tog {after['train']}"]
            parts.append(str(Outcome(after["outcome"]).label).lower())
            parts += [f"{each['interval']} viste {each['read']}" for each in faults]
        case "alert":
            return say(after["text"])
        case "confirm_locks":
            parts = [f"{points} til {side(position)}" for points, position in after["locked"].items()]
        case "change_period":
            parts = [f"La-forhold {subject} {period(after['starts'], after['ends'])}", after["reason"]]
        case "sign_copy" | "record_cause":
            parts = [subject, after.get("cause", "")]
        case _:
            parts = [f"version {after['version']}" if "version" in after else "", *after.get("groups", ())]
            parts += [after.get(key, "") for key in ("replaced_by", "reason", "note")]
    return listed(part for part in parts if part)
