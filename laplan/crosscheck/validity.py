"""Requests that cannot be judged, because a value is out of range or a name is unknown."""

from collections.abc import Iterator, Mapping

from laplan.crosscheck.findings import Finding, Kind, refusal
from laplan.hkt.model import Condition, LaType, Message, Network, Position, Purpose, Request, gettext_noop

POSITIONS = tuple(Position)


def invalid_request(
    network: Network, request: Request, settings: Mapping[str, Position]
) -> Iterator[Finding]:
    if request.purpose not in tuple(Purpose):
        yield _not_allowed(None, "purpose", request.purpose)
    elif request.keep and request.purpose != Purpose.LIFT:
        yield refusal(None, gettext_noop("Positions can be kept only when lifting (§14)."))
    for positions in (settings, request.current, request.keep):
        for group, position in positions.items():
            if group not in network.groups:
                text = gettext_noop("The network has no relay group %(group)s.")
            elif position not in POSITIONS:
                text = gettext_noop("Group %(group)s cannot stand in %(position)s (§5.12).")
            else:
                continue
            yield Finding(
                Kind.REFUSED, Message(text, {"group": group, "position": str(position)}), group=group
            )


def invalid_condition(network: Network, condition: Condition) -> Iterator[Finding]:
    if condition.type not in tuple(LaType):
        yield _not_allowed(condition, "type", condition.type)
    if type(condition.speed) is not int or not 1 <= condition.speed <= 119:
        text = gettext_noop("The La speed must be a whole number from 1 to 119 km/h, not %(speed)s.")
        yield refusal(condition, text, speed=str(condition.speed))
    for field, place in (("from_km", condition.from_m), ("to_km", condition.to_m)):
        if type(place) is not int:
            yield _not_allowed(condition, field, place)
    for route in condition.omitted_routes:
        if route not in network.routes:
            message = Message(gettext_noop("The network has no route %(route)s to omit."), {"route": route})
            yield Finding(Kind.REFUSED, message, condition.id, route)
    for points, side in condition.locked_points.items():
        if points not in network.points:
            yield refusal(
                condition, gettext_noop("The network has no points %(points)s to lock."), points=points
            )
        elif side not in ("left", "right"):
            text = gettext_noop("Points %(points)s can be locked left or right, not %(side)s.")
            yield refusal(condition, text, points=points, side=str(side))


def _not_allowed(condition: Condition | None, field: str, value: object) -> Finding:
    return refusal(
        condition, gettext_noop("The field %(field)s cannot be %(value)s."), field=field, value=str(value)
    )
