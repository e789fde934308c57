"""Where each type can be planned, found by asking the calculator about every piece of track."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from laplan.hkt.demands import demands_of
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, LaType, Message, Metres, Network
from laplan.hkt.results import Refusal
from laplan.plans.network.current import railway_of
from laplan.plans.sorting import natural
from stations.models import Revision

TRIAL_SPEED = 20
"""Below 30 km/h trains must be able to stop, so no La has a longer approach or needs more data."""


@dataclass(frozen=True)
class Stretch:
    track: str
    low: Metres
    high: Metres
    refusals: Mapping[LaType, tuple[Message, ...]]
    """For each type that cannot be planned, the calculator's different reasons."""

    @property
    def types(self) -> list[LaType]:
        return [each for each in LaType if each not in self.refusals]


@lru_cache(maxsize=64)
def _coverage(revision: Revision, _uid: object, line: str) -> tuple[Stretch, ...]:
    network = railway_of(revision).network
    tracks = sorted((track for on, track in network.intervals_on_track if on == line), key=natural)
    return tuple(stretch for track in tracks for stretch in _joined(_pieces(network, line, track)))


def coverage(revision: Revision, line: str) -> tuple[Stretch, ...]:
    """By track and rising km. A stored revision never changes, so each process keeps the answer."""
    return _coverage(revision, revision.uid, line)


def _pieces(network: Network, line: str, track: str) -> Iterator[Stretch]:
    """From each end of an interval or a step to the next, leaving out the gaps where there is no track."""
    ends: set[Metres] = set()
    for interval in network.intervals_on_track[line, track]:
        steps = network.steps_in_interval.get(interval.id, ())
        ends.update((interval.low, interval.high), *((step.start, step.end) for step in steps))
    for low, high in pairwise(sorted(ends)):
        if intervals_between(network, line, track, low, high):
            tried = {each: _refusal(network, each, line, track, low, high) for each in LaType}
            yield Stretch(track, low, high, {each: (why,) for each, why in tried.items() if why})


def _refusal(
    network: Network, la_type: LaType, line: str, track: str, low: Metres, high: Metres
) -> Message | None:
    """A La at each end: between them they read all that any La on the piece would."""
    try:
        for area in ((low, low + 1), (high - 1, high)):
            demands_of(network, Condition("", la_type, line, track, *area, TRIAL_SPEED))
    except Refusal as refusal:
        return refusal.message
    return None


def _joined(pieces: Iterator[Stretch]) -> list[Stretch]:
    joined: list[Stretch] = []
    for piece in pieces:
        last = joined[-1] if joined else None
        if last and last.high == piece.low and last.types == piece.types:
            refusals = {
                la_type: (*known, *(each for each in piece.refusals[la_type] if each not in known))
                for la_type, known in last.refusals.items()
            }
            joined[-1] = Stretch(last.track, last.low, piece.high, refusals)
        else:
            joined.append(piece)
    return joined
