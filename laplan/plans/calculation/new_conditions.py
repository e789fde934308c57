"""From a condition as typed to one that can be planned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.utils.translation import gettext as _

from laplan.errors import Invalid
from laplan.hkt import model as rules
from laplan.hkt.calculator import reach
from laplan.hkt.results import Remark
from laplan.hkt.transitions import extend_across_boundaries
from laplan.plans.calculation.proposal import refusals
from laplan.plans.inputs import check_period, clean_text
from laplan.plans.models import Condition
from laplan.plans.network.places import describe_place
from laplan.plans.network.railway import Railway
from laplan.plans.texts import stored

MOST_CONDITIONS = 20


@dataclass(frozen=True, kw_only=True)
class NewCondition:
    type: str
    line: str
    track: str
    from_m: int
    to_m: int
    speed: int
    starts: datetime
    ends: datetime | None = None
    cause: str
    locked_points: Mapping[str, str] = field(default_factory=dict)
    omitted_routes: Sequence[str] = ()
    omitted_by: str = ""
    supersedes: Condition | None = None
    """The condition in force whose speed or area this one changes."""
    ends_old: bool = False
    """Its acceptance ends that condition, where it is a tightening."""


def prepare(railway: Railway, asked: Sequence[NewCondition]) -> tuple[Condition, ...]:
    """Checked, unsaved conditions."""
    if not 1 <= len(asked) <= MOST_CONDITIONS:
        message = _("A plan adds from 1 to %(count)s conditions.") % {"count": MOST_CONDITIONS}
        raise Invalid("invalid_request", message, field="conditions")
    return tuple(_prepare(railway, new, str(number)) for number, new in enumerate(asked, 1))


def _prepare(railway: Railway, new: NewCondition, name: str) -> Condition:
    if new.type not in tuple(rules.LaType):
        raise Invalid("invalid_request", _("The type is A, B or C."), field="type")
    check_period(new.starts, new.ends)
    cause = clean_text(new.cause, "cause", missing=_("Give the cause of the La."))
    who = _("Name the operations manager who decided to omit the routes.") if new.omitted_routes else None
    omitted_by = clean_text(new.omitted_by, "omitted_by", missing=who)
    low, high = sorted((new.from_m, new.to_m))
    condition = Condition(
        type=new.type,
        line=new.line,
        track=new.track,
        from_m=low,
        to_m=high,
        asked_from_m=low,
        asked_to_m=high,
        speed=new.speed,
        starts=new.starts,
        ends=new.ends,
        cause=cause,
        locked_points=dict(new.locked_points),
        omitted_routes=sorted(set(new.omitted_routes)),
        omitted_by=omitted_by if new.omitted_routes else "",
        supersedes=new.supersedes,
        ends_old=new.ends_old and new.supersedes is not None,
    )
    with refusals():
        extended, _why = extend_across_boundaries(railway.network, replace(condition.for_rules(), id=name))
        reach(railway.network, extended)
    condition.from_m, condition.to_m = sorted((extended.from_m, extended.to_m))
    condition.place = stored(describe_place(railway, new.line, condition.from_m, condition.to_m))
    return condition


def transition_remarks(railway: Railway, condition: Condition) -> tuple[Remark, ...]:
    """Why the area is longer than the planner typed it."""
    asked = replace(condition.for_rules(), from_m=condition.asked_from_m, to_m=condition.asked_to_m)
    return extend_across_boundaries(railway.network, asked)[1]


def asked_again(condition: Condition) -> NewCondition:
    """A stored condition as the planner gave it, for keeping it while another is edited, or copying it."""
    return NewCondition(
        type=condition.type,
        line=condition.line,
        track=condition.track,
        from_m=condition.asked_from_m,
        to_m=condition.asked_to_m,
        speed=condition.speed,
        starts=condition.starts,
        ends=condition.ends,
        cause=condition.cause,
        locked_points=condition.locked_points,
        omitted_routes=condition.omitted_routes,
        omitted_by=condition.omitted_by,
        supersedes=condition.supersedes,
        ends_old=condition.ends_old,
    )
