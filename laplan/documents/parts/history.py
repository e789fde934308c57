"""The page of signatures and events."""

from typing import Any, cast

from laplan.documents.parts.wording import listed, period, side, told, when
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Outcome, SignatureKind
from laplan.plans.record import event_names
from laplan.plans.record.event_names import action_label
from laplan.plans.texts import route_in_sentence, say
from laplan.plans.versions.coordinator import Telling
from laplan.plans.versions.editions import EventEntry, SignatureEntry
from laplan.plans.versions.statements import remarks_said, words


def remarks_told(snapshot: Snapshot) -> list[str]:
    """Each warning and note that any signer was told, once. The signatures point to them by number."""
    return list(dict.fromkeys(said for entry in snapshot.progress["signatures"] for said in _told(entry)))


def _told(entry: SignatureEntry) -> list[str]:
    attested = entry.get("attested")
    return remarks_said(attested["warnings"] + attested["notes"]) if attested else []


def signatures(snapshot: Snapshot) -> list[dict[str, Any]]:
    numbers = {said: number for number, said in enumerate(remarks_told(snapshot), 1)}
    return [
        {
            **entry,
            "what": f"{SignatureKind(entry['kind']).label} {entry['relay_house']}".strip(),
            "at": when(entry["at"]),
            "statement": words(attested["statement"]) if (attested := entry.get("attested")) else "",
            "told": sorted(numbers[said] for said in _told(entry)),
        }
        for entry in snapshot.progress["signatures"]
    ]


def events(snapshot: Snapshot) -> list[dict[str, str]]:
    """A group that is found and then switched takes one row, not two."""
    rows: list[dict[str, str]] = []
    for previous, event in zip([None, *snapshot.events], snapshot.events, strict=False):
        if previous and _switches_what_was_found(event, previous):
            rows[-1]["number"] += f", {event['number']}"
            rows[-1]["text"] += f", stillet i {event['after']['position']} {when(event['at'])}"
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
        case "found" | event_names.POSITION | event_names.RAISE_UNREPORTED | "confirmed_by_phone":
            return f"{subject} i {after['position']}"
        case event_names.EXCHANGE | event_names.EXCHANGE_SET:
            parts = [f"{subject} i {after['position']}", after["remark"]]
        case "correction":
            return f"meldingen om {subject} i {event['before']['position']} er trukket tilbage"
        case event_names.COORDINATOR_TOLD:
            return told(cast(Telling, after))
        case event_names.DRIVER_REPORT:
            parts = [f"togvej {route_in_sentence(subject)}", after["train"] and f"tog {after['train']}"]
            parts += [f"{each['interval']} viste {each['read']}" for each in after["readings"]]
            parts.append("for højt" if after["outcome"] == Outcome.FAILED else "")
        case "readings":
            faults = (each for each in after["readings"] if each["outcome"] != Outcome.PASSED)
            parts = [f"togvej {route_in_sentence(subject)}", after["train"] and f"tog {after['train']}"]
            parts.append(str(Outcome(after["outcome"]).label).lower())
            parts += [f"{each['interval']} viste {each['read']}" for each in faults]
        case event_names.ATTACH | event_names.DETACH:
            return f"{subject}, kontrolsum {after['file']['sha256'][:16]}"
        case "alert":
            return say(after["text"])
        case "confirm_locks":
            parts = [f"{points} til {side(position)}" for points, position in after["locked"].items()]
        case "change_period":
            parts = [f"La nr. {subject} {period(after['starts'], after['ends'])}", after["reason"]]
        case "sign_copy" | "record_cause":
            parts = [subject, after.get("cause", "")]
        case _:
            parts = [f"version {after['version']}" if "version" in after else "", *after.get("groups", ())]
            parts += [after.get(key, "") for key in ("replaced_by", "reason", "note")]
    return listed(part for part in parts if part)
