"""What stands along a panel's tracks: signals, points and buffer stops, and the ways that routes take."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import NamedTuple

from laplan.documents.diagrams.index import index_of
from laplan.documents.diagrams.joins import End, Link, runs_on
from laplan.documents.diagrams.scale import Need, Range
from laplan.documents.diagrams.schematic import COLUMN, Band, Foot, schematic_of
from laplan.documents.diagrams.strips import Panel, Strip
from laplan.documents.diagrams.symbols import SIGNAL_WIDTH
from laplan.hkt.model import Route
from laplan.plans.network.railway import Railway

CROSSOVER_WIDTH, PER_LEVEL, BETWEEN_POINTS = 32, 10, 22
SIGNAL_COLUMN = 0.05
"""As `COLUMN`, for a signal's symbol."""


class Signal(NamedTuple):
    name: str
    band: Band
    place: float
    towards: int
    """1 if it faces trains that run to the right, and -1 if to the left."""

    @property
    def column(self) -> Range:
        ahead = self.place + self.towards * SIGNAL_COLUMN
        return min(self.place, ahead), max(self.place, ahead)


class Switch(NamedTuple):
    """Points at one place. A coupled pair is two of these."""

    name: str
    band: Band
    place: float
    towards: int = 0
    """The way from its toe to its legs, or 0 if no branch is known."""
    side: str = ""
    """How it lies for the branch."""
    branch: Foot | None = None
    """Where the branch leads, unless that is outside the picture."""

    @property
    def places(self) -> list[float]:
        return [self.place, self.branch.place] if self.branch else [self.place]


class Leg(NamedTuple):
    """A piece of a route's way, in the direction of travel."""

    from_band: Band
    start: float
    to_band: Band
    end: float


@dataclass
class _Run:
    band: Band
    start: float
    end: float


