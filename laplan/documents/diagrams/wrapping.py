"""How a panel is cut into rows: never inside a La area, and seldom among its switched groups."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from laplan.documents.diagrams.furniture import Furniture
from laplan.documents.diagrams.pieces import PADDING, TURNED_WIDTH, Area, Piece
from laplan.documents.diagrams.scale import Need, Range, Scale, longest_free
from laplan.hkt.model import Position

AREA_WIDTH, SPUR_WIDTH = 10, 24

AMONG_SWITCHED, BY_POINTS = 1.5, 0.5
"""How awkward it is to end a row there. One more row counts 1."""

NEAR_POINTS = 15
"""Metres."""


def wrap(
    furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area], width: float
) -> tuple[list[Scale], Sequence[Piece]]:
    """Each row's scale, and the pieces, of which those in a La too long for a row are now `crowded`."""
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
    switched = _joined((each.low, each.high) for each in pieces if each.position not in (None, Position.N_H))
    by_points = _joined((low - NEAR_POINTS, high + NEAR_POINTS) for low, high in links)
    awkward = dict.fromkeys(by_points, BY_POINTS) | dict.fromkeys(switched, AMONG_SWITCHED)
    bands = furniture.schematic.bands
    extent = min(band.low for band in bands), max(band.high for band in bands)
    scales = _scale(furniture, pieces, areas, extent).rows(width, whole, awkward)
    return [
        row for row in scales if any(each.low < row.high and each.high > row.low for each in pieces)
    ], pieces


def _scale(furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area], extent: Range) -> Scale:
    needs = [*furniture.needs(), *_label_needs(furniture, pieces)]
    needs += [Need(area.low, area.high, AREA_WIDTH) for area in areas]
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
