"""The locked points and omitted routes that a diagram shows."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from laplan.hkt.model import Condition
from laplan.plans.sorting import natural


@dataclass(frozen=True)
class Exceptions:
    locked: Mapping[str, str] = field(default_factory=dict)
    """Points → `left` or `right`."""
    omitted: Sequence[str] = ()
    """Routes, in the order in which the diagram numbers them."""
    offered: Collection[str] | None = None
    """Routes that can be omitted by a click. Unless it is None, points and routes are drawn as buttons."""

    def with_those_of(self, conditions: Sequence[Condition]) -> "Exceptions":
        locked = {name: side for each in conditions for name, side in each.locked_points.items()}
        omitted = {*self.omitted, *(route for each in conditions for route in each.omitted_routes)}
        return Exceptions({**locked, **self.locked}, in_order(omitted), self.offered)


def in_order(routes: Iterable[str]) -> list[str]:
    return sorted(routes, key=lambda route: (natural(route), route))