class Furniture:
    def __init__(self, railway: Railway, panel: Panel) -> None:
        self.railway, self.panel = railway, panel
        self.schematic = schematic_of(railway, panel)
        self._strips: dict[tuple[str, str], list[Strip]] = defaultdict(list)
        for strip in panel.strips:
            self._strips[strip.window.line, strip.track].append(strip)
        self.lines = list(dict.fromkeys(line for line, _ in self._strips))
        self.signals: list[Signal] = []
        self.buffers: list[Signal] = []
        self._place_signals()
        self.switches = self._switches()

    def needs(self) -> Iterator[Need]:
        levels = self.schematic.levels(self.schematic.bands, lambda a, b: a.high < b.low or b.high < a.low)
        level = {band: number for number, bands in enumerate(levels) for band in bands}
        for slant in self.schematic.slants:
            more = min(4, abs(level[slant.left.band] - level[slant.right.band]) - 1)
            yield Need(slant.left.place, slant.right.place, CROSSOVER_WIDTH + more * PER_LEVEL)
        for signal in self.signals:
            yield Need(*signal.column, SIGNAL_WIDTH)
        for band in self.schematic.bands:
            for one, other in pairwise(each.place for each in self.switches if each.band is band):
                yield Need(one, other, BETWEEN_POINTS)

    def drop_signals(self, low: float, high: float) -> None:
        self.signals = [each for each in self.signals if not low <= each.place <= high]

    def in_the_way(self, band: Band, side: int) -> list[Range]:
        """What an interval's label must keep clear of, above the band (-1) or beneath it (1)."""
        order = self.schematic.bands.index
        taken = [signal.column for signal in self.signals if signal.band is band and signal.towards == side]
        for slant in self.schematic.slants:
            upper, lower = sorted(order(foot.band) for foot in slant.feet)
            if upper <= order(band) <= lower:
                taken.append((slant.left.place, slant.right.place))
        return taken

    def way(self, route: Route) -> list[Leg]:
        """What is in the panel of it. It changes track at the links' true places, whatever its steps' km."""
        runs: list[_Run] = []
        for step in route.steps:
            low, high = sorted((step.start, step.end))
            for strip in self._strips.get((step.interval.line, step.interval.track), ()):
                band, ends = self.schematic.band_of[strip], strip.span(low, high)
                if ends[0] < ends[1]:
                    start, end = map(band.within, ends[:: 1 if step.ascending == (strip.sign > 0) else -1])
                    if runs and runs[-1].band is band:
                        runs[-1].end = end
                    else:
                        runs.append(_Run(band, start, end))
        legs = []
        for run, following in zip(runs, [*runs[1:], None], strict=False):
            links = self._links(run, following) if following else []
            if links and following:
                run.end, following.start = links[0].start, links[-1].end
            legs += [Leg(run.band, run.start, run.band, run.end), *links]
        return legs

    def _links(self, run: _Run, following: _Run) -> list[Leg]:
        """The nearest link between them, or two in a row."""
        way = 1 if run.end >= run.start else -1
        legs = [
            Leg(first.band, first.place, last.band, last.place)
            for first, last in (slant.feet[::way] for slant in self.schematic.slants)
        ]
        leaving = [leg for leg in legs if leg.from_band is run.band]
        arriving = [leg for leg in legs if leg.to_band is following.band]
        choices = [[leg] for leg in leaving if leg.to_band is following.band]
        choices += [
            [one, Leg(one.to_band, one.end, one.to_band, other.start), other]
            for one in leaving
            for other in arriving
            if one.to_band is other.from_band and way * (other.start - one.end) >= 0
        ]

        def away(choice: Sequence[Leg]) -> float:
            return abs(choice[0].start - run.end) + abs(choice[-1].end - following.start)

        return min(choices, key=away, default=[])

    def _strip_at(self, line: str, track: str, m: int) -> Strip | None:
        return next((each for each in self._strips.get((line, track), ()) if each.holds(line, m)), None)

    def _place_signals(self) -> None:
        network, slants = self.railway.network, self.schematic.slants
        left = min(band.low for band in self.schematic.bands)
        right = max(band.high for band in self.schematic.bands)
        for row in (row for line in self.lines for row in index_of(self.railway).plan(line).signals):
            if not (strip := self._strip_at(row.line, row.track, row.m)):
                continue
            band, is_buffer = self.schematic.band_of[strip], network.ends.get(row.signal) == "buffer"
            place = band.within(strip.along(row.m))
            if row.direction and not is_buffer:
                towards = strip.sign if row.direction == "up" else -strip.sign
                feet = [foot.place for slant in slants for foot in slant.feet if foot.band is band]
                if any(abs(foot - place) <= 1.5 * COLUMN for foot in feet):
                    # At the very place of a link, it stands before it.
                    place = band.within(strip.along(row.m) - towards * (COLUMN + 3 * SIGNAL_COLUMN))
                if left < place + towards * SIGNAL_COLUMN / 2 < right:
                    self.signals.append(Signal(row.signal, band, place, towards))
            elif is_buffer:
                for above, outwards in ((False, strip.sign), (True, -strip.sign)):
                    if not runs_on(network, End(row.line, row.track, row.m, above)):
                        self.buffers.append(Signal(row.signal, band, place, outwards))

    def _switches(self) -> list[Switch]:
        feet: list[tuple[Link, Foot, Foot | None]] = [
            (link, foot, None) for link, foot in self.schematic.spurs
        ]
        feet += [
            (slant.link, near, far)
            for slant in self.schematic.slants
            for near, far in permutations(slant.feet)
        ]
        found = [
            Switch(lie.points, near.band, near.place, near.towards, lie.side, far)
            for link, near, far in feet
            if (lie := self.panel.joins[link].lies.get(near.end))
        ]
        # Where a band ends in a link, there is no second leg to draw.
        forks = {each.name for each in found if each.band.low < each.place < each.band.high}
        found = [
            each for each in found if each.band.low < each.place < each.band.high or each.name not in forks
        ]
        named = {each.name for each in found}
        for row in (row for line in self.lines for row in index_of(self.railway).points.get(line, ())):
            if row.points not in named and (strip := self._strip_at(row.line, row.track, row.m)):
                band = self.schematic.band_of[strip]
                found.append(Switch(row.points, band, band.within(strip.along(row.m))))
        return sorted(found, key=lambda each: each.place)
