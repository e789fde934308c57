"""The routes that an accepted plan must test again, and why."""

from collections import defaultdict
from collections.abc import Sequence

from django.utils.translation import gettext as _

from laplan.assurance.facts import Facts
from laplan.assurance.missing import Code, Mend
from laplan.pages.plans.standing import Standing
from laplan.pages.templatetags.laplan import when
from laplan.plans.evidence import facts_about
from laplan.plans.models import Event
from laplan.plans.record.event_names import action_label
from laplan.plans.texts import say


def retests(held: Sequence[Standing]) -> dict[str, list[str]]:
    """Route → its reasons. None names a position."""
    missing = ((each.la, lack) for each in held for lack in each.assessment.missing)
    lacking = [(la, lack) for la, lack in missing if lack.mend == Mend.RETEST]
    reasons: dict[str, list[str]] = {route: [] for _la, lack in lacking for route in lack.names}
    for _la, lack in lacking:
        if lack.code == Code.READING_TOO_HIGH:
            reasons[lack.names[0]].append(say(lack.message))
    since: dict[str, set[int]] = defaultdict(set)
    for facts in facts_about(list({la for la, _lack in lacking})).values():
        for route in reasons:
            since[route].update(_events_since_test(facts, route))
    for event in Event.objects.filter(number__in=set().union(*since.values())):
        values = {"event": f"{action_label(event.action)} {event.subject}".strip(), "time": when(event.at)}
        for route in (route for route in reasons if event.number in since[route]):
            reasons[route].append(_("Since its last test: %(event)s, %(time)s.") % values)
    return {route: list(dict.fromkeys(each)) for route, each in reasons.items()}


def _events_since_test(facts: Facts, route: str) -> set[int]:
    """The numbers of those about the route or its groups. Of a group's moves, the last."""
    site = facts.site
    tested = max((each.event for each in site.readings.get(route, ()) if not each.too_high), default=0)
    groups = {spot.group for spot in facts.sheet if spot.route == route}
    numbers = {
        site.doubted_routes.get(route, 0),
        *(site.doubted_groups.get(group, 0) for group in groups),
        *(move.event for group in groups for move in site.moves.get(group, ())[-1:]),
    }
    return {number for number in numbers if number > tested}
