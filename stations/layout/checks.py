"""What must hold before any way is followed: unbroken track, with every signal and connection on it."""

from collections.abc import Iterator
from itertools import pairwise

from stations.dataset import ConnectionRow, IntervalRow
from stations.findings import Finding
from stations.layout.track import DIRECTION, Layout, Leg, Place, place_of, places_of
from stations.values import km_text


def check_layout(layout: Layout) -> list[Finding]:
    return [*_overlaps(layout), *_signals(layout), *_connections(layout), *_track_ends(layout)]


def _overlaps(layout: Layout) -> Iterator[Finding]:
    pairs = {
        (first, second): None
        for intervals in layout.intervals.values()
        for first, second in pairwise(intervals)
        if second.from_m < first.to_m
    }
    for first, second in pairs:
        details = {"other": first.interval, "km": km_text(first.to_m)}
        yield Finding("intervals_overlap", "intervals", second, "from_km", km_text(second.from_m), details)


def _signals(layout: Layout) -> Iterator[Finding]:
    first: dict[tuple[Place, str, bool], str] = {}
    for row in layout.dataset.signals:
        place = place_of(row)
        other = first.setdefault((place, row.direction, layout.is_rear(row)), row.signal)
        if layout.piece(place) is None:
            yield Finding("off_the_track", "signals", row, "km", km_text(row.m), place.details)
        elif other != row.signal:
            details = {"other": other, **place.details}
            yield Finding("signals_in_one_place", "signals", row, "signal", row.signal, details)
        elif not row.direction and all(layout.has_track(place, sign) for sign in DIRECTION):
            yield Finding("end_in_mid_track", "signals", row, "signal", row.signal, place.details)
        elif not row.direction and row.signal not in layout.kinds:
            yield Finding("end_not_listed", "signals", row, "signal", row.signal)


def _connections(layout: Layout) -> Iterator[Finding]:
    for row in layout.dataset.connections:
        first, second = places_of(row)
        if len(row.points) > 2:
            names = " ".join(name for name, _side in row.points)
            yield Finding("connection_points", "connections", row, "points", names)
        if first == second:
            yield Finding("connection_to_itself", "connections", row, "to_track", row.to_track)
            continue
        off = [(p, column) for p, column in ((first, "km"), (second, "to_km")) if layout.piece(p) is None]
        for place, column in off:
            yield Finding("off_the_track", "connections", row, column, km_text(place.m), place.details)
        if not off:
            yield from _halves(layout, row)


def _halves(layout: Layout, row: ConnectionRow) -> Iterator[Finding]:
    exits = layout.spot(places_of(row)[0]).exits
    own = next(each for each in exits if each.row is row)
    for leg in own.legs:
        ends = [Place(leg.line, leg.track, m) for m in (leg.start, leg.end)]
        if layout.piece(ends[0]) != layout.piece(ends[1]):
            yield Finding("half_without_intervals", "connections", row, "metres", str(row.metres), span(leg))
    for other in exits:
        same = (other.sign, other.to, other.to_sign) == (own.sign, own.to, own.to_sign)
        if same and other.row is not row and places_of(row)[0] > own.to:
            yield Finding("connection_twice", "connections", row, "km", km_text(row.m))


def span(leg: Leg) -> dict[str, object]:
    low, high = sorted((leg.start, leg.end))
    return {"line": leg.line, "track": leg.track, "low": km_text(low), "high": km_text(high)}


def _track_ends(layout: Layout) -> Iterator[Finding]:
    """A track may come in pieces, as a loop at each station does, if each piece has its own ends."""
    listed = {place_of(row) for row in layout.dataset.signals if row.signal in layout.kinds}

    def is_open(row: IntervalRow, sign: int) -> bool:
        place = Place(row.line, row.track, row.to_m if sign > 0 else row.from_m)
        spot = layout.spot(place)
        if spot.end or layout.boundary(spot, sign) or any(each.sign == sign for each in spot.exits):
            return False
        outwards = Leg(row.line, row.track, place.m - sign, place.m)
        return not (place in listed and layout.closed_from(outwards))  # One-way track may begin at a signal.

    for pieces in layout.pieces.values():
        ends = [(row, sign) for first, last in pieces for row, sign in ((first, -1), (last, 1))]
        open_ends = [end if is_open(*end) else None for end in ends]
        for before, end, after in zip([None, *open_ends], open_ends, [*open_ends[1:], None], strict=False):
            if end is None:
                continue
            row, sign = end
            column, m = ("to_km", row.to_m) if sign > 0 else ("from_km", row.from_m)
            if sign > 0 and after:
                details = {"other": after[0].interval, **span(Leg(row.line, row.track, m, after[0].from_m))}
                yield Finding("intervals_gap", "intervals", row, column, km_text(m), details)
            elif sign > 0 or not before:
                details = Place(row.line, row.track, m).details
                yield Finding("track_stops", "intervals", row, column, km_text(m), details)
