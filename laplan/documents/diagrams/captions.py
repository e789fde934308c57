"""The names of the tracks in a row, and their km where no ruler gives them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from laplan.documents.diagrams import svg, symbols
from laplan.documents.diagrams.lanes import Level, Spot
from laplan.documents.diagrams.pieces import Piece, arrow
from laplan.documents.diagrams.stage import Later, Stage
from laplan.documents.diagrams.strips import Strip
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import LEFT

KM_SIZE = 8
BEFORE_TRACK = 14
"""From a name to the beginning of its track."""


def km_labels(stage: Stage, strip: Strip, *, ruled: bool) -> Iterator[Later]:
    """At its ends and joints. Under a ruler, only where the track is drawn out of its place."""
    band, (_, low, high) = stage.schematic.band_of[strip], strip.window
    level = stage.levels[band]
    joints = {m for piece in stage.pieces[strip] for m in (piece.interval.low, piece.interval.high)}
    places = {m: band.within(strip.along(m)) for m in sorted(joints) if low <= m <= high}
    shown = [m for m in places if stage.shows(band, places[m]) and (not ruled or abs(strip.moved(m)) >= 1)]
    for m in dict.fromkeys([*shown[:1], *shown[-1:], *shown]):
        label, x = svg.km(m), stage.scale.x(places[m])
        half = svg.text_width(label, KM_SIZE) / 2
        # At a track's end it is written inside, where it cannot be taken for the next track's.
        inwards = strip.sign * ((m == low) - (m == high))
        left, right = sorted((x, x + inwards * (2 * half + 16))) if inwards else (x - half - 2, x + half + 2)
        shelves = range(3 if m in (shown[0], shown[-1]) else 1)
        at = x + inwards * (half + 2)
        spot = level.beneath.fit(2 * half, at, (left, right), shelves)
        if inwards and not spot:
            spot = level.above.fit(2 * half, at, (left, right)) or level.beneath.put(2 * half, at, 10)
        if spot:
            yield _written(level, spot, label, font_size=KM_SIZE, fill=svg.MUTED, class_="km")


def track_names(stage: Stage) -> Iterator[Later]:
    with_line = len({strip.window.line for strip in stage.pieces}) > 1
    for level, on_rail in stage.rails:
        on_strip = defaultdict(list)
        for piece in on_rail:
            on_strip[piece.strip].append(piece)
        for strip, pieces in on_strip.items():
            yield _name(stage, level, strip, pieces, svg.shorten(strip.window.line, 8) if with_line else "")


def _name(stage: Stage, level: Level, strip: Strip, pieces: Sequence[Piece], line: str) -> Later:
    """In the margin or before the track's beginning, or where there is no room for that, beside it."""
    band = stage.schematic.band_of[strip]
    runs = arrow({direction for piece in pieces for direction in piece.directions}, strip)
    left, right = (stage.scale.x(band.within(each)) for each in strip.extent)
    if left < LEFT + 1 and svg.text_width(strip.track, bold=True) < LEFT - 10:
        level.above.take(0, LEFT - 12, range(bool(line)))
        level.beneath.take(0, LEFT - 30)
        return lambda: _margin(level.y, symbols.track_name(strip.track, LEFT - 10), runs, line)

    words = [f"{line} ·" if line else "", symbols.track_name(strip.track, 130), runs.strip("↔")]
    label = " ".join(filter(None, words))
    width = svg.text_width(label, bold=True)
    before = left - BEFORE_TRACK - width
    if strip is band.strips[0] and before > 2 and stage.is_clear(band, before - BEFORE_TRACK, left):
        return _written(level, (left - BEFORE_TRACK, 0), label, "end", font_weight="bold", class_="track")
    start, near = left + min(width, right - left) / 2, (left - 4, min(right + 4, left + width + 30))
    spot = level.beneath.fit(width, start, near) or level.above.put(width, start, 12, first=1)
    return _written(level, spot, label, font_weight="bold", class_="track")


def _margin(y: float, name: str, runs: str, line: str) -> Markup:
    return Markup(
        svg.text(4, y + 3.5, name, font_weight="bold", class_="track")
        + svg.text(4, y + 19, runs, font_size=14, fill=svg.MUTED)
        + (svg.text(4, y - 9, line, font_size=9, fill=svg.MUTED) if line else "")
    )


def _written(
    level: Level, spot: Spot, label: str, anchor: svg.Anchor = "middle", **looks: str | float
) -> Later:
    return lambda: svg.text(spot[0], level.y + spot[1] + 3.3, label, anchor, **looks)
