"""The La of some days, and where they meet."""

from datetime import date

from django.utils import timezone
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, ListField

from laplan.api.operations.board import LaSerializer
from laplan.api.protocol.fields import Body, Day, KmText, Whole
from laplan.api.protocol.views import Endpoint, call
from laplan.operations.la_list.days import today
from laplan.operations.overview.timeline import MOST_DAYS, USUAL_DAYS, Meeting, Timeline, timeline


class WhichDays(Body):
    date = Day(default=today, help_text="The first day. Today, if left out.")
    days = Whole(default=USUAL_DAYS, min_value=1, max_value=MOST_DAYS)


class StaySerializer(serializers.Serializer):
    la = LaSerializer()
    is_draft = BooleanField(help_text="It has never been signed.")
    begins = DateTimeField(help_text="Its start, or its first switch if that came first.")
    ends = DateTimeField(allow_null=True, help_text="null if it has no end, or is in force past its end.")


class MeetingSerializer(serializers.Serializer):
    conditions = serializers.SerializerMethodField()
    begins = DateTimeField()
    ends = DateTimeField(allow_null=True)
    relay_groups = ListField(source="groups", child=CharField(), help_text="Within the reach of both.")
    from_km = KmText(source="from_m", allow_null=True, help_text="null if they share no track.")
    to_km = KmText(source="to_m", allow_null=True)

    def get_conditions(self, meeting: Meeting) -> list[int]:
        return [meeting.first.la.condition.pk, meeting.second.la.condition.pk]


class TimelineSerializer(serializers.Serializer):
    begins = DateTimeField()
    ends = DateTimeField()
    stays = StaySerializer(many=True, help_text="La in force or planned, drafts too, by line and km.")
    meetings = MeetingSerializer(many=True)


class Timelines(Endpoint):
    pagination_class, filter_backends = None, ()

    @call("get", query=WhichDays, answer=TimelineSerializer, detail=False)
    def state(self, date: date, days: int) -> Timeline:
        """The La of some days, and each pair that shares time and track or relay groups."""
        return timeline(date, days, timezone.now())
