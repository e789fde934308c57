"""One row of a track diagram."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from laplan.documents.diagrams import signs, svg, symbols
from laplan.documents.diagrams.chainage import Chainage
from laplan.documents.diagrams.furniture import Furniture
from laplan.documents.diagrams.lanes import Level, Spot
from laplan.documents.diagrams.pieces import Area, LaidPiece, Piece, arrow, layers
from laplan.documents.diagrams.ruler import HEADING_HEIGHT, RULER_HEIGHT, heading, ruler
from laplan.documents.diagrams.scale import Scale
from laplan.documents.diagrams.schematic import Band, Slant
from laplan.documents.diagrams.signs import Later, Stage, Way
from laplan.documents.diagrams.strips import Panel, Strip, Window
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import LEFT, RIGHT
from laplan.plans.network.railway import Railway

KM_SIZE = 8
LEAST_PITCH, BETWEEN_LEVELS = 40, 6
APART = 24
"""Tracks that leave this much between them can share a level."""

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
        ways: Sequence[Way] = (),
        buttons: bool = False,
    ) -> None:
        self.railway, self.scale, self.width, self.locks = railway, scale, width, locks
        self.furniture = furniture or Furniture(railway, panel)
        self.schematic = self.furniture.schematic
        scale.fit(LEFT, width - RIGHT)
        self._pieces: dict[Strip, list[Piece]] = defaultdict(list)
        for piece in pieces:
            if self._shows(piece.low, piece.high):
                self._pieces[piece.strip].append(piece)
        self._slants = [
            each for each in self.schematic.slants if self._shows(each.left.place, each.right.place)
        ]
        self._lay_levels()
        self._rulers = self._choose_rulers()
        self._behind: list[Later] = []
        self._front: list[Later] = []

        signals = [
            each for each in self.furniture.signals if self._here(each.band, sum(each.column) / 2, each.place)
        ]
        for signal in signals:
            x = scale.x(signal.place)
            self.stage.levels[signal.band].lane(signal.towards).take(*sorted((x, x + signal.towards * 14)))
        switches = [
            each
            for each in self.furniture.switches
            if self._here(each.band, each.place, each.branch.place if each.branch else each.place)
        ]
        locked = [each for each in switches if each.name in locks]
        points = [signs.padlock(self.stage, each) for each in locked]
        points += [
            signs.points(self.stage, each, None, button=buttons) for each in switches if each not in locked
        ]
        laid = [self._lay(piece, level) for level, on_rail in self._rails for piece in on_rail]
        points += [signs.points(self.stage, each, locks[each.name], button=buttons) for each in locked]
        crowded = any(each.piece.crowded for each in laid)
        self._front += [signs.signal_sign(self.stage, signal, optional=crowded) for signal in signals]
        self._ends()
        for strip, on_strip in self._pieces.items():
            self._km(strip, on_strip)
        self._track_names()
        begun = [
            way
            for way in ways
            if self._here(way.legs[0].from_band, way.legs[0].start, way.legs[0].start + way.towards * 0.01)
        ]
        tabs = [signs.route_tab(self.stage, way, button=buttons) for way in begun]
        for area in areas:
            if area.strip in self._pieces and self._shows(area.low, area.high):
                self._area(area)

        self.height = 4.0
        self.parts = [
            *self._stack(),
            *(draw() for draw in self._behind),
            *(self._slant(slant, panel.links[slant.link]) for slant in self._slants),
            *(each.draw() for each in laid),
            *(signs.route_line(self.stage, way) for way in ways),
            *(draw() for draw in (*self._front, *points, *tabs)),
        ]

    def _shows(self, low: float, high: float) -> bool:
        return low < self.scale.high and high > self.scale.low

    def _lay_levels(self) -> None:
        """A rail for each level of bands, and one more where intervals overlap."""
        x, band_of = self.scale.x, self.schematic.band_of
        feet = {foot.band for slant in self._slants for foot in slant.feet}
        shown = [
            band
            for band in self.schematic.bands
            if band in feet or any(each in self._pieces for each in band.strips)
        ]
        reach = {band: [band.low, band.high] for band in shown}
        for slant in self._slants:
            for foot in slant.feet:
                reach[foot.band] += [slant.left.place, slant.right.place]

        def apart(one: Band, other: Band) -> bool:
            return any(x(min(reach[b])) - x(max(reach[a])) >= APART for a, b in ((one, other), (other, one)))

        self._rails: list[tuple[Level, list[Piece]]] = []
        levels: dict[Band, Level] = {}
        for bands in self.schematic.levels(shown, apart):
            rails: list[tuple[Level, list[Piece]]] = [(Level(self.width), [])]
            levels |= dict.fromkeys(bands, rails[0][0])
            for strip in (strip for strip in self._pieces if band_of[strip] in bands):
                for number, layer in enumerate(layers(self._pieces[strip])):
                    if number == len(rails):
                        rails.append((Level(self.width), []))
                    rails[number][1].extend(layer)
            self._rails += rails
        self.stage = Stage(self.scale, levels, shown)

        order = [level for level, _ in self._rails]
        for slant in self._slants:
            (upper, start), (lower, end) = sorted(
                (order.index(levels[foot.band]), x(foot.place)) for foot in slant.feet
            )
            for number in range(upper, lower):
                # Heights are not known yet, so all is blocked that the link may pass.
                lanes = (order[number].beneath, order[number + 1].above)
                shares = ((0, 0.8), (0.2, 1)) if lower - upper == 1 else ((0, 1), (0, 1))
                for lane, share in zip(lanes, shares, strict=True):
                    left, right = sorted(start + (end - start) * each for each in share)
                    lane.blocked.append((left, right))

    def _choose_rulers(self) -> dict[str, Chainage]:
        """For the two lines that have most track in the row."""
        lengths: dict[str, Counter[Chainage]] = defaultdict(Counter)
        for strip, pieces in self._pieces.items():
            low, high = max(self.scale.low, pieces[0].low), min(self.scale.high, pieces[-1].high)
            lengths[strip.window.line][strip.chainage] += round(high - low) + 1
        self._lines = sorted(lengths, key=lambda line: -lengths[line].total())
        commonest = {line: lengths[line].most_common(1)[0] for line in self._lines[:2]}
        return {
            line: chainage
            for line, (chainage, length) in commonest.items()
            if length >= SHARES_RULER * lengths[line].total()
        }

    def _lay(self, piece: Piece, level: Level) -> LaidPiece:
        strip, interval, scale = piece.strip, piece.interval, self.scale
        whole = sorted((strip.along(interval.low), strip.along(interval.high)))
        band = self.schematic.band_of[strip]
        in_link = {foot.place for slant in self._slants for foot in slant.feet if foot.band is band} & {
            band.low,
            band.high,
        }
        low, high = (band.low if piece.low <= band.strips[0].extent[0] else piece.low), piece.high
        high = band.high if piece.high >= band.strips[-1].extent[1] else high
        joints = [
            scale.x(drawn)
            for drawn, true in zip((low, high), whole, strict=True)
            if abs(drawn - true) < 0.5 and scale.low <= drawn <= scale.high and drawn not in in_link
        ]
        return LaidPiece(
            piece, level, (scale.x(low), scale.x(high)), joints, low < scale.low or high > scale.high
        )

    def _here(self, band: Band, place: float, other: float) -> bool:
        """Whether both places are in the row: what stands at a cut belongs to the row it reaches into."""
        return self.stage.shows(band, place) and self.stage.shows(band, other)

    def _ends(self) -> None:
        """Buffer stops, spurs, and the track that a jump in the km passes over."""
        stage = self.stage
        for link, foot in self.schematic.spurs:
            if stage.shows(foot.band, foot.place):
                self._front.append(signs.spur(stage, foot, link.far(foot.end)))
        for band, place, towards in dict.fromkeys(each[1:] for each in self.furniture.buffers):
            if stage.shows(band, place):
                self._front.append(partial(self._buffer, band, place, towards))
        for band in stage.levels:
            for one, other in zip(band.strips, band.strips[1:], strict=False):
                if one.extent[1] < other.extent[0] and self._shows(one.extent[1], other.extent[0]):
                    self._behind.append(partial(self._bridge, band, one.extent[1], other.extent[0]))

    def _buffer(self, band: Band, place: float, towards: int) -> Markup:
        return symbols.buffer_stop(*self.stage.point(band, place), towards)

    def _bridge(self, band: Band, low: float, high: float) -> Markup:
        return svg.path(
            svg.through(self.stage.point(band, each) for each in (low, high)), svg.INK, 1, class_="link"
        )

    def _km(self, strip: Strip, pieces: Sequence[Piece]) -> None:
        """Where the ruler does not hold for a track, its km are written at its ends and joints."""
        ruled = self._rulers.get(strip.window.line) == strip.chainage
        band = self.schematic.band_of[strip]
        level, (_, low, high) = self.stage.levels[band], strip.window
        joints = sorted({m for piece in pieces for m in (piece.interval.low, piece.interval.high)})
        places = [
            m for m in joints if low <= m <= high and self.stage.shows(band, band.within(strip.along(m)))
        ]
        places = [m for m in places if not ruled or abs(strip.moved(m)) >= 1]
        for m in sorted(places, key=lambda m: m not in (places[0], places[-1])):
            label, x = svg.km(m), self.scale.x(band.within(strip.along(m)))
            width = svg.text_width(label, KM_SIZE)
            inwards = strip.sign * ((m == low) - (m == high))
            at = x + inwards * (width / 2 + 2)
            slack = width / 2 + (14 if inwards else 2)
            within = (
                max(x, at - slack) if inwards > 0 else at - slack,
                min(x, at + slack) if inwards < 0 else at + slack,
            )
            if spot := level.beneath.fit(width, at, within, range(3 if m in (places[0], places[-1]) else 1)):
                self._write(level, spot, label, font_size=KM_SIZE, fill=svg.MUTED, class_="km")

    def _track_names(self) -> None:
        """In the margin for a track that begins there, and otherwise above its beginning."""
        for level, on_rail in self._rails:
            on_strip = defaultdict(list)
            for piece in on_rail:
                on_strip[piece.strip].append(piece)
            for strip, pieces in on_strip.items():
                runs = arrow({direction for piece in pieces for direction in piece.directions}, strip)
                line = svg.shorten(strip.window.line, 6) if len(self._lines) > 1 else ""
                left, right = (self.scale.x(each) for each in strip.extent)
                name = symbols.track_name(strip.track, LEFT - 10)
                if left < LEFT + 1 and (name == symbols.track_name(strip.track, 200) or len(strip.track) < 8):
                    self._front.append(partial(self._margin, level, name, runs, line))
                    level.above.take(0, LEFT - 12, range(bool(line)))
                    level.beneath.take(0, LEFT - 30)
                    continue
                label = symbols.track_name(strip.track, 130 if right - left > 120 else 0, letters=16)
                if strip.window.line != self._lines[0]:
                    label = f"{line} · {symbols.track_name(strip.track, 130)}"
                label += f" {runs}" if runs in ("→", "←") else ""
                width = svg.text_width(label, bold=True)
                start = left + min(width, right - left) / 2
                spot = level.beneath.fit(
                    width, start, (left - 4, min(right + 4, left + width + 30))
                ) or level.above.put(width, start, 12, first=1)
                self._write(level, spot, label, font_weight="bold", class_="track")

    def _margin(self, level: Level, name: str, runs: str, line: str) -> Markup:
        return Markup(
            svg.text(4, level.y + 3.5, name, font_weight="bold", class_="track")
            + svg.text(4, level.y + 19, runs, font_size=14, fill=svg.MUTED)
            + (svg.text(4, level.y - 9, line, font_size=9, fill=svg.MUTED) if line else "")
        )

    def _write(self, level: Level, spot: Spot, label: str, **looks: str | float) -> None:
        self._front.append(lambda: svg.text(spot[0], level.y + spot[1] + 3.3, label, "middle", **looks))

    def _area(self, area: Area) -> None:
        condition, left, right = area.condition, self.scale.x(area.low), self.scale.x(area.high)
        label = f"{svg.speed(condition.speed)} · {svg.km_range(*sorted((condition.from_m, condition.to_m)))}"
        rails = [
            level for level, on_rail in self._rails if any(piece.strip == area.strip for piece in on_rail)
        ]
        x, offset = rails[0].above.put(svg.text_width(label, bold=True) + 4, (left + right) / 2, 30, first=1)
        self._front.append(lambda: svg.plate(x, rails[0].y + offset + 3.3, label, bold=True, fill=svg.AMBER))
        self._behind.append(
            lambda: svg.element("g", *(symbols.area(left, right, each.y) for each in rails), class_="area")
        )

    def _slant(self, slant: Slant, name: str) -> Markup:
        lies = self.furniture.panel.joins[slant.link].lies.values()
        shut = any(self.locks.get(lie.points, lie.side) != lie.side for lie in lies)
        steps = svg.through(self.stage.point(foot.band, foot.place) for foot in slant.feet)
        colour, dashes = (svg.MUTED, "1 4") if shut else (svg.INK, None)
        return svg.path(
            steps,
            colour,
            2,
            class_="link",
            stroke_linecap="round",
            stroke_dasharray=dashes,
            data_name=name or None,
        )

    def _stack(self) -> Iterator[Markup]:
        """Gives each rail its height. The upper line's ruler goes on top, and the other's beneath."""
        on_line = {
            line: [
                level for level, pieces in self._rails if any(each.interval.line == line for each in pieces)
            ]
            for line in self._lines[:2]
        }
        order = [level for level, _ in self._rails]
        lines = sorted(on_line, key=lambda line: sum(map(order.index, on_line[line])) / len(on_line[line]))
        top = self.height
        self.height += RULER_HEIGHT if lines[0] in self._rulers else HEADING_HEIGHT
        last = -float(LEAST_PITCH)
        for level in order:
            level.y = last = round(max(self.height + level.above.depth, last + LEAST_PITCH), 1)
            self.height = level.y + level.beneath.depth + BETWEEN_LEVELS
        if lines[-1] != lines[0]:
            self.height += RULER_HEIGHT if lines[-1] in self._rulers else 0
        for line, beneath in zip(lines, (False, True), strict=False):
            first, final = on_line[line][0], on_line[line][-1]
            heights = (
                (first.y - first.above.depth, self.height)
                if beneath
                else (top, final.y + final.beneath.depth + 3)
            )
            if line in self._rulers:
                laid = [strip.extent for strip in self._pieces if strip.window.line == line]
                extent = min(each[0] for each in laid), max(each[1] for each in laid)
                axis = Strip(Window(line, 0, 0), *self._rulers[line])
                yield from ruler(self.railway, axis, self.scale, extent, heights, self.width, beneath=beneath)
            elif not beneath:
                yield from heading(self.railway, line, top, self.width)
        self.height += 4
