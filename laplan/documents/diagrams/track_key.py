"""The key beneath a track diagram, and its list of locked points and omitted routes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from django.utils.translation import gettext

from laplan.documents.diagrams import signs, svg, symbols, ways
from laplan.documents.diagrams.exceptions import Exceptions
from laplan.documents.diagrams.furniture import Furniture
from laplan.documents.diagrams.pieces import Area, Piece
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import SAMPLE_WIDTH, Sample
from laplan.hkt.model import Condition, Position
from laplan.hkt.switches import nominal
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_label

LINE_HEIGHT = 15


@dataclass
class Shown:
    """What the rows have in them, and the key must explain."""

    pieces: list[Piece] = field(default_factory=list)
    areas: bool = False
    signals: bool = False
    own_km: bool = False

    def add(self, furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area]) -> None:
        self.pieces += pieces
        self.areas |= bool(areas)
        self.signals |= bool(furniture.signals)


def key(
    railway: Railway,
    shown: Shown,
    conditions: Sequence[Condition],
    exceptions: Exceptions,
    width: float,
    top: float,
) -> tuple[Markup, float]:
    """The key, and where it ends."""
    symbols_key, y = symbols.key(list(_entries(shown, exceptions)), 4, width, top)
    parts, indent = [symbols_key], SAMPLE_WIDTH + 10
    for number, note in enumerate(notes(railway, conditions, exceptions), 1):
        if number <= len(exceptions.omitted):
            parts.append(ways.tab(4 + SAMPLE_WIDTH / 2, y + 6, SAMPLE_WIDTH - 4, str(number), 0))
        else:
            parts.append(symbols.padlock(4 + SAMPLE_WIDTH / 2, y + 6, svg.BLUE))
        for line in svg.wrapped(note, width - indent):
            parts.append(svg.text(indent, y + 9.5, line, class_="note"))
            y += LINE_HEIGHT
    return Markup("".join(parts)), y + 3


def notes(railway: Railway, conditions: Sequence[Condition], exceptions: Exceptions) -> Iterator[str]:
    """Each omitted route and then each lock, also those outside the picture."""
    for route in exceptions.omitted:
        those = [each for each in conditions if route in each.omitted_routes]
        yield gettext("Omitted: %(route)s") % {"route": route_label(railway, route)} + _only(
            those, conditions
        )
    for name, side in sorted(exceptions.locked.items()):
        those = [each for each in conditions if name in each.locked_points]
        yield signs.points_text(name, side) + _only(those, conditions)


def _only(those: Sequence[Condition], conditions: Sequence[Condition]) -> str:
    if len(those) in (0, len(conditions)):
        return ""
    places = []
    for each in those:
        track = gettext("track %(track)s") % {"track": each.track}
        places.append(f"{track}, {svg.km_range(*sorted((each.from_m, each.to_m)))}")
    return " · " + gettext("only for the La on %(places)s") % {"places": "; ".join(places)}


def _entries(shown: Shown, exceptions: Exceptions) -> Iterator[tuple[Sample | None, str]]:
    yield _joints, gettext("Interval with its isolation number")
    if shown.signals:
        yield _signal, gettext("Signal for trains running right")
    if shown.areas:
        yield symbols.area_sample, gettext("La area")
    positions = {piece.position for piece in shown.pieces}
    for position in (Position.LA_L, Position.LA_M, Position.LA_H):
        if position in positions:
            sends = f"La{nominal(position)}"
            meaning = (
                sends
                if position is Position.LA_L
                else gettext("At most %(information)s") % {"information": sends}
            )
            yield partial(_badge, position), meaning
    if positions - {None}:
        yield None, gettext("Position and relay group; N-H where none is shown")
    if exceptions.locked:
        yield _lock, gettext("Locked points lie along the heavy line")
    if exceptions.omitted:
        yield symbols.line_sample(svg.PURPLE, 2.2, "5 3"), gettext("Omitted route")
    if exceptions.offered:
        yield _route, gettext("Route to track 1")
    if any(piece.interval.group is None for piece in shown.pieces):
        yield symbols.line_sample(svg.MUTED, 2, "6 3"), gettext("No HKT")
    if any(piece.crowded for piece in shown.pieces):
        yield None, gettext("In a long La, signals and labels that find no room are left out")
    if shown.own_km:
        yield None, gettext("km beside a track are its own")
    yield None, gettext("Not to scale")


def _joints(x: float, y: float) -> Markup:
    return svg.path(f"M{x:.1f} {y - 5:.1f}v10m0 -5h{SAMPLE_WIDTH}m0 -5v10", svg.INK, 1.5)


def _signal(x: float, y: float) -> Markup:
    rail = svg.path(f"M{x:.1f} {y - 7:.1f}h{SAMPLE_WIDTH}", svg.INK, 2)
    return Markup(rail + symbols.signal(x + 12, y - 11, 1))


def _badge(position: Position, x: float, y: float) -> Markup:
    return symbols.badge(x + SAMPLE_WIDTH / 2, y - symbols.BADGE_HEIGHT / 2, position)


def _lock(x: float, y: float) -> Markup:
    legs = svg.path(f"M{x:.1f} {y - 5:.1f}h{SAMPLE_WIDTH}m-26 0l16 10", svg.INK, 2)
    return Markup(
        legs + "".join(signs.lie((x + 2, y - 5), (x + 10, y - 5), (x + 28, y - 5), (x + 27, y + 5)))
    )


def _route(x: float, y: float) -> Markup:
    return ways.tab(x + SAMPLE_WIDTH / 2, y, symbols.TOUCH, "1", 1)
