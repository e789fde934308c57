"""Særlige forhold / Afvigelser: all that a reader must know beyond the tables (§5.09, Bilag 2)."""

from collections.abc import Iterator

from laplan.documents.parts.form import CAUSE_IN_COLUMN
from laplan.documents.parts.wording import listed, period, side, when
from laplan.documents.snapshot import Snapshot
from laplan.hkt.model import Position
from laplan.plans.models import Part, Resolution, State
from laplan.plans.record.event_names import EXCHANGE, EXCHANGE_SET
from laplan.plans.sorting import natural
from laplan.plans.texts import route_in_sentence
from laplan.plans.versions.editions import DeviationEntry
from laplan.plans.versions.statements import remarks_said

Remark = tuple[str, str]
"""A heading and its text."""


def remarks(snapshot: Snapshot) -> Iterator[Remark]:
    content, progress = snapshot.content, snapshot.progress
    if progress["reason"]:
        yield "Annulleret" if progress["state"] == State.CANCELLED else "Afvist", progress["reason"]
    if not_before := content.get("not_before"):
        yield "Tidligste ophævelse", f"Ingen relægruppe må kobles op før {when(not_before)}."
    for heading, entries in (
        ("Den uafhængige kontrol er ikke bestået", content["findings"]),
        ("Advarsel", progress.get("warnings", content["warnings"])),
        ("Bemærk", progress.get("notes", content["notes"])),
    ):
        yield from ((heading, said) for said in remarks_said(entries))
    yield from _routes_and_points(snapshot)
    yield from _groups(snapshot)
    for entry in progress["deviations"]:
        if entry.get("corrected"):
            yield "Rettelse", _correction(snapshot, entry)
        else:
            yield "Afvigelse", _deviation(snapshot, entry)
    yield from _exchanges(snapshot)
    yield from _conditions(snapshot)


def _routes_and_points(snapshot: Snapshot) -> Iterator[Remark]:
    remaining = [entry for entry in snapshot.content["conditions"] if entry["part"] != Part.LIFTED]
    locks = {(lock["points"], lock["position"]) for lock in snapshot.progress["locks"]}
    for entry in remaining:
        if routes := listed(map(route_in_sentence, entry["omitted_routes"])):
            yield (
                "Togveje undladt omkoblet",
                f"{routes} (La nr. {entry['id']}). Bestemt af: {entry['omitted_by']}",
            )
        for points, position in sorted(entry["locked_points"].items()):
            confirmed = (points, position) in locks
            state = "Bekræftet af stationsbestyreren." if confirmed else "Skal bekræftes inden omkoblingen."
            yield "Sporskifte aflåst", f"{points} til {side(position)} (La nr. {entry['id']}). {state}"
    if not any(entry["omitted_routes"] for entry in remaining):
        yield "Togveje undladt omkoblet", "Ingen."
    if left_out := listed(map(route_in_sentence, snapshot.content["routes_left_out"])):
        yield "Togveje, der ikke afprøves, fordi de er undladt eller spærret af aflåsning", left_out


def _groups(snapshot: Snapshot) -> Iterator[Remark]:
    content = snapshot.content
    before = content["current"] | {row["relay_group"]: row["before"] for row in snapshot.progress["groups"]}
    switched = {group: position for group, position in before.items() if position != Position.N_H}
    yield "Allerede omkoblede relægrupper", _standing(snapshot, switched) or "Ingen."
    if content["keep"]:
        why = "en afvigelse eller et La-forhold, der ikke kan beregnes" if snapshot.held else "en afvigelse"
        yield f"Holdes nedkoblet på grund af {why}", _standing(snapshot, content["keep"])
    if untested := listed(entry["relay_group"] for entry in content["groups"] if entry["untested"]):
        yield "Overtaget uafprøvet fra en påbegyndt plan", untested
    for entry in content["groups"]:
        group, planned = _placed(snapshot, entry["relay_group"]), entry["after"]
        if entry["by_hand"]:
            change = f"{group} stilles i {planned}; beregnet: {entry['calculated']}."
            yield "Valgt manuelt", f"{change} Begrundelse: {entry['by_hand']}"
        if (actual := snapshot.positions[entry["relay_group"]]) != planned:
            yield "Ændret efter den fundne stilling", f"{group} stilles i {actual}; planlagt: {planned}."
    if content["old_copies"]:
        yield "Den afløste plans kopi fjernes fra relæhus", listed(content["old_copies"])


