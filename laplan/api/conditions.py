"""Conditions, and changing one in force."""

from typing import Any

from django.db.models import Q, QuerySet
from django_filters import FilterSet

from laplan.api.plans.answers import PlanSerializer
from laplan.api.plans.bodies import ConditionFields, new_condition
from laplan.api.plans.parts import ConditionSerializer
from laplan.api.protocol.fields import Flag, Moment, Seen, Text
from laplan.api.protocol.reading import AnyOfFilter, MomentFilter, TextFilter, WholeFilter
from laplan.api.protocol.views import Reads, call
from laplan.hkt.model import LaType
from laplan.plans.models import Condition, ConditionState, Plan
from laplan.plans.services import conditions
from laplan.plans.workflow import PLANNERS


class Change(ConditionFields, Seen):
    ends_old = Flag(
        required=False,
        help_text="The plan's acceptance ends the old condition, if the new one wholly replaces it, "
        "demands at least as much of every group, and no cause is open.",
    )


class Period(Seen):
    starts = Moment()
    ends = Moment(allow_null=True, help_text="null for no end.")
    reason = Text()


class ConditionFilter(FilterSet):
    state = AnyOfFilter(choices=ConditionState)
    type = AnyOfFilter(choices=LaType)
    line = TextFilter()
    track = TextFilter()
    plan = WholeFilter("parts__plan")
    since = MomentFilter(method="lasting_past", help_text="Its period has no end, or ends after this time.")
    until = MomentFilter("starts", "lt", help_text="Its period starts before this time.")

    def lasting_past(self, rows: QuerySet[Condition], name: str, moment: Any) -> QuerySet[Condition]:
        return rows.filter(Q(ends=None) | Q(ends__gt=moment))


class Conditions(Reads):
    """Speed restrictions, oldest first."""

    queryset = Condition.objects.select_related("holder")
    serializer_class = ConditionSerializer
    filterset_class = ConditionFilter

    @call("post", roles=PLANNERS, body=Change, answer=PlanSerializer, status=201)
    def change(
        self, condition: Condition, ends_old: bool = False, seen_event: int | None = None, **fields: Any
    ) -> Plan:
        """Make a draft with a new speed or area for a condition in force.

        Lift the old one afterwards, unless `ends_old` has ended it.
        """
        new = new_condition(**fields)
        return conditions.change_condition(
            actor=self.user, condition=condition, new=new, ends_old=ends_old, seen_event=seen_event
        )

    @call("post", roles=PLANNERS, body=Period, answer=ConditionSerializer)
    def change_period(self, condition: Condition, **body: Any) -> Condition:
        """Change the period of a condition in force. It needs no new plan."""
        conditions.change_period(actor=self.user, condition=condition, **body)
        return self.get_object()
