"""Steps a to f of §12.2, written so that each line can be recomputed by hand."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from laplan.documents.parts.wording import km, listed
from laplan.documents.snapshot import Snapshot
from laplan.hkt.model import LaType
from laplan.hkt.results import Zone
from laplan.plans.texts import route_in_sentence
from laplan.plans.versions.workings import Line, tables_of


def calculations(snapshot: Snapshot) -> Iterator[dict[str, Any]]:
    """One for each La and direction. Type A has only its distances, and no lines."""
    for table in tables_of(snapshot.content, snapshot.railway):
        target = table.condition["target"]
        lines = [] if table.condition["type"] == LaType.A else table.lines
        outside = [_row(line, target) for line in lines if line.working["zone"] != Zone.AREA]
        yield {"table": table, "inside": _inside(lines), "rows": outside}


def _inside(lines: list[Line]) -> str:
    """Within the area there is nothing to calculate, so its intervals share one line."""
    isolations = defaultdict(list)
    for line in lines:
        if line.working["zone"] == Zone.AREA:
            isolations[_position(line) or "ikke HKT"].append(_isolation(line))
    return "; ".join(f"{listed(names)}: {position}" for position, names in isolations.items())


def _isolation(line: Line) -> str:
    return line.working["isolation"] or line.working["interval"]


def _position(line: Line) -> str:
    return f"{line.position} ({line.sends})" if line.sends else line.position or ""


def _row(line: Line, target: int | None) -> dict[str, Any]:
    working = line.working
    distance, ceiling, normal = working["distance"], working["ceiling"], working["normal"]
    cells = []
    if working["braking"] is not None:
        cells.append(f"{ceiling}→{target}: {working['braking']} m ✓")
    if working["next_speed"]:
        cells.append(f"{working['next_speed']}→{target}: {working['next_braking']} m ✗")
    braked = line.fall is not None
    compared = f"{normal} {'>' if line.too_fast else '≤'} {ceiling}" if braked else normal
    remarks = [*line.remarks, *(["Valgt manuelt."] if line.by_hand else [])]
    if line.codings:
        remarks.insert(0, f"Kodninger {'/'.join(map(str, line.codings))}.")
    return {
        "isolation": _isolation(line),
        "km": f"{km(line.step.start)}→{km(line.step.end)}",
        "routes": listed(map(route_in_sentence, line.routes)),
        "distance": f"{distance} m efter" if working["zone"] == Zone.TAIL else f"{distance} m",
        "fall": f"{line.fall_read} ({line.column_read})" if braked else "",
        "cells": " ".join(cells),
        "ceiling": ceiling if braked else "",
        "highest_la": f"La{line.highest_la}",
        "normal": "ikke HKT" if normal is None else compared,
        "position": _position(line),
        "remarks": " ".join(dict.fromkeys(remarks)),
    }
