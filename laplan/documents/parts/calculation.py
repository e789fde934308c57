"""Steps a to f of §12.2, written so that each line can be recomputed by hand."""

from collections.abc import Iterator
from typing import Any

from laplan.documents.parts.wording import km, listed
from laplan.documents.snapshot import Snapshot
from laplan.hkt.model import LaType
from laplan.hkt.results import Zone
from laplan.plans.workings import Line, tables_of


def calculations(snapshot: Snapshot) -> Iterator[dict[str, Any]]:
    """One for each La and direction. Type A has only its distances, and no lines."""
    for table in tables_of(snapshot.content, snapshot.railway):
        target = table.condition["target"]
        lines = [] if table.condition["type"] == LaType.A else table.lines
        yield {"table": table, "rows": [_row(line, target) for line in lines]}


def _row(line: Line, target: int | None) -> dict[str, Any]:
    working = line.working
    distance, ceiling, normal = working["distance"], working["ceiling"], working["normal"]
    distances: dict[str, str] = {Zone.AREA: "i området", Zone.TAIL: f"{distance} m efter"}
    cells = []
    if working["braking"] is not None:
        cells.append(f"{ceiling}→{target}: {working['braking']} m")
    if working["next_speed"]:
        cells.append(f"{working['next_speed']}→{target}: {working['next_braking']} m")
    braked = line.fall is not None
    compared = f"{normal} {'>' if line.too_fast else '≤'} {ceiling}" if braked else normal
    remarks = [*line.remarks, *(["Sat manuelt."] if line.by_hand else [])]
    if line.codings:
        remarks.insert(0, f"Kodninger {'/'.join(map(str, line.codings))}.")
    return {
        "isolation": working["isolation"],
        "km": f"{km(line.step.start)}→{km(line.step.end)}",
        "routes": listed(line.routes),
        "distance": distances.get(working["zone"], f"{distance} m"),
        "fall": f"{line.fall} ({line.table_fall})".replace(".", ",") if braked else "",
        "cells": "; ".join(cells),
        "ceiling": ceiling if braked else "",
        "highest_la": f"La{line.highest_la}",
        "normal": "ikke HKT" if normal is None else compared,
        "position": f"{line.position} ({line.sends})" if line.sends else line.position or "",
        "remarks": " ".join(dict.fromkeys(remarks)),
    }
