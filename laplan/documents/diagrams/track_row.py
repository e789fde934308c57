"""One row of a track diagram."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from django.utils.translation import gettext

from laplan.documents.diagrams import svg, symbols
from laplan.documents.diagrams.layout import MEETS, End, Link, Panel, Strip
from laplan.documents.diagrams.ruler import RULER_HEIGHT, ruler
from laplan.documents.diagrams.scale import Scale
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import LEFT, RIGHT
from laplan.hkt.model import Condition, Interval, Metres, Position
from laplan.plans.network.railway import Railway

GROUP_SIZE = 9


@dataclass(frozen=True)
class Piece:
    """An interval with its place on the panel's axis and its labels."""

    interval: Interval
    strip: Strip
    low: Metres
    high: Metres
    directions: frozenset[bool]
    number: str
    position: Position | None
    """None where it is not to be shown."""
    caption: str
    """The group's name, or what there is in place of HKT."""

    @property
    def width(self) -> float:
        labels = max(svg.text_width(self.number), svg.text_width(self.caption, GROUP_SIZE))
        return max(labels, symbols.BADGE_WIDTH if self.position else 0) + 7


class Area(NamedTuple):
    condition: Condition
    strip: Strip
    low: Metres
    high: Metres


def arrow(directions: frozenset[bool] | set[bool], strip: Strip) -> str:
    """Which way trains run, as seen on the page."""
    if len(directions) != 1:
        return "↔" if directions else ""
    return "→" if (True in directions) == (strip.sign > 0) else "←"


def stub_label(far: End) -> tuple[str, str]:
    names = {"line": svg.shorten(far.line, 10), "track": svg.shorten(far.track, 6)}
    return gettext("%(line)s, track %(track)s") % names, svg.km_range(far.m, far.m)


def points_label(name: str, locked: Container[str]) -> str:
    return svg.shorten(name, 12) + (" " + gettext("locked") if name in locked else "")


def placed_ends(panel: Panel, link: Link) -> list[tuple[End, Strip]]:
    return [(end, strip) for end in link for strip in panel.strips if strip.holds(end.line, end.m)]


def is_whole(ends: Sequence[tuple[End, Strip]]) -> bool:
    if len(ends) != 2:
        return False
    (one, one_strip), (other, other_strip) = ends
    return one[:2] != other[:2] and abs(one_strip.along(one.m) - other_strip.along(other.m)) <= MEETS


