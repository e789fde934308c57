"""The three zones of a condition: its approach, its area and the tail after it."""

from collections.abc import Mapping
from dataclasses import dataclass

from laplan.hkt.area import Area, locate
from laplan.hkt.braking import braking_table
from laplan.hkt.model import Condition, LaType, Metres, Network, Speed, Step
from laplan.hkt.results import Reach
from laplan.hkt.routes import Paths, walk

TRAIN_LENGTH: Metres = 170
"""§10."""

TYPE_A_HORIZON: Mapping[Speed, Metres] = {0: 1207, 30: 1123, 50: 1005, 70: 834}
"""Target speed → the least distance before the area (table 11.2-1)."""


@dataclass(frozen=True)
class Zones:
    condition: Condition
    paths: Paths
    area: Area
    horizon: Metres
    approach: Mapping[Step, Metres]
    """Step → the least distance from its end to the area."""
    tail: Mapping[Step, Metres]
    """Step → the least distance from the area to its start."""

    def reach(self) -> Reach:
        leading_in = [*self.area.passages, *self.approach]
        just_before = [earlier for step in leading_in for earlier in self.paths.before(step)]
        steps = [*leading_in, *just_before, *self.tail]
        return Reach(
            groups=frozenset(step.interval.group for step in steps if step.interval.group),
            routes=frozenset(step.route for step in self.area.passages),
            directions=frozenset(step.ascending for step in self.area.passages),
            information=self.area.information,
            target=self.area.target,
        )


def find_zones(network: Network, condition: Condition) -> Zones:
    area = locate(network, condition)
    paths = Paths(network, condition)
    if condition.type == LaType.A:
        horizon = TYPE_A_HORIZON[area.target]
    else:
        horizon = braking_table(network, area.target).horizon
    return Zones(condition, paths, area, horizon, approach(paths, area, horizon), tail(paths, area))


def approach(paths: Paths, area: Area, horizon: Metres) -> dict[Step, Metres]:
    """Steps that end less than the horizon before the area, on any path (§11.2, §12.2 e)."""
    starts = [(step, passage.before) for step, passage in area.passages.items()]
    return walk(starts, paths.go_back, horizon, stop_at=area.passages)


def tail(paths: Paths, area: Area) -> dict[Step, Metres]:
    """Steps that a train reaches before its whole length has cleared the area (§10, §12.2).

    A path that meets the area again stops there, since the train's length is then counted anew.
    """
    starts = [(step, passage.after) for step, passage in area.passages.items()]
    return walk(starts, paths.go_on, TRAIN_LENGTH, stop_at=area.passages)
