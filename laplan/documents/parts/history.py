"""The signatures and events."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, cast

from laplan.documents.parts.wording import listed, period, side, span, told, when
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
    """Work that went as planned is summed up, since the tables show it. All else has a row of its own."""
    routine = _plain_switching(snapshot) | _plain_passes(snapshot)
    rows: list[dict[str, str]] = []
    for is_routine, stretch in groupby(snapshot.events, key=lambda event: event["number"] in routine):
        rows += (_summed_up if is_routine else _one_by_one)(list(stretch))
    return rows


def _by_subject(snapshot: Snapshot) -> dict[str, list[EventEntry]]:
    about = defaultdict(list)
    for event in snapshot.events:
        about[event["subject"]].append(event)
    return about


def _plain_switching(snapshot: Snapshot) -> set[int]:
    """The events of groups that were found as recorded and switched once, with nothing else to tell."""
    deviating = {entry["relay_group"] for entry in snapshot.progress["deviations"]}
    about, numbers = _by_subject(snapshot), set()
    for row in snapshot.progress["groups"]:
        match about[row["relay_group"]]:
            case [found, switched] if _switches_what_was_found(switched, found) and row["switched_at"]:
                positions = (found["after"]["position"], switched["after"]["position"])
                if positions == (row["found"], row["after"]) and row["relay_group"] not in deviating:
                    numbers |= {found["number"], switched["number"]}
    return numbers


def _plain_passes(snapshot: Snapshot) -> set[int]:
    """The events of routes that were tested once, passed, and still count."""
    about = _by_subject(snapshot)
    passed = (
        route for (route, _), test in snapshot.latest_tests.items() if test["outcome"] == Outcome.PASSED
    )
    return {
        about[route][0]["number"] for route in passed if [e["action"] for e in about[route]] == ["readings"]
    }


def _summed_up(stretch: Sequence[EventEntry]) -> Iterator[dict[str, str]]:
    """One row for each person's switching, and one for their readings."""
    work = defaultdict(list)
    for event in stretch:
        work[event["name"], event["action"] == "readings"].append(event)
    for (name, is_test), done in work.items():
        if len(subjects := {event["subject"] for event in done}) == 1:
            yield from _one_by_one(done)
            continue
        if is_test:
            text = f"{len(subjects)} togveje bestået som vist under Afprøvning"
        else:
            text = f"{len(subjects)} relægrupper aflæst og stillet som vist under Relægrupper"
        first, last = done[0], done[-1]
        at = span(first["at"], last["at"])
        yield {"number": f"{first['number']}–{last['number']}", "at": at, "name": name, "text": text}


def _one_by_one(stretch: Sequence[EventEntry]) -> list[dict[str, str]]:
    """A group that is found and then switched takes one row, not two."""
    rows: list[dict[str, str]] = []
    for previous, event in zip([None, *stretch], stretch, strict=False):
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
        case event_names.LA_CORRECTED:
            return f"La nr. {subject}"
        case "alert" | event_names.OLD_ENDED | event_names.OLD_STAYS:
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
            parts += [f"{x['isolation'] or x['interval']}: {x['text']}" for x in after.get("remarks", ())]
    return listed(part for part in parts if part)
