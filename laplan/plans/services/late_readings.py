"""Readings that were taken before something cast doubt on their route are no test."""

from django.db.models import Q
from django.utils.translation import gettext as _

from laplan.errors import Conflict
from laplan.plans.models import Event, Outcome, Plan
from laplan.plans.record import event_names
from laplan.plans.workflow import Action


def require_no_doubt_since(seen_event: int, plan: Plan, route: str) -> None:
    """An accepted plan stays in its round whatever happens, and a late pass must not outweigh newer news."""
    steps = [step for each in plan.content["routes"] if each["route"] == route for step in each["steps"]]
    concerning = (
        Q(subject__in={step["relay_group"] for step in steps})
        | Q(action__in=(Action.READINGS, event_names.DRIVER_REPORT), subject=route)
        | Q(action__in=(event_names.RESTORED, event_names.ROUTES_CHANGED))
    )
    if any(_casts_doubt(event, route) for event in Event.objects.filter(concerning, number__gt=seen_event)):
        message = _("Something has happened on the route that your device had not heard of. Test it anew.")
        raise Conflict("old_round", message)


def _casts_doubt(event: Event, route: str) -> bool:
    if event.action in (Action.READINGS, event_names.DRIVER_REPORT):
        return bool(event.after["outcome"] == Outcome.FAILED)
    if event.action == event_names.ROUTES_CHANGED:
        return route in event.after["routes"]
    if event.action in (event_names.POSITION, "report"):
        return "lower" in event.after or event.before["position"] != event.after["position"]
    return True
