"""A request may name only what the network has, and only speeds that a La can have."""

from collections import Counter

from laplan.hkt.model import Condition, Message, Network, Purpose, Request, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode

LA_SPEEDS = range(1, 120)
"""Table 11.2-1 is for a line speed of 120 km/h, so a restriction lies below it."""

BAD_SPEED = gettext_noop("The speed must be a whole number from 1 to 119 km/h, not %(speed)s.")
UNKNOWN_ROUTE = gettext_noop("The register has no route %(route)s to omit. Check its name.")
UNKNOWN_POINTS = gettext_noop("The register has no points %(points)s to lock. Check their name.")
BAD_LOCK = gettext_noop("Points %(points)s can be locked left or right, not %(position)s.")
UNKNOWN_GROUP = gettext_noop("The register has no relay group %(group)s. Check its name.")
SAME_ID = gettext_noop("Two conditions are both called %(condition)s. Give each its own id.")
KEEP_WHEN_ESTABLISHING = gettext_noop(
    "Groups can be kept only when lifting. When establishing, give their current positions instead."
)


def validate_request(network: Network, request: Request) -> None:
    if request.keep and request.purpose != Purpose.LIFT:
        raise invalid(KEEP_WHEN_ESTABLISHING)
    for group in sorted({*request.current, *request.keep}):
        if group not in network.groups:
            raise invalid(UNKNOWN_GROUP, group=group)
    for name, count in sorted(Counter(condition.id for condition in request.conditions).items()):
        if count > 1:
            raise invalid(SAME_ID, condition=name)
    for condition in sorted(request.conditions, key=lambda each: each.id):
        validate_condition(network, condition)


def validate_condition(network: Network, condition: Condition) -> None:
    if isinstance(condition.speed, bool) or condition.speed not in LA_SPEEDS:
        raise invalid(BAD_SPEED, speed=str(condition.speed))
    for route in sorted(condition.omitted_routes):
        if route not in network.routes:
            raise invalid(UNKNOWN_ROUTE, route=route)
    for points, position in sorted(condition.locked_points.items()):
        if points not in network.points:
            raise invalid(UNKNOWN_POINTS, points=points)
        if position not in ("left", "right"):
            raise invalid(BAD_LOCK, points=points, position=position)


def invalid(text: str, **values: str | int) -> Refusal:
    return Refusal(RefusalCode.INVALID_REQUEST, Message(text, values))
