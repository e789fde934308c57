"""One row of a track diagram."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from laplan.documents.diagrams import captions, signs, svg, symbols, ways
from laplan.documents.diagrams.chainage import Chainage
from laplan.documents.diagrams.furniture import Furniture
from laplan.documents.diagrams.lanes import Level
from laplan.documents.diagrams.pieces import Area, LaidPiece, Piece
from laplan.documents.diagrams.ruler import HEADING_HEIGHT, RULER_HEIGHT, heading, ruler
from laplan.documents.diagrams.scale import Scale
from laplan.documents.diagrams.schematic import Band, Slant
from laplan.documents.diagrams.stage import Later, Stage
from laplan.documents.diagrams.strips import Panel, Strip, Window
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import LEFT, RIGHT
from laplan.plans.network.railway import Railway

SHARES_RULER = 0.75
"""A line has a ruler if this much of its track in the row counts by the same km."""


class Row:
    """Takes room for every label, and then draws from the top down. `parts` and `height` are the outcome."""

    def __init__(
        self,
        railway: Railway,
        panel: Panel,
        scale: Scale,
        pieces: Sequence[Piece],
        areas: Sequence[Area],
        locks: Mapping[str, str],
        width: float,
        *,
        furniture: Furniture | None = None,
        routes: Sequence[ways.Way] = (),
        buttons: bool = False,
    ) -> None:
        self.railway, self.panel, self.scale, self.width, self.locks = railway, panel, scale, width, locks
        self.furniture = furniture or Furniture(railway, panel)
        scale.fit(LEFT, width - RIGHT)
        stage = self.stage = Stage(self.furniture.schematic, scale, pieces, width)
        rulers = self._rulers()
        areas = [each for each in areas if each.strip in stage.pieces and stage.overlaps(each.low, each.high)]
        signals = [each for each in self.furniture.signals if stage.shows(each.band, *each.column)]
        switches = [each for each in self.furniture.switches if stage.shows(each.band, *each.places)]
        locked = [each for each in switches if each.name in locks]

        # What takes its room first gets nearest to the rail.
        for signal in signals:
            signs.reserve(stage, signal)
        points = [signs.padlock(stage, each) for each in locked]
        points += [signs.points(stage, each, None, button=buttons) for each in switches if each not in locked]
        laid = [self._lay(piece, level) for level, on_rail in stage.rails for piece in on_rail]
        crowded = any(each.piece.crowded for each in laid)
        labels = [*(signs.signal_sign(stage, each, optional=crowded) for each in signals), *self._ends()]
        points += [signs.points(stage, each, locks[each.name], button=buttons) for each in locked]
        ruled = {strip for strips in rulers for strip in strips}
        km = [
            each for strip in stage.pieces for each in captions.km_labels(stage, strip, ruled=strip in ruled)
        ]
        self.has_own_km = bool(km)
        labels += [*km, *captions.track_names(stage)]
        tabbed = (way for way in routes if way.begins_in(stage) and not way.taken)
        tabs = [ways.route_tab(stage, way, button=buttons) for way in tabbed]
        labels += map(self._area_label, areas)

        self.height = 4.0
        self.parts = [
            *self._stack(rulers),
            *map(self._area, areas),
            *map(self._slant, stage.slants),
            *(each.draw() for each in laid),
            *(ways.route_line(stage, way) for way in routes),
            *(draw() for draw in (*labels, *points, *tabs)),
        ]

    def _rulers(self) -> list[list[Strip]]:
        """The strips that each ruler holds for, the upper first. At most two, for the most track."""
        lengths: dict[str, Counter[Chainage]] = defaultdict(Counter)
        for strip, pieces in self.stage.pieces.items():
            low, high = max(self.scale.low, pieces[0].low), min(self.scale.high, pieces[-1].high)
            lengths[strip.window.line][strip.chainage] += round(high - low) + 1
        shared: Counter[Chainage] = Counter()
        for counted in lengths.values():
            [(chainage, length)] = counted.most_common(1)
            if length >= SHARES_RULER * counted.total():
                shared[chainage] += length
        strips = list(dict.fromkeys(piece.strip for _, pieces in self.stage.rails for piece in pieces))
        rulers = [[each for each in strips if each.chainage == chosen] for chosen, _ in shared.most_common(2)]
        return sorted(rulers, key=lambda ruled: sum(map(strips.index, ruled)) / len(ruled))

    def _stack(self, rulers: Sequence[Sequence[Strip]]) -> Iterator[Markup]:
        top = self.height
        self.height = self.stage.stack(top + (RULER_HEIGHT if rulers else HEADING_HEIGHT))
        self.height += RULER_HEIGHT * (len(rulers) > 1)
        if not rulers:
            yield heading(self.railway, next(iter(self.stage.pieces)).window.line, top)
        for beneath, strips in zip((False, True), rulers, strict=False):
            levels = self._levels_of(*strips)
            first, last = levels[0].y - levels[0].above.depth, levels[-1].y + levels[-1].beneath.depth + 3
            extent = min(each.extent[0] for each in strips), max(each.extent[1] for each in strips)
            lines = list(dict.fromkeys(each.window.line for each in strips))
            axis = Strip(Window(lines[0], 0, 0), *strips[0].chainage)
            heights = (first, self.height) if beneath else (top, last)
            yield from ruler(
                self.railway, axis, self.scale, extent, heights, self.width, beneath=beneath, also=lines[1:]
            )
        self.height += 4

    def _levels_of(self, *strips: Strip) -> list[Level]:
        return [level for level, pieces in self.stage.rails if any(each.strip in strips for each in pieces)]

    def _lay(self, piece: Piece, level: Level) -> LaidPiece:
        """A band's outermost pieces reach its ends. There is no joint where it ends in a link."""
        scale, band = self.scale, self.stage.schematic.band_of[piece.strip]
        low = band.low if piece.low <= band.strips[0].extent[0] else piece.low
        high = band.high if piece.high >= band.strips[-1].extent[1] else piece.high
        feet = {foot.place for slant in self.stage.slants for foot in slant.feet if foot.band is band}
        in_link = feet & {band.low, band.high}
        whole = sorted(map(piece.strip.along, (piece.interval.low, piece.interval.high)))
        joints = [
            scale.x(drawn)
            for drawn, true in zip((low, high), whole, strict=True)
            if abs(drawn - true) < 0.5 and self.stage.shows(band, drawn) and drawn not in in_link
        ]
        cut = not self.stage.shows(band, (low + high) / 2)
        return LaidPiece(piece, level, (scale.x(low), scale.x(high)), joints, cut)

    def _ends(self) -> Iterator[Later]:
        """Spurs, buffer stops, and what a jump in the km passes over."""
        stage = self.stage
        for link, foot in stage.schematic.spurs:
            if stage.shows(foot.band, foot.place):
                yield signs.spur(stage, foot, link.far(foot.end))
        for band, place, towards in dict.fromkeys(each[1:] for each in self.furniture.buffers):
            if stage.shows(band, place):
                yield partial(self._buffer, band, place, towards)
        for band in stage.levels:
            for one, other in pairwise(band.strips):
                if one.extent[1] < other.extent[0] and stage.overlaps(one.extent[1], other.extent[0]):
                    yield partial(self._bridge, band, one.extent[1], other.extent[0])

    def _buffer(self, band: Band, place: float, towards: int) -> Markup:
        return symbols.buffer_stop(*self.stage.point(band, place), towards)

    def _bridge(self, band: Band, *places: float) -> Markup:
        return svg.path(svg.through(self.stage.point(band, each) for each in places), class_="link")

    def _area(self, area: Area) -> Markup:
        left, right = self.scale.x(area.low), self.scale.x(area.high)
        bands = (symbols.area(left, right, level.y) for level in self._levels_of(area.strip))
        return svg.element("g", *bands, class_="area")

    def _area_label(self, area: Area) -> Later:
        condition, level = area.condition, self._levels_of(area.strip)[0]
        label = f"{svg.speed(condition.speed)} · {svg.km_range(*sorted((condition.from_m, condition.to_m)))}"
        middle = (self.scale.x(area.low) + self.scale.x(area.high)) / 2
        x, offset = level.above.put(svg.text_width(label, bold=True) + 4, middle, 30, first=1)
        return lambda: svg.plate(x, level.y + offset + 3.3, label, bold=True, fill=svg.AMBER)

    def _slant(self, slant: Slant) -> Markup:
        """Dotted if locked points shut it."""
        lies = self.panel.joins[slant.link].lies.values()
        shut = any(self.locks.get(lie.points, lie.side) != lie.side for lie in lies)
        return svg.path(
            svg.through(self.stage.point(foot.band, foot.place) for foot in slant.feet),
            svg.MUTED if shut else svg.INK,
            2,
            class_="link",
            stroke_linecap="round",
            stroke_dasharray="1 4" if shut else None,
            data_name=self.panel.links[slant.link] or None,
        )
