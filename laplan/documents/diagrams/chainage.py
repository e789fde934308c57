"""Lays the tracks of one line along a common axis, also where each has km of its own."""

from collections import defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from laplan.documents.diagrams.joins import End, Join, Link
from laplan.hkt.model import Metres

MEETS = 80
"""Two tracks share their km if the ends of a link between them differ by no more than this and its length."""


class Chainage(NamedTuple):
    """How km are laid along an axis."""

    sign: int = 1
    offset: Metres = 0

    def along(self, m: Metres) -> Metres:
        return self.sign * m + self.offset

    def km(self, place: Metres) -> Metres:
        return (place - self.offset) * self.sign

    def on(self, axis: "Chainage") -> "Chainage":
        """The same, where its own axis is laid along another."""
        return Chainage(self.sign * axis.sign, axis.along(self.offset))

    def across(self, near: End, far: End, metres: Metres) -> "Chainage":
        """For the km beyond a link, so that a train runs on in the direction that it came."""
        sign = self.sign if far.above != near.above else -self.sign
        onwards = -self.sign if near.above else self.sign
        return Chainage(sign, self.along(near.m) + onwards * metres - sign * far.m)


def chainages(lengths: Mapping[str, Metres], joins: Mapping[Link, Join]) -> dict[str, Chainage]:
    """For each track, given with its length. The longest keeps its km, and the rest follow by their links."""
    between = {
        link: join
        for link, join in joins.items()
        if link.one.line == link.other.line
        and link.one.track != link.other.track
        and {link.one.track, link.other.track} <= lengths.keys()
    }
    sharing = {link for link, join in between.items() if _keeps_km(link, join)}
    if 2 * len(sharing) < len(between) and len(between) > 2:
        sharing = set()  # Where each track counts from its own start, km agree only by chance.
    leaving = defaultdict(list)
    for link in between:
        for end in link:
            leaving[end.track].append((end, link))

    found: dict[str, Chainage] = {}
    for first in sorted(lengths, key=lambda track: (-lengths[track], track)):
        queue = [(False, 0, first, Chainage())]
        while queue:
            *_, track, chainage = heappop(queue)
            if track in found:
                continue
            found[track] = chainage
            for near, link in leaving[track]:
                far, breaks = link.far(near), link not in sharing
                beyond = chainage.across(near, far, between[link].metres) if breaks else chainage
                heappush(queue, (breaks, -lengths[far.track], far.track, beyond))
    return found


def _keeps_km(link: Link, join: Join) -> bool:
    return link.one.above != link.other.above and abs(link.one.m - link.other.m) <= MEETS + join.metres
