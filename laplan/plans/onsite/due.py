"""The position that a new relay group must be set to (Note 11.3-1)."""

from collections.abc import Iterator
from functools import reduce

from laplan.hkt.model import Position
from laplan.hkt.switches import lowest
from laplan.plans.evidence import facts_about
from laplan.plans.models import Condition, PlanGroup, RecordedPosition
from laplan.plans.onsite.positions import positions_to_keep


def position_due(group: str) -> Position:
    """No higher than the old group was recorded, nor than any plan, La or deviation needs."""
    return reduce(lowest, _bounds(group), Position.N_H)


def _bounds(group: str) -> Iterator[Position]:
    if stored := RecordedPosition.objects.filter(relay_group=group).first():
        yield Position(stored.due or stored.position)
        yield from positions_to_keep([group]).values()
    rows = PlanGroup.objects.filter(relay_group=group, plan__claims__relay_group=group)
    yield from map(Position, rows.values_list("planned", flat=True))
    near = Condition.objects.in_force().filter(holder__claims__relay_group=group)
    for facts in facts_about(list(near)).values():
        if not facts.liftings:
            yield (facts.held_down if facts.needs.refusal else facts.needs.settings).get(group, Position.N_H)
