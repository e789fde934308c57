"""Warnings: what is allowed, but more often a mistake than meant."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from decimal import Decimal

from stations.problems import Report
from stations.records import Records
from stations.validation.rows import whole
from stations.values import km_text

# SODB §4.2: the shortest track section for speeds up to each of these.
SHORTEST_SECTION = {60: 25, 100: 40, 120: 48}
SPARE_LINE_DIGITS = "06"
NUMBER_TOLERANCE = 200


@dataclass(slots=True)
class Section:
    """A track section: the intervals on one track that have the same isolation."""

    row_number: int
    isolation: str
    line: str
    track: str
    low: int
    high: int
    speed: int = 0


def advise(records: Records, report: Report) -> None:
    sections = _sections(records)
    _short_sections(sections, report)
    lines = defaultdict(list)
    for section in sections:
        lines[section.line].append(section)
    for found in lines.values():
        _section_numbers(found, report)
    _unused_groups(records, report)
    _unknown_tracks(records, report)
    steepest = max((abs(row.permille) for _number, row in whole(records["gradients"])), default=0)
    if 0 < steepest < Decimal("0.1"):
        report.warn("gradients_tiny", "gradients", None, "permille", steepest)


def _sections(records: Records) -> list[Section]:
    speeds: dict[str, int] = defaultdict(int)
    for _number, step in whole(records["route_intervals"]):
        speeds[step.interval] = max(speeds[step.interval], step.speed or 0)
    sections: dict[tuple[str, str, str | int], Section] = {}
    for number, row in whole(records["intervals"]):
        section = sections.setdefault(
            (row.line, row.track, row.isolation or number),
            Section(number, row.isolation, row.line, row.track, row.from_m, row.to_m),
        )
        section.low, section.high = min(section.low, row.from_m), max(section.high, row.to_m)
        section.speed = max(section.speed, speeds[row.interval])
    return list(sections.values())


def _short_sections(sections: list[Section], report: Report) -> None:
    for section in sections:
        least = next(metres for speed, metres in SHORTEST_SECTION.items() if section.speed <= speed)
        if (length := section.high - section.low) < least:
            where = ("intervals", section.row_number, "to_km", km_text(section.high))
            report.warn("short_section", *where, length=length, least=least)


def _numbered_place(isolation: str) -> int:
    """The second digit gives the tens of km in pairs, and the last two the km with one decimal."""
    return (int(isolation[1]) - 1) % 10 // 2 * 10_000 + int(isolation[2:]) * 100


def _fits_km(section: Section) -> bool:
    return (
        section.low - NUMBER_TOLERANCE
        <= _numbered_place(section.isolation)
        <= section.high + NUMBER_TOLERANCE
    )


def _section_numbers(sections: list[Section], report: Report) -> None:
    """SODB §4.5.1, on a line where most four-digit numbers fit their km.

    The register does not say which S-bane line this is, or which track is the right-hand one. So the
    first digit is held against the rest of the line, and odd or even against the rest of the track.
    """
    numbered = [section for section in sections if re.fullmatch("[0-9]{4}", section.isolation)]
    fitting = [section for section in numbered if _fits_km(section)]
    if len(fitting) < 3 or len(fitting) * 2 <= len(numbered):
        return
    digits = Counter(each.isolation[0] for each in fitting if each.isolation[0] not in SPARE_LINE_DIGITS)
    usual = "".join(digit for digit, _count in digits.most_common(1))
    parities = Counter((section.track, int(section.isolation[1]) % 2) for section in fitting)
    for section in sections:
        where = ("intervals", section.row_number, "isolation", section.isolation)
        if re.fullmatch("[0-9]{3}", section.isolation):
            report.warn("section_number_short", *where)
        if not re.fullmatch("[0-9]{4}", section.isolation):
            continue
        if usual and section.isolation[0] not in usual + SPARE_LINE_DIGITS:
            report.warn("section_number_line", *where, digit=usual)
        parity = int(section.isolation[1]) % 2
        if parities[section.track, parity] < parities[section.track, 1 - parity]:
            report.warn("section_number_track", *where, track=section.track)
        if not _fits_km(section):
            report.warn("section_number_km", *where, km=km_text(_numbered_place(section.isolation)))


def _unused_groups(records: Records, report: Report) -> None:
    if "intervals" in report.unreadable:
        return
    used = {record.values.get("relay_group") for record in records["intervals"]}
    for number, row in whole(records["relay_groups"]):
        if row.relay_group not in used:
            report.warn("unused_group", "relay_groups", number, "relay_group", row.relay_group)


def _unknown_tracks(records: Records, report: Report) -> None:
    if "intervals" in report.unreadable:
        return
    known = {(record.values.get("line"), record.values.get("track")) for record in records["intervals"]}
    for table in ("points", "gradients", "transitions"):
        seen = set(known)
        for number, row in whole(records[table]):
            if row.track and (row.line, row.track) not in seen:
                seen.add((row.line, row.track))
                report.warn("unknown_track", table, number, "track", row.track, line=row.line)