def _standing(snapshot: Snapshot, positions: dict[str, str]) -> str:
    return "; ".join(f"{_placed(snapshot, g)} i {positions[g]}" for g in sorted(positions, key=natural))


def _placed(snapshot: Snapshot, group: str) -> str:
    row = snapshot.railway.relay_groups.get(group)
    return f"{group} ({row.relay_house}, {row.field}.{row.shelf})" if row else group


def _correction(snapshot: Snapshot, entry: DeviationEntry) -> str:
    group = _placed(snapshot, entry["relay_group"])
    return f"{group} blev meldt fundet i {entry['found']}. Sikringsteknikeren har trukket meldingen tilbage."


def _exchanges(snapshot: Snapshot) -> Iterator[Remark]:
    last = {e["subject"]: e for e in snapshot.events if e["action"] in (EXCHANGE, EXCHANGE_SET)}
    for group, event in last.items():
        done = "er stillet i" if event["action"] == EXCHANGE_SET else "stod i"
        new = f"Den nye gruppe {done} {event['after']['position']} ({event['name']}, {when(event['at'])})"
        yield (
            "Relægruppe udvekslet",
            f"{_placed(snapshot, group)}. {new}. Tidligere afprøvninger tæller ikke.",
        )


def _deviation(snapshot: Snapshot, entry: DeviationEntry) -> str:
    parts = [f"{entry['message']}. {_placed(snapshot, entry['relay_group'])}"]
    if entry["recorded"] != entry["found"]:
        parts.append(f"Registreret i {entry['recorded']}")
    if entry["is_open"]:
        parts.append("Årsagen er ikke fundet")
    elif cause := entry["cause"] or (entry["cause_plan"] and f"plan {entry['cause_plan']}"):
        parts.append(f"Årsag: {cause}")
    if entry["resolution"]:
        parts.append(str(Resolution(entry["resolution"]).label))
    noted = entry["noted_at"]
    parts.append(f"Noteret {when(noted)} af {entry['noted_by']}" if noted else "Endnu ikke noteret")
    if entry["note"]:
        parts[-1] += f": {entry['note']}"
    return " ".join(part if part.endswith(".") else f"{part}." for part in parts)


def _conditions(snapshot: Snapshot) -> Iterator[Remark]:
    periods = {each["condition"]: (each["starts"], each["ends"]) for each in snapshot.progress["periods"]}
    changes = (event for event in snapshot.events if event["action"] == "change_period")
    reasons = {event["subject"]: event["after"]["reason"] for event in changes}
    for entry in snapshot.content["conditions"]:
        name, planned = f"La nr. {entry['id']}", (entry["starts"], entry["ends"])
        if (now := periods.get(entry["id"], planned)) != planned:
            reason = f" Begrundelse: {reasons[str(entry['id'])]}" if str(entry["id"]) in reasons else ""
            yield "Ændret periode", f"{name} gælder {period(*now)}; planlagt {period(*planned)}.{reason}"
        if entry["supersedes"] and entry["part"] == Part.ADDED and not entry.get("ends_old"):
            yield (
                "Ændret La-forhold",
                f"{name} afløser La nr. {entry['supersedes']}, som ophæves bagefter.",
            )
        if len(entry["cause"]) > CAUSE_IN_COLUMN:
            yield f"Årsag til {name}", entry["cause"]