class Row:
    """Draws from the top down. `parts` and `height` are the outcome."""

    def __init__(
        self,
        railway: Railway,
        panel: Panel,
        scale: Scale,
        pieces: Sequence[Piece],
        areas: Sequence[Area],
        locks: Container[str],
        width: float,
    ) -> None:
        self.scale, self.width = scale, width
        scale.fit(LEFT, width - RIGHT)
        self.parts: list[Markup] = []
        self.height = 4.0
        self._rails: dict[tuple[str, str], float] = {}
        self._front: list[Markup] = []
        self._named: set[tuple[float, float]] = set()
        self._areas = [area for area in areas if self._shows(area.low, area.high)]
        behind: list[Markup] = []
        shown = [piece for piece in pieces if self._shows(piece.low, piece.high)]
        for strip in panel.strips:
            tracks = defaultdict(list)
            for piece in shown:
                if piece.strip is strip:
                    tracks[piece.interval.track].append(piece)
            if not tracks:
                continue
            # A lower line's ruler goes beneath it, out of the way of the link.
            first, top = not self._rails, self.height
            self.height += RULER_HEIGHT * first
            for on_track in tracks.values():
                self._track(strip, on_track)
            self.height += RULER_HEIGHT * (not first)
            laid = [piece for on_track in tracks.values() for piece in on_track]
            extent = min(piece.low for piece in laid), max(piece.high for piece in laid)
            behind += ruler(railway, strip, scale, extent, (top, self.height), width, beneath=not first)
            self.height += 6
        links = [
            part
            for link, name in panel.links.items()
            if (ends := self._ends_shown(panel, link))
            for part in self._link(link, ends, name, locks)
        ]
        self.parts = [*behind, *links, *self.parts, *self._front]

    def _shows(self, low: Metres, high: Metres) -> bool:
        return low < self.scale.high and high > self.scale.low

    def _track(self, strip: Strip, pieces: Sequence[Piece]) -> None:
        line, track = pieces[0].interval.line, pieces[0].interval.track
        areas = [area for area in self._areas if area.strip is strip and area.condition.track == track]
        self._area_labels(areas)
        for number, level in enumerate(_levels(pieces)):
            y = self.height + 23
            self._rails.setdefault((line, track), y)
            name = symbols.track_name(track, LEFT - 8)
            directions = {direction for piece in level for direction in piece.directions}
            self.parts.append(svg.text(4, y + 3.5, name, font_weight=None if number else "bold"))
            self.parts.append(svg.text(4, y + 17, arrow(directions, strip), font_size=14, fill=svg.MUTED))
            for area in areas:
                self.parts.append(symbols.area(self.scale.x(area.low, 1), self.scale.x(area.high, 0), y))
            below = 45 if any(piece.position for piece in level) else 36 if self.scale.gaps else 24
            starts, ends = {piece.low for piece in level}, {piece.high for piece in level}
            for piece in level:
                left = self.scale.x(piece.low, 0.5 if piece.low in ends else 1)
                right = self.scale.x(piece.high, 0.5 if piece.high in starts else 0)
                self.parts.append(self._piece(piece, left, right, y, below))
            self.height = y + below

    def _area_labels(self, areas: Sequence[Area]) -> None:
        shelves = svg.Shelves()
        for area in areas:
            condition = area.condition
            label = (
                f"{svg.speed(condition.speed)} · {svg.km_range(*sorted((condition.from_m, condition.to_m)))}"
            )
            width = svg.text_width(label, bold=True) + 4
            middle = (self.scale.x(area.low) + self.scale.x(area.high)) / 2
            x = svg.centred_within(middle, width, LEFT, self.width - 2)
            y = self.height + 13 + 15 * shelves.place(x - width / 2, x + width / 2)
            self._front.append(svg.plate(x, y, label, bold=True, fill=svg.AMBER))
        self.height += 15 * len(shelves)

    def _piece(self, piece: Piece, left: float, right: float, y: float, below: float) -> Markup:
        interval = piece.interval
        low, high = self.scale.room(piece.low, piece.high)
        middle = (self.scale.x(low, 1) + self.scale.x(high, 0)) / 2
        whole = sorted((piece.strip.along(interval.low), piece.strip.along(interval.high)))
        joints = [
            f"M{x:.1f} {y - 5:.1f}v10"
            for x, m, cut in zip((left, right), whole, (piece.low, piece.high), strict=True)
            if m == cut and self.scale.low <= m <= self.scale.high
        ]
        facts = [piece.number, svg.km_range(interval.low, interval.high), interval.group, piece.position]
        parts = [
            svg.element("title", svg.words(" · ".join(filter(None, facts)))),
            svg.rect(left, y - 22, right - left, 20 + below, "none", class_="target", pointer_events="all"),
            symbols.rail(left, right, y, piece.position, hkt=interval.group is not None),
            svg.path("".join(joints), svg.INK, 1.2),
            svg.text(middle, y - 11, piece.number, "middle"),
        ]
        if piece.position:
            parts.append(symbols.badge(middle, y + 10, piece.position))
        if piece.caption:
            caption_y = y + (36 if piece.position else 19)
            parts.append(
                svg.text(middle, caption_y, piece.caption, "middle", font_size=GROUP_SIZE, fill=svg.MUTED)
            )
        return svg.element(
            "g",
            *parts,
            class_="interval",
            data_interval=interval.id,
            data_line=interval.line,
            data_track=interval.track,
            data_from=interval.low,
            data_to=interval.high,
        )

    def _ends_shown(self, panel: Panel, link: Link) -> list[tuple[End, Strip]]:
        return [
            (end, strip)
            for end, strip in placed_ends(panel, link)
            if strip.along(end.m) in self.scale.gaps and end[:2] in self._rails
        ]

    def _link(
        self, link: Link, ends: Sequence[tuple[End, Strip]], name: str, locks: Container[str]
    ) -> Iterator[Markup]:
        spots = [
            (
                self.scale.x(strip.along(end.m), end.above == (strip.sign > 0)),
                self._rails[end.line, end.track],
            )
            for end, strip in ends
        ]
        if not is_whole(ends):
            for (end, strip), (x, y) in zip(ends, spots, strict=True):
                middle = self.scale.x(strip.along(end.m))
                yield svg.path(svg.through([(x, y), (middle, y + 9)]), svg.INK, 2, class_="link")
                for offset, label in zip(
                    (20, 31), stub_label(link.other if end == link.one else link.one), strict=True
                ):
                    self._front.append(svg.text(middle, y + offset, label, "middle", font_size=GROUP_SIZE))
            return
        yield svg.path(svg.through(spots), svg.INK, 2, class_="link", stroke_linecap="round")
        if name:
            # Above the upper track, where the gap keeps labels away. A double crossover has one beneath.
            x, (upper, lower) = (spots[0][0] + spots[1][0]) / 2, sorted(y for _, y in spots)
            y = lower + 16 if (x, upper) in self._named else upper - 8
            self._named.add((x, upper))
            weight = "bold" if name in locks else None
            label = points_label(name, locks)
            self._front.append(
                svg.text(
                    x,
                    y,
                    label,
                    "middle",
                    font_size=GROUP_SIZE,
                    fill=svg.BLUE,
                    font_style="oblique",
                    font_weight=weight,
                )
            )


def _levels(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """Intervals that overlap go on levels of their own, one direction to a level where that can be done."""
    ordered = sorted(pieces, key=lambda piece: (piece.low, piece.high))
    if all(one.high <= other.low for one, other in pairwise(ordered)):
        return [ordered]
    shelves, levels = svg.Shelves(gap=0), defaultdict(list)
    for piece in sorted(ordered, key=lambda piece: True not in piece.directions):
        levels[shelves.place(piece.low, piece.high)].append(piece)
    return list(levels.values())
