"""The track diagram and the speed charts, on the revision that the plan was made from."""

import logging
from collections.abc import Iterator
from contextlib import suppress

from laplan.documents.diagrams import paths_through, speed_chart, track_diagram_rows
from laplan.documents.snapshot import Snapshot
from laplan.hkt.calculator import calculate
from laplan.hkt.model import Position
from laplan.hkt.results import Refusal
from laplan.plans.network.railway import Railway
from laplan.plans.versions.content import request_of

logger = logging.getLogger(__name__)

Figure = tuple[str, str]
"""A heading, which may be empty, and an SVG."""


def figures(snapshot: Snapshot) -> list[Figure] | None:
    """None if they cannot be drawn. They only illustrate, so that must not keep a signed plan from paper."""
    railway = snapshot.railway  # A database that fails is no reason to go on without them.
    try:
        return list(_figures(snapshot, railway))
    except Exception:
        logger.exception("The figures of %s could not be drawn.", snapshot.reference)
        return None


def _figures(snapshot: Snapshot, railway: Railway) -> Iterator[Figure]:
    request = request_of(snapshot.content)
    if not (request.conditions or snapshot.positions):
        return
    positions: dict[str, Position] = {**request.current, **snapshot.positions}
    rows = track_diagram_rows(
        railway, conditions=request.conditions, positions=positions, groups=snapshot.positions
    )
    for index, row in enumerate(rows):
        yield "" if index else "Sporplan med omskifternes stilling efter omkoblingen", row
    if not snapshot.needs_validation:  # The charts show the braking that a validator checks.
        return
    result = None
    with suppress(Refusal):
        result = calculate(railway.network, request)
    for condition in request.conditions:
        for path in paths_through(railway, condition):
            if path.main:
                chart = speed_chart(
                    railway, condition=condition, positions=positions, path=path, result=result
                )
                yield f"Hastighedsdiagram for La nr. {condition.id}", chart
