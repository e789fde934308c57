"""Series of nights, and the actions that are taken on several of their plans at once."""

from typing import Any

from django.utils.translation import gettext as _
from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import CharField, DateTimeField, IntegerField, ListField

from laplan.api.plans import bodies, parts
from laplan.api.protocol.fields import Body, Choice, Id, Password, Seen, Sentence, Text
from laplan.api.protocol.reading import WholeFilter
from laplan.api.protocol.views import Listing, call
from laplan.plans.models import PlanType, Series, State
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.series.nights import freshness_of_nights, nights_of, usual_night
from laplan.plans.series.periods import MOST_NIGHTS
from laplan.plans.services import copying
from laplan.plans.services import series as services
from laplan.plans.workflow import PERMITS, PLANNERS, Action


class SeriesOrder(bodies.Conditions, bodies.Nights):
    pass


class ShownNight(bodies.Digest):
    plan = Id()


class SeriesSigning(Body):
    plans = ListField(child=ShownNight(), min_length=1, max_length=MOST_NIGHTS)
    password = Password()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        digests = {each["plan"]: each["digest"] for each in attrs["plans"]}
        if len(digests) < len(attrs["plans"]):
            raise ValidationError({"plans": [_("Name each plan only once.")]})
        return {"digests": digests, "password": attrs["password"]}


class ChosenNights(Seen):
    plans = ListField(child=Id(), min_length=1, max_length=MOST_NIGHTS, help_text="The ids of the plans.")


class NightsWithGrounds(ChosenNights):
    reason = Text()


class NightSerializer(serializers.Serializer):
    plan = IntegerField()
    number = CharField()
    type = Choice(PlanType)
    state = Choice(State)
    digest = CharField()
    starts = DateTimeField()
    ends = DateTimeField(allow_null=True)
    clock_change = CharField(allow_null=True, help_text="Says so, if the clocks change during the night.")
    differences = ListField(child=CharField(), help_text="From the `usual_plan`, a sentence for each.")
    stale = Sentence(allow_null=True, help_text="Why it must be recalculated.")
    waiting = Sentence(allow_null=True, help_text="Which lifting it waits for.")
    warnings = parts.RemarkSerializer(many=True)


class SeriesSummarySerializer(serializers.Serializer):
    id = IntegerField()
    created_by = CharField()
    created_at = DateTimeField()


class SeriesSerializer(SeriesSummarySerializer):
    usual_plan = IntegerField(help_text="The id of the first plan that most of the others are like.")
    nights = NightSerializer(many=True, help_text="The earliest first.")

    def to_representation(self, series: Series) -> dict[str, Any]:
        nights, hidden = nights_of(series), hidden_from(self.context["request"].user)
        usual, freshness = usual_night(nights), freshness_of_nights(nights)
        rows = [
            {
                **{name: getattr(night.plan, name) for name in ("number", "type", "state", "digest")},
                "plan": night.plan.pk,
                "starts": night.starts,
                "ends": night.ends,
                "clock_change": night.clock_note or None,
                "differences": night.differences(usual, hidden),
                "stale": freshness[night.plan.pk].stale,
                "waiting": freshness[night.plan.pk].waiting,
                "warnings": night.told["warnings"],
            }
            for night in nights
        ]
        whole = {"id": series.pk, "created_by": series.created_by, "created_at": series.created_at}
        return super().to_representation(whole | {"usual_plan": usual.plan.pk, "nights": rows})


class SeriesFilter(FilterSet):
    plan = WholeFilter("plans")


def on_nights(action: Action, body: type[Body]) -> Any:
    return call("post", roles=PERMITS[action].roles, body=body, answer=SeriesSerializer)


class AllSeries(Listing):
    """Series of nights, newest first."""

    queryset = Series.objects.select_related("created_by")
    serializer_class = SeriesSummarySerializer
    filterset_class = SeriesFilter

    @call("get", answer=SeriesSerializer)
    def retrieve(self, series: Series) -> Series:
        """Each night, and how it differs from the others."""
        return series

    @call("post", roles=PLANNERS, body=SeriesOrder, answer=SeriesSerializer, status=201)
    def create(self, conditions: Any, nights: Any) -> Series:
        """Make a draft for each night, at the same times on the clock as the conditions' period."""
        return copying.create_series(
            actor=self.user, conditions=bodies.new_conditions(conditions), nights=nights
        )

    @on_nights(Action.SIGN, SeriesSigning)
    def sign(self, series: Series, **body: Any) -> Series:
        """Sign each of these drafts on its own digest. If one is refused, none is signed."""
        return services.sign(actor=self.user, series=series, **body)

    @on_nights(Action.VALIDATE, SeriesSigning)
    def validate(self, series: Series, **body: Any) -> Series:
        """Validate each of these plans on its own digest. If one is refused, none is validated."""
        return services.validate(actor=self.user, series=series, **body)

    @on_nights(Action.REJECT, NightsWithGrounds)
    def reject(self, series: Series, **body: Any) -> Series:
        """Send all of these plans back to draft, or none."""
        return services.reject(actor=self.user, series=series, **body)

    @on_nights(Action.RECALCULATE, ChosenNights)
    def recalculate(self, series: Series, **body: Any) -> Series:
        """Recalculate all of these plans, or none. They are drafts again."""
        return services.recalculate(actor=self.user, series=series, **body)

    @on_nights(Action.CANCEL, NightsWithGrounds)
    def cancel(self, series: Series, **body: Any) -> Series:
        """Cancel all of these plans, or none."""
        return services.cancel(actor=self.user, series=series, **body)
