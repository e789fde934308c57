"""What the proven rules, `crosscheck` and `hkt`, say of one La on one revision."""

from dataclasses import dataclass
from functools import cache, lru_cache

from laplan import crosscheck
from laplan.crosscheck import Kind
from laplan.hkt.calculator import calculate
from laplan.hkt.model import Condition, LaType, Position, Request
from laplan.hkt.results import Refusal
from laplan.hkt.switches import no_higher
from tests.simulation.network import LINE, NETWORKS, POINTS, SPOTS


@dataclass(frozen=True)
class Ask:
    """A La without its period. `without` is `lock` or `omit`: two ways to leave out the route `cross`."""

    spot: str
    type: str
    speed: int
    without: str = ""

    @property
    def locked_points(self):
        return {POINTS: "left"} if self.without == "lock" else {}

    @property
    def omitted_routes(self):
        return ["cross"] if self.without == "omit" else []

    def request(self):
        place = (LINE, *SPOTS[self.spot])
        omitted = frozenset(self.omitted_routes)
        return Request((Condition("1", LaType(self.type), *place, self.speed, self.locked_points, omitted),))


@dataclass(frozen=True)
class Verdict:
    too_high: frozenset[str]
    """Groups that let a train run too fast."""
    out_of_sequence: bool
    """A train meets La, normal, La."""


def higher(a, b):
    """Whether either switch is higher in `a` than in `b`."""
    return not no_higher(a, b)


def highest(positions):
    """The lowest position that none of these is higher than."""
    return next(each for each in reversed(Position) if all(no_higher(p, each) for p in positions))


def verdict(revision, ask, positions):
    return _verdict(revision, ask, frozenset(positions.items()))


@lru_cache(maxsize=50_000)
def _verdict(revision, ask, positions):
    findings = crosscheck.check(NETWORKS[revision], ask.request(), dict(positions))
    return Verdict(
        too_high=frozenset(f.group for f in findings if f.kind not in (Kind.REFUSED, Kind.SEQUENCE)),
        out_of_sequence=any(f.kind == Kind.SEQUENCE for f in findings),
    )


@cache
def demands(revision, ask):
    """Group → the highest position that this La alone allows. None if it cannot be calculated."""
    try:
        return dict(calculate(NETWORKS[revision], ask.request()).settings)
    except Refusal:
        return None


@cache
def is_too_steep(revision, ask):
    """The fall is beyond what the La's type allows for, which may be read as showing that it needs more."""
    try:
        calculate(NETWORKS[revision], ask.request())
    except Refusal as refusal:
        return refusal.code == "too_steep"
    return False


@cache
def groups_of(revision, ask):
    """Those that cannot stand in N-H, as far as the data shows."""
    return verdict(revision, ask, {}).too_high


@cache
def steps_to_test(revision, ask, points_locked):
    """(route, interval, group) wherever a remaining route runs through one of the La's groups."""
    shut = ask.without or points_locked
    return tuple(
        (route.id, step.interval.id, step.interval.group)
        for route in NETWORKS[revision].routes.values()
        if not (shut and route.id == "cross")
        for step in route.steps
        if step.interval.group in groups_of(revision, ask)
    )


@cache
def directions(revision, spot):
    """`ascending` for each route of the register that runs through the area."""
    track, low, high = SPOTS[spot]
    return {
        step.ascending
        for route in NETWORKS[revision].routes.values()
        for step in route.steps
        if step.interval.track == track
        and min(step.start, step.end) < high
        and max(step.start, step.end) > low
    }
