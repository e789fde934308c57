"""One train number on routes that no one train can both take. It is often the last train's, left standing."""

from datetime import timedelta

from django.utils.translation import gettext_noop

from laplan.plans.models import Method, Plan, RouteTest
from laplan.plans.network.current import railway_of
from laplan.plans.network.trains import Ways
from laplan.plans.texts import Text, text

EXCLUDES = "excludes"
"""In the event of a route's readings: the earlier route that its train cannot also have taken."""

SAME_JOURNEY = timedelta(hours=12)
"""The timetable uses each number again the next day."""

ON_BOTH = gettext_noop(
    "Train %(train)s is entered on routes that one train cannot both take without reversing: %(routes)s."
)


def excluded_by(test: RouteTest) -> str:
    """A route that is entered for the same train, and that this one excludes. Empty if there is none."""
    if test.method != Method.TRAIN or not test.train:
        return ""
    recent = test.plan.route_tests.filter(tested_at__gt=test.tested_at - SAME_JOURNEY, void=False)
    same = recent.filter(method=Method.TRAIN, train__iexact=test.train).exclude(route=test.route)
    if not (others := list(same.values_list("route", flat=True))):
        return ""
    return next(Ways(railway_of(test.plan.version.revision).network).excluding(test.route, others), "")


def on_both(train: str, one: str, other: str) -> Text:
    return text(ON_BOTH, train=train, routes=f"{one}, {other}")


def shared_numbers(plan: Plan) -> list[Text]:
    """A remark for each such train, with the first two routes."""
    remarks: dict[str, Text] = {}
    for route, after in plan.events.filter(after__has_key=EXCLUDES).values_list("subject", "after"):
        remarks.setdefault(after["train"], on_both(after["train"], after[EXCLUDES], route))
    return list(remarks.values())
