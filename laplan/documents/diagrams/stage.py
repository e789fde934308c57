"""Where the rails of one row lie, with the room for labels along each."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from laplan.documents.diagrams.lanes import Level
from laplan.documents.diagrams.pieces import Piece, layers
from laplan.documents.diagrams.scale import Range, Scale
from laplan.documents.diagrams.schematic import Band, Schematic, Slant
from laplan.documents.diagrams.strips import Strip
from laplan.documents.diagrams.svg import Markup

LEAST_PITCH, BETWEEN_LEVELS = 38, 5
APART = 24
"""Tracks that leave this much between them can share a level."""

Later = Callable[[], Markup]
"""Draws something whose labels have their room, once the rails have their heights."""

Point = tuple[float, float]


class Rail(NamedTuple):
    level: Level
    pieces: list[Piece]


class Stage:
    """There is a rail for each level of bands, and one more where intervals overlap."""

    def __init__(self, schematic: Schematic, scale: Scale, pieces: Iterable[Piece], width: float) -> None:
        self.schematic, self.scale = schematic, scale
        self.pieces: dict[Strip, list[Piece]] = defaultdict(list)
        for piece in pieces:
            if self.overlaps(piece.low, piece.high):
                self.pieces[piece.strip].append(piece)
        self.slants = [each for each in schematic.slants if self.overlaps(each.left.place, each.right.place)]
        shown = {foot.band for slant in self.slants for foot in slant.feet}
        shown |= {schematic.band_of[strip] for strip in self.pieces}
        self._reach = {band: self._reach_of(band) for band in schematic.bands if band in shown}
        self.rails: list[Rail] = []
        self.levels: dict[Band, Level] = {}
        for bands in schematic.levels(list(self._reach), self._apart):
            rails = [Rail(Level(width), [])]
            self.levels |= dict.fromkeys(bands, rails[0].level)
            for strip in (strip for strip in self.pieces if schematic.band_of[strip] in bands):
                for number, layer in enumerate(layers(self.pieces[strip])):
                    if number == len(rails):
                        rails.append(Rail(Level(width), []))
                    rails[number].pieces.extend(layer)
            self.rails += rails
        for slant in self.slants:
            self._block(slant)

    def overlaps(self, low: float, high: float) -> bool:
        return low < self.scale.high and high > self.scale.low

    def shows(self, band: Band, *places: float) -> bool:
        return band in self.levels and all(self.scale.low <= place <= self.scale.high for place in places)

    def point(self, band: Band, place: float) -> Point:
        return self.scale.x(place), self.levels[band].y

    def side(self, band: Band, other: Band) -> int:
        """1 if the other lies beneath the band, and -1 if above."""
        return 1 if self.schematic.bands.index(other) > self.schematic.bands.index(band) else -1

    def is_clear(self, band: Band, left: float, right: float) -> bool:
        """Whether no other track and no link lies at the band's height between two x."""
        level = self.levels[band]
        others = [self._reach[each] for each, on in self.levels.items() if on is level and each is not band]
        passing = [
            any(a < right and b > left for a, b in lane.blocked) for lane in (level.above, level.beneath)
        ]
        return not all(passing) and not any(a < right and b > left for a, b in others)

    def stack(self, top: float) -> float:
        """Gives each rail its height, once all labels have their room. Returns where the last ends."""
        last = -float(LEAST_PITCH)
        for level, _ in self.rails:
            level.y = last = round(max(top + level.above.depth, last + LEAST_PITCH), 1)
            top = level.y + level.beneath.depth + BETWEEN_LEVELS
        return top

    def _reach_of(self, band: Band) -> Range:
        """From x to x, with its links."""
        own = [slant for slant in self.slants if band in (slant.left.band, slant.right.band)]
        places = [band.low, band.high, *(foot.place for slant in own for foot in slant.feet)]
        return self.scale.x(min(places)), self.scale.x(max(places))

    def _apart(self, one: Band, other: Band) -> bool:
        first, second = sorted((self._reach[one], self._reach[other]))
        return second[0] - first[1] >= APART

    def _block(self, slant: Slant) -> None:
        """Heights are not known yet, so labels are kept from all that the link may pass."""
        order = [level for level, _ in self.rails]
        (upper, start), (lower, end) = sorted(
            (order.index(self.levels[foot.band]), self.scale.x(foot.place)) for foot in slant.feet
        )
        shares = ((0, 0.8), (0.2, 1)) if lower - upper == 1 else ((0, 1), (0, 1))
        for number in range(upper, lower):
            for lane, share in zip((order[number].beneath, order[number + 1].above), shares, strict=True):
                left, right = sorted(start + (end - start) * each for each in share)
                lane.blocked.append((left, right))
