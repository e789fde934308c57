"""Types B and C: send a train off from each step, and see whether it can brake for the area."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush

from laplan.crosscheck.falls import Survey, permille
from laplan.crosscheck.findings import Finding, Kind, at_step
from laplan.crosscheck.ground import Ground
from laplan.crosscheck.switches import Switches
from laplan.hkt.model import LaType, Metres, Permille, Speed, Step, gettext_noop


class Table:
    """The braking table's distances down to one condition's target."""

    def __init__(self, ground: Ground) -> None:
        self._floor = ground.information
        self._columns: dict[Permille, dict[Speed, Metres]] = {}
        for (speed, target, fall), metres in ground.network.braking.items():
            if target == ground.target:
                self._columns.setdefault(fall, {})[speed] = metres
        self.falls = sorted(self._columns)
        self.horizon = max((max(column.values()) for column in self._columns.values()), default=0)

    def column(self, fall: Permille) -> Permille:
        """The gentlest tabulated fall that is no gentler than this one. Nothing is interpolated."""
        return self.falls[bisect_left(self.falls, fall)]

    def ceiling(self, distance: Metres, column: Permille) -> Speed:
        """The highest speed that brakes in time (§12.2 c), but never below the La information (§12.2 d)."""
        return max(
            [self._floor, *(speed for speed, needs in self._columns[column].items() if needs <= distance)]
        )


@dataclass(frozen=True)
class Overrun:
    """A way to the area on which a train cannot brake in time."""

    distance: Metres
    fall: Permille
    ceiling: Speed


@dataclass(frozen=True)
class Drive:
    ground: Ground
    table: Table
    approach: Mapping[Step, Metres]
    survey: Survey

    def worst_overrun(self, start: Step, speed: Speed) -> Overrun | None:
        """Drive from the end of `start` by every way to the area, shortest first (§12.2 a to c).

        Of the trains that reach a step with the same fall behind them, only the first drives on. The
        drive ends when the remaining ways are long enough even at the steepest fall nearby.
        """
        table, inside = self.table, self.ground.inside
        steepest = table.column(self.survey.steepest)
        fall = table.column(self.survey.under_train[start])
        # The least length of the whole way, then the least that is left of it: the leading train goes first.
        queue = [(self.approach[start], self.approach[start], fall, start.route, start.index, start)]
        passed: set[tuple[Step, Permille]] = set()
        worst = None
        while queue:
            whole, left, fall, _, _, step = heappop(queue)
            if table.ceiling(whole, steepest) >= speed:
                break
            if step in inside:
                if (ceiling := table.ceiling(whole, fall)) < speed:
                    worst, speed = Overrun(whole, fall, ceiling), ceiling
            elif (step, fall) not in passed:
                passed.add((step, fall))
                for following in self.ground.ahead(step):
                    if following not in self.survey.driven:
                        continue
                    rest = 0 if following in inside else self.approach[following]
                    through = inside[following][0] if following in inside else following.length
                    length = whole - left + through + rest
                    if length < table.horizon:
                        met = max(fall, table.column(self.survey.driven[following]))
                        heappush(queue, (length, rest, met, following.route, following.index, following))
        return worst


def too_fast(drive: Drive, switches: Switches) -> Iterator[Finding]:
    """No step lets a train run faster than it can brake from (§12.2 d, 13.2).

    Type B may not step down on the normal codings, so with switch 25 in Normal it is the step's normal
    speed that must be low enough, wherever switch 26 stands (§12.2 f).
    """
    ground = drive.ground
    for step in drive.approach:
        must_be_la = ground.condition.type == LaType.B and not switches.is_la(step)
        speed = step.speed if must_be_la else switches.highest_speed(step)
        if speed is None or (overrun := drive.worst_overrun(step, speed)) is None:
            continue
        if must_be_la:
            text = gettext_noop(
                "Interval %(interval)s on route %(route)s ends %(distance)s m before the area, which at a "
                "fall of up to %(fall)s ‰ allows %(allowed)s km/h. Its normal speed is %(normal)s km/h, so "
                "type B needs La, but group %(group)s stands in %(position)s (§%(paragraph)s)."
            )
        else:
            text = gettext_noop(
                "Interval %(interval)s on route %(route)s ends %(distance)s m before the area, which at a "
                "fall of up to %(fall)s ‰ allows %(allowed)s km/h. Group %(group)s stands in %(position)s "
                "and can send %(sent)s (§%(paragraph)s)."
            )
        yield at_step(
            Kind.CEILING,
            ground.condition,
            step,
            text,
            distance=overrun.distance,
            fall=permille(overrun.fall),
            allowed=overrun.ceiling,
            normal=step.speed or "",
            paragraph=ground.paragraph,
            **switches.describe(step),
        )


def missing_codings(ground: Ground, approach: Mapping[Step, Metres], switches: Switches) -> Iterator[Finding]:
    """Type C needs every coding on the approach (§13.1), and type B those of a group in N-M or N-L."""
    text = gettext_noop(
        "Group %(group)s feeds interval %(interval)s on the way to the area and has no codings on file, so "
        "what it sends in N-M and N-L is unknown (§13.1). Add its codings."
    )
    for step in approach:
        if step.interval.group is None or switches.has_codings(step):
            continue
        if ground.condition.type == LaType.C or switches.highest_speed(step) is None:
            yield at_step(Kind.REFUSED, ground.condition, step, text)
