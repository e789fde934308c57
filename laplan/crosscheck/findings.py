"""What the check reports."""

from dataclasses import dataclass
from enum import StrEnum

from laplan.hkt.model import Condition, Message, Metres, Step


class Kind(StrEnum):
    """The demand that is broken. Findings are listed in this order."""

    REFUSED = "refused"
    AREA = "area"
    TAIL = "tail"
    APPROACH = "approach"
    CEILING = "ceiling"
    SEQUENCE = "sequence"
    LOCAL_LIMIT = "local_limit"
    RAISED = "raised"


@dataclass(frozen=True)
class Finding:
    """One broken demand, and its place as far as it has one."""

    kind: Kind
    message: Message
    condition: str | None = None
    route: str | None = None
    interval: str | None = None
    group: str | None = None


def km(place: Metres) -> str:
    whole, metres = divmod(abs(place), 1000)
    return f"{'-' if place < 0 else ''}{whole}.{metres:03d}"


def at_step(kind: Kind, condition: Condition, step: Step, text: str, **values: str | int) -> Finding:
    """A finding on a step. Its text may also name the route, the interval and the group."""
    interval = step.interval
    place = {"route": step.route, "interval": interval.id, "group": interval.group or ""}
    return Finding(kind, Message(text, place | values), condition.id, step.route, interval.id, interval.group)


def refusal(condition: Condition | None, text: str, **values: str | int) -> Finding:
    return Finding(Kind.REFUSED, Message(text, values), condition.id if condition else None)


def reading_order(finding: Finding) -> tuple[int | str, ...]:
    names = (finding.condition, finding.group, finding.interval, finding.route)
    return (list(Kind).index(finding.kind), *(name or "" for name in names), str(finding.message))
