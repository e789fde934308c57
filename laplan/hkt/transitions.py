"""Speed restrictions in a transition area to ETCS level 2 (SIN-G instruks 1, point 3)."""

from dataclasses import replace

from laplan.hkt.area import span
from laplan.hkt.km import format_km
from laplan.hkt.model import Condition, Message, Metres, Network, Transition, gettext_noop
from laplan.hkt.results import Remark

BOUNDARY_MARGIN: Metres = 50
"""A restriction begins at least this far before the system boundary, in both directions."""

IN_TRANSITION = gettext_noop(
    "The La touches transition area %(transition)s, so it must reach at least %(margin)s m past the system "
    "boundary at km %(boundary_km)s on both sides. It runs from km %(from_km)s to %(to_km)s, and the lowest "
    "speed applies across the boundary (SIN-G instruks 1)."
)


def extend_across_boundaries(network: Network, condition: Condition) -> tuple[Condition, tuple[Remark, ...]]:
    """The condition, extended across the boundary of each transition area that it touches, and why.

    Every restriction in the area then covers the boundary, so the lowest speed applies there.
    An extension may reach into the next transition area, which then counts too.
    """
    on_track = [
        each
        for each in network.transitions
        if each.line == condition.line and each.track in (None, condition.track)
    ]
    low, high = span(condition)
    touched: set[Transition] = set()
    while found := {each for each in on_track if each.low < high and low < each.high} - touched:
        touched |= found
        low = min(low, *(each.boundary - BOUNDARY_MARGIN for each in found))
        high = max(high, *(each.boundary + BOUNDARY_MARGIN for each in found))
    if not touched:
        return condition, ()

    from_m, to_m = (high, low) if condition.from_m > condition.to_m else (low, high)
    remarks = tuple(
        Remark("transition", condition.id, _why(each, low, high))
        for each in sorted(touched, key=lambda each: (each.boundary, each.id))
    )
    return replace(condition, from_m=from_m, to_m=to_m), remarks


def _why(transition: Transition, low: Metres, high: Metres) -> Message:
    values: dict[str, str | int] = {
        "transition": transition.id,
        "margin": BOUNDARY_MARGIN,
        "boundary_km": format_km(transition.boundary),
        "from_km": format_km(low),
        "to_km": format_km(high),
    }
    return Message(IN_TRANSITION, values)
