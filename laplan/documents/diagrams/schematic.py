"""A panel as straight bands of track with slanting links between them, and the level of each band."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, permutations

from laplan.documents.diagrams.index import TrackName, index_of
from laplan.documents.diagrams.joins import End, Link, runs_on
from laplan.documents.diagrams.order import best_order
from laplan.documents.diagrams.strips import Panel, Placed, Strip, is_whole, placed_ends
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural

COLUMN = 0.3
"""A link with no length gets this much of the axis to each side of it, which the scale widens."""

HAND_WEIGHT, NAME_WEIGHT = 100, 1


@dataclass(eq=False)
class Band:
    """Strips that follow each other end to end, from left to right, and are drawn as one straight line."""

    strips: list[Strip]
    low: float = 0
    high: float = 0

    def within(self, place: float) -> float:
        return max(self.low, min(place, self.high))


@dataclass(frozen=True)
class Foot:
    """Where a link stands on a band."""

    end: End
    band: Band
    place: float
    towards: int
    """1 if the link leads to the right from here, and -1 if to the left."""


@dataclass(frozen=True)
class Slant:
    link: Link
    left: Foot
    right: Foot

    @property
    def feet(self) -> tuple[Foot, Foot]:
        return self.left, self.right


@dataclass
class Schematic:
    bands: list[Band]
    """From the top down."""
    slants: list[Slant]
    spurs: list[tuple[Link, Foot]]
    """The ends of the links that are not drawn whole."""
    band_of: dict[Strip, Band] = field(init=False)

    def __post_init__(self) -> None:
        self.band_of = {strip: band for band in self.bands for strip in band.strips}

    def levels(self, shown: Sequence[Band], apart: Callable[[Band, Band], bool]) -> list[list[Band]]:
        """Bands that lie well `apart` share a level, and each lies close to those that it joins."""
        joined = defaultdict(list)
        for slant in self.slants:
            for near, far in permutations(slant.feet):
                if far.band in shown:
                    joined[near.band].append(far.band)
        over = [
            (upper, lower)
            for upper, lower in combinations(shown, 2)
            if lower in joined[upper] or not apart(upper, lower)
        ]
        level: dict[Band, int] = {}
        for band in shown:
            level[band] = max((level[upper] + 1 for upper, lower in over if lower is band), default=0)
        for band in reversed(shown):
            if 2 * sum(level[each] > level[band] for each in joined[band]) > len(joined[band]):
                level[band] = min(level[lower] for upper, lower in over if upper is band) - 1
        return [[band for band in shown if level[band] == each] for each in sorted(set(level.values()))]


def schematic_of(railway: Railway, panel: Panel) -> Schematic:
    ends = {link: placed_ends(panel, link) for link in panel.links}
    whole = {link: pair for link, pair in ends.items() if is_whole(pair)}
    bands, straight = _bands(railway, panel.strips, whole)
    band_of = {strip: band for band in bands for strip in band.strips}
    slanting = {link: pair for link, pair in whole.items() if link not in straight}
    slants = list(_slants(slanting, band_of))
    for band in bands:
        _trim(band, slants)
    spurs = [
        (link, _foot(end, strip, band_of[strip]))
        for link, pair in ends.items()
        if link not in whole
        for end, strip in pair
    ]
    return Schematic(_ordered(railway, bands, slants), slants, spurs)


def _foot(end: End, strip: Strip, band: Band) -> Foot:
    return Foot(end, band, band.within(strip.along(end.m)), 1 if strip.leads_right(end) else -1)


def _bands(
    railway: Railway, strips: Sequence[Strip], links: Mapping[Link, Sequence[Placed]]
) -> tuple[list[Band], set[Link]]:
    """Where tracks end at a fork, the straight way is that which keeps its name, or else the longest."""

    def straightest(link: Link) -> tuple[bool, list[int]]:
        lengths = sorted(strip.window.high - strip.window.low for _, strip in links[link])
        return link.one.track == link.other.track, lengths

    follows: dict[Strip, Strip] = {}
    straight = set()
    for link in sorted(links, key=straightest, reverse=True):
        (_, left), (_, right) = links[link]
        end_to_end = not any(runs_on(railway.network, end) for end in link)
        if end_to_end and left not in follows and right not in follows.values():
            follows[left] = right
            straight.add(link)
    bands = [Band([strip]) for strip in strips if strip not in follows.values()]
    for band in bands:
        while band.strips[-1] in follows:
            band.strips.append(follows[band.strips[-1]])
        band.low, band.high = band.strips[0].extent[0], band.strips[-1].extent[1]
    return bands, straight


def _slants(links: Mapping[Link, Sequence[Placed]], band_of: Mapping[Strip, Band]) -> Iterator[Slant]:
    """Links with no length at one place stand side by side, so that a train can take one after another."""
    at_one_place = defaultdict(list)
    for link, pair in links.items():
        left, right = (_foot(end, strip, band_of[strip]) for end, strip in pair)
        if right.place - left.place > 2 * COLUMN:
            yield Slant(link, left, right)
        else:
            at_one_place[round(left.place, 1)].append(Slant(link, left, right))
    for place, waiting in at_one_place.items():
        columns = []
        while waiting:
            arrivals = {slant.right.band for slant in waiting}
            # Links that lead to each other's tracks form a scissors crossing.
            columns.append([slant for slant in waiting if slant.left.band not in arrivals][:1] or waiting)
            waiting = [slant for slant in waiting if slant not in columns[-1]]
        edges = [place + COLUMN * (2 * number / len(columns) - 1) for number in range(len(columns) + 1)]
        for column, start, end in zip(columns, edges, edges[1:], strict=False):
            for slant in column:
                left, right = slant.feet
                yield Slant(slant.link, replace(left, place=start), replace(right, place=end))


def _trim(band: Band, slants: Sequence[Slant]) -> None:
    """A track that ends in a link ends where the link does. One that the picture cuts reaches its links."""
    feet = [foot for slant in slants for foot in slant.feet if foot.band is band]
    low = min((foot.place for foot in feet if foot.place <= band.low + 1.5 * COLUMN), default=band.low)
    high = max((foot.place for foot in feet if foot.place >= band.high - 1.5 * COLUMN), default=band.high)
    if low < high:
        band.low, band.high = low, high


def _ordered(railway: Railway, bands: Sequence[Band], slants: Sequence[Slant]) -> list[Band]:
    """With the fewest crossings. Then by the hand of the points, and then by name."""
    number = {band: index for index, band in enumerate(bands)}
    crossings = tuple(
        (number[slant.left.band], number[slant.right.band], number[band])
        for slant in slants
        for band in bands
        if band not in (slant.left.band, slant.right.band)
        and band.low < slant.right.place
        and band.high > slant.left.place
    )
    names = [min((natural(each.window.line), natural(each.track)) for each in band.strips) for band in bands]
    wishes = [
        (one, other, NAME_WEIGHT)
        for one, other in permutations(range(len(bands)), 2)
        if names[one] < names[other]
    ]
    on_track: dict[TrackName, list[Strip]] = defaultdict(list)
    band_number = {strip: number[band] for band in bands for strip in band.strips}
    for strip in band_number:
        on_track[strip.window.line, strip.track].append(strip)
    for line in dict.fromkeys(line for line, _ in on_track):
        for (one, other), right in index_of(railway).plan(line).on_the_right.items():
            for strip in on_track.get(one, ()) if one[0] == line else ():
                for beside in on_track.get(other, ()):
                    upper, lower = (strip, beside) if right == (strip.sign > 0) else (beside, strip)
                    if band_number[upper] != band_number[lower]:
                        wishes.append((band_number[upper], band_number[lower], HAND_WEIGHT))
    return [bands[index] for index in best_order(len(bands), crossings, tuple(wishes))]
