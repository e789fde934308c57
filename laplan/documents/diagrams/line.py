"""A whole line with marked stretches: the coordinator's La, or where each type can be planned."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from django.utils.functional import lazy
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.safestring import SafeString
from django.utils.translation import gettext, pgettext_lazy

from laplan.documents.diagrams import svg
from laplan.documents.diagrams.index import index_of
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import LEFT, RIGHT, rail, track_name
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Metres
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural
from laplan.plans.status import Status as LaStatus

TRACK_PITCH, LABEL_HEIGHT, LEAST_BAR = 20, 30, 9
MARKS_IN_ROW, STATIONS_IN_ROW = 12, 24


class Status(StrEnum):
    PLANNED = "planned"
    SWITCHING = "switching"
    UNTESTED = "untested"
    SECURED = "secured"
    OVERDUE = "overdue"
    LIFTING = "lifting"
    UNPROTECTED = "unprotected"
    AVAILABLE = "available"
    PARTIAL = "partial"
    MISSING = "missing"


class Look(NamedTuple):
    name: object
    symbol: str
    colour: str
    bar: str
    """`open`, `hatched` or `solid`."""


# The badges' icons, as paths in a square of 16. Words and symbols are the same as in the lists.
RING = "M3 8a5 5 0 0 0 10 0A5 5 0 0 0 3 8"
HALF = "M2.3 8a5.7 5.7 0 0 0 11.4 0A5.7 5.7 0 0 0 2.3 8M7.4 3v10M5.9 3.5v9M4.4 4.5v7M3.2 6v4"
DIAMOND = "m8 2 6 6-6 6-6-6z"
CHECK = "M3 8.5 6.5 12 13 4.5"
CLOCK = "M1.7 8a6.3 6.3 0 0 0 12.6 0A6.3 6.3 0 0 0 1.7 8M8 4.5V8l2.5 1.5"
UP = "M8 13.5v-11M3.5 7 8 2.5 12.5 7"
STOP = "M5.3 1.5h5.4l3.8 3.8v5.4l-3.8 3.8H5.3l-3.8-3.8V5.3zM8 4.8v3.7m0 2.6v.1"
CROSS = "m4 4 8 8m0-8-8 8"

_lower = lazy(lambda words: str(words).lower(), str)
OCHRE = "#8a5a00"
LOOKS = {
    Status.PLANNED: Look(_lower(LaStatus.PLANNED.label), RING, svg.BLUE, "open"),
    Status.SWITCHING: Look(_lower(LaStatus.SWITCHING.label), HALF, OCHRE, "hatched"),
    Status.UNTESTED: Look(_lower(LaStatus.UNTESTED.label), DIAMOND, OCHRE, "hatched"),
    Status.SECURED: Look(_lower(LaStatus.SECURED.label), CHECK, svg.GREEN, "solid"),
    Status.OVERDUE: Look(_lower(LaStatus.OVERDUE.label), CLOCK, OCHRE, "solid"),
    Status.LIFTING: Look(_lower(LaStatus.LIFTING.label), UP, svg.BLUE, "hatched"),
    Status.UNPROTECTED: Look(_lower(LaStatus.UNPROTECTED.label), STOP, svg.RED, "solid"),
    Status.AVAILABLE: Look(pgettext_lazy("diagram", "can be planned"), CHECK, svg.GREEN, "solid"),
    Status.PARTIAL: Look(pgettext_lazy("diagram", "some types only"), HALF, OCHRE, "hatched"),
    Status.MISSING: Look(pgettext_lazy("diagram", "cannot be planned"), CROSS, svg.RED, "open"),
}


@dataclass(frozen=True)
class Mark:
    low: Metres
    high: Metres
    track: str
    label: str
    status: Status | str
    link: str = ""
    """An address on this site. Any other is left out."""

    @property
    def span(self) -> tuple[Metres, Metres]:
        return min(self.low, self.high), max(self.low, self.high)


def line_diagram(
    railway: Railway, line: str, marks: Iterable[Mark], *, width: float = svg.WIDTH
) -> SafeString:
    """True to scale. A line with many marks or stations is drawn in several rows."""
    ordered = sorted(marks, key=lambda mark: (mark.span, mark.track, mark.label))
    index, stations = index_of(railway), railway.stations_on_line.get(line, [])
    tracks = sorted({*index.tracks.get(line, ()), *(mark.track for mark in ordered)}, key=natural)
    places = [*index.extents.get(line, ()), *(each.m for each in stations)]
    places += [m for mark in ordered for m in mark.span]
    low = min(places, default=0)
    high = max(max(places, default=0), low + 100)
    crowding = max(len(ordered) / MARKS_IN_ROW, len(stations) / STATIONS_IN_ROW) * svg.WIDTH / width
    count = max(1, min(ceil(crowding), (high - low) // 4000))

    parts, height = [], 0.0
    for start, end in pairwise(low + (high - low) * number // count for number in range(count + 1)):
        if height:
            parts.append(svg.path(f"M0 {height:.0f}H{width}", svg.FAINT))
        row = _Row(railway, line, start, end, width, height + 4)
        here = [mark for mark in ordered if mark.span[0] <= end and mark.span[1] >= start]
        parts += [*row.stations(), *row.tracks(tracks), *row.marks(here)]
        height = row.bottom + 8
    name = railway.line_names.get(line, line)
    description = " – ".join(station.name for station in stations[:1] + stations[1:][-1:]) or name
    return svg.picture(
        "line-diagram", gettext("Line diagram") + f": {name}", description, width, height, parts
    )


class _Row:
    """Its parts are drawn from the top down, and move `bottom`."""

    def __init__(
        self, railway: Railway, line: str, low: Metres, high: Metres, width: float, top: float
    ) -> None:
        self.railway, self.line, self.low, self.high, self.width = railway, line, low, high, width
        self.bottom = top
        self._rails: dict[str, float] = {}

    def x(self, m: Metres) -> float:
        return LEFT + (self.width - LEFT - RIGHT) * min(1, max(0, (m - self.low) / (self.high - self.low)))

    def stations(self) -> Iterator[Markup]:
        shelves, placed = svg.Shelves(8), []
        for station in self.railway.stations_on_line.get(self.line, ()):
            if self.low <= station.m <= self.high:
                name = svg.shorten(station.name, 28)
                width = svg.text_width(name, bold=True)
                x = svg.centred_within(self.x(station.m), width, 2, self.width - 2)
                placed.append((self.x(station.m), x, shelves.place(x - width / 2, x + width / 2), name))
        axis = self.bottom + 14 * len(shelves) + 8
        yield svg.path(
            "".join(f"M{at:.1f} {axis}v{-7 - 14 * shelf}" for at, _, shelf, _ in placed), svg.MUTED, 0.7
        )
        for at, x, shelf, name in placed:
            yield svg.plate(x, axis - 10 - 14 * shelf, name, bold=True)
            yield svg.element("circle", cx=at, cy=axis, r=3)

        ticks, length = [f"M{LEFT} {axis}H{self.width - RIGHT}"], self.high - self.low
        every = next(
            n * 10**power
            for power in range(2, 12)
            for n in (1, 2, 5)
            if length / (n * 10**power) <= self.width / 45
        )
        for m in range(-(-self.low // every) * every, self.high + 1, every):
            ticks.append(f"M{self.x(m):.1f} {axis}v4")
            yield svg.text(
                self.x(m), axis + 15, svg.km(m, 1 if every < 1000 else 0), "middle", fill=svg.MUTED
            )
        yield svg.path("".join(ticks), svg.MUTED, 0.7)
        yield svg.text(4, axis + 15, "km", fill=svg.MUTED)
        self.bottom = axis + 22

    def tracks(self, tracks: Sequence[str]) -> Iterator[Markup]:
        for track in tracks:
            y = self._rails[track] = self.bottom + TRACK_PITCH / 2
            self.bottom += TRACK_PITCH
            yield svg.text(4, y + 3.5, track_name(track, LEFT - 8))
            stretches: dict[bool, list[list[Metres]]] = {True: [], False: []}
            for interval in intervals_between(self.railway.network, self.line, track, self.low, self.high):
                alike = stretches[interval.group is not None]
                if alike and alike[-1][1] >= interval.low:
                    alike[-1][1] = max(alike[-1][1], interval.high)
                else:
                    alike.append([interval.low, interval.high])
            for hkt, alike in stretches.items():
                yield from (rail(self.x(low), self.x(high), y, None, hkt) for low, high in alike)

    def marks(self, marks: Sequence[Mark]) -> Iterator[Markup]:
        """Labels are placed from the right, so that a leader seldom has to pass behind one."""
        shelves, top, bars, labels = svg.Shelves(8), self.bottom + 6, [], []
        for mark in sorted(marks, key=lambda mark: -sum(mark.span)):
            look, y = LOOKS[Status(mark.status)], self._rails[mark.track]
            left, right = (self.x(m) for m in mark.span)
            middle, bar_width = (left + right) / 2, max(right - left, LEAST_BAR)
            heading = f"{svg.shorten(mark.label, 60)} · {look.name}"
            detail = f"{track_name(mark.track, 120)}, {svg.km_range(*mark.span)}"
            width = 27 + max(svg.text_width(heading, bold=True), svg.text_width(detail, 9))
            x = max(2, min(middle - 9, self.width - width - 2))
            label_y = top + LABEL_HEIGHT * shelves.place(x, x + width)
            yield svg.path(f"M{middle:.1f} {y}V{label_y}", look.colour, 0.8)
            # An alarm lies on top, and then the shorter on the longer.
            bars.append(
                (
                    look.colour == svg.RED,
                    -bar_width,
                    status_bar(middle - bar_width / 2, y - 6, bar_width, look),
                )
            )
            labels.append(_label(mark, (heading, detail), x, label_y, width))
        yield from (bar for *_, bar in sorted(bars))
        yield from reversed(labels)
        if marks:
            self.bottom = top + LABEL_HEIGHT * len(shelves) - 4


def _label(mark: Mark, lines: tuple[str, str], x: float, y: float, width: float) -> Markup:
    look = LOOKS[Status(mark.status)]
    ground, ink = (look.colour, svg.PAPER) if look.bar == "solid" else (svg.PAPER, look.colour)
    at = f"translate({x + 2.6:.1f} {y + 6.6:.1f}) scale(.8)"
    linked = url_has_allowed_host_and_scheme(mark.link, allowed_hosts=None)
    return svg.element(
        "a" if linked else "g",
        svg.element("title", svg.words(f"{mark.label} · {look.name} · {lines[1]}")),
        svg.rect(x, y, width, 26, svg.PAPER, class_="label", rx=3, stroke=look.colour, stroke_width=0.8),
        svg.rect(x, y, 18, 26, ground, rx=3, stroke=look.colour),
        svg.path(look.symbol, ink, 1.7, class_="symbol", stroke_linecap="round", transform=at),
        svg.text(x + 23, y + 11.5, lines[0], font_weight="bold"),
        svg.text(x + 23, y + 22, lines[1], font_size=9, fill=svg.MUTED),
        href=mark.link if linked else None,
        class_="mark",
        data_status=str(mark.status),
    )


def status_bar(x: float, y: float, width: float, look: Look) -> Markup:
    if look.bar == "hatched":
        return svg.hatched(x, y, width, 12, svg.AMBER if look.colour == OCHRE else svg.PAPER, look.colour)
    if look.bar == "open":
        return svg.rect(x, y, width, 12, svg.PAPER, stroke=look.colour, stroke_width=1.4)
    return svg.rect(x, y, width, 12, look.colour, stroke=svg.PAPER, stroke_width=0.6)
