"""How a panel is cut into rows: never inside a La area, nor among switched groups that fit a row."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from laplan.documents.diagrams.furniture import Furniture
from laplan.documents.diagrams.pieces import PADDING, TURNED_WIDTH, Area, Piece
from laplan.documents.diagrams.scale import Need, Range, Scale, longest_free
from laplan.hkt.model import Position

AREA_WIDTH, SPUR_WIDTH = 24, 24

AMONG_SWITCHED, BY_POINTS = 1.5, 0.5
"""How awkward it is to end a row there. One more row counts 1."""

NEAR_POINTS = 15
"""Metres."""


def switched_width(furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area]) -> float:
    """What a row would need to hold the longest stretch of switched groups whole."""
    return max((_scale(furniture, pieces, areas, each).least_width for each in _switched(pieces)), default=0)


def wrap(
    furniture: Furniture,
    pieces: Sequence[Piece],
    areas: Sequence[Area],
    width: float,
    core: Sequence[float] = (),
) -> tuple[list[Scale], Sequence[Piece]]:
    """Each row's scale, and the pieces, of which those in a La too long for a row are now `crowded`.

    With places that are its `core`, the panel is drawn only as far as their rows have room.
    """
    for low, high in _joined((area.low, area.high) for area in areas):
        if _scale(furniture, pieces, areas, (low, high)).least_width > width:
            pieces = [
                replace(each, crowded=True) if each.low < high and each.high > low else each
                for each in pieces
            ]
            if _scale(furniture, pieces, areas, (low, high)).least_width > width:
                furniture.drop_signals(low, high)

    links = [(slant.left.place, slant.right.place) for slant in furniture.schematic.slants]
    whole = [*((area.low, area.high) for area in areas), *links, *(each.column for each in furniture.signals)]
    whole += [
        each for each in _switched(pieces) if _scale(furniture, pieces, areas, each).least_width <= width
    ]
    by_points = _joined((low - NEAR_POINTS, high + NEAR_POINTS) for low, high in links)
    awkward = dict.fromkeys(by_points, BY_POINTS) | dict.fromkeys(_switched(pieces), AMONG_SWITCHED)
    bands = furniture.schematic.bands
    extent = min(band.low for band in bands), max(band.high for band in bands)
    all_of_it = _scale(furniture, pieces, areas, extent)

    def rows(low: float, high: float) -> list[Scale]:
        scales = Scale(low, high, all_of_it.needs, all_of_it.gaps).rows(width, whole, awkward)
        return [row for row in scales if any(each.low < row.high and each.high > row.low for each in pieces)]

    if not core:
        return rows(*extent), pieces
    ends = {place for each in pieces for place in (each.low, each.high) if extent[0] < place < extent[1]}
    cuts = sorted(each for each in ends if not any(low < each < high for low, high in whole))
    before = [extent[0], *(each for each in cuts if each <= min(core))][::-1]
    after = [*(each for each in cuts if each >= max(core)), extent[1]]
    return _as_far_as_fits(rows, before, after, width), pieces


def _as_far_as_fits(
    rows: Callable[[float, float], list[Scale]], before: Sequence[float], after: Sequence[float], width: float
) -> list[Scale]:
    """Goes out step by step to the places `before` and `after`, for as long as that takes no more rows."""

    def wider(steps: int) -> list[Scale]:
        return rows(before[min(steps, len(before) - 1)], after[min(steps, len(after) - 1)])

    fewest = len(wider(0))

    def is_too_much(steps: int) -> bool:
        scales = wider(steps)
        return len(scales) > fewest or any(each.least_width > width for each in scales)

    return wider(bisect_left(range(1, max(len(before), len(after))), True, key=is_too_much))


def _switched(pieces: Iterable[Piece]) -> list[Range]:
    return _joined((each.low, each.high) for each in pieces if each.position not in (None, Position.N_H))


def _scale(furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area], extent: Range) -> Scale:
    needs = [*furniture.needs(), *_label_needs(furniture, pieces)]
    needs += [Need(area.low, area.high, AREA_WIDTH) for area in areas]
    needs += [Need(low, high, 0) for low, high in _switched(pieces)]  # A row can end at their ends.
    return Scale(*extent, needs, {foot.place: SPUR_WIDTH for _, foot in furniture.schematic.spurs})


def _label_needs(furniture: Furniture, pieces: Sequence[Piece]) -> Iterator[Need]:
    """Each label gets the longest part of its interval that is clear of links and signals."""
    schematic = furniture.schematic
    in_the_way = {
        (band, side): furniture.in_the_way(band, side) for band in schematic.bands for side in (-1, 1)
    }
    for piece in pieces:
        band = schematic.band_of[piece.strip]
        for side in (-1, 1):
            if width := piece.label_width(side):
                room = longest_free(band.within(piece.low), band.within(piece.high), in_the_way[band, side])
                yield Need(*room, TURNED_WIDTH + 2 if piece.crowded else width + PADDING)


def _joined(ranges: Iterable[Range]) -> list[Range]:
    """Those that touch or overlap as one."""
    joined: list[Range] = []
    for low, high in sorted(ranges):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined
