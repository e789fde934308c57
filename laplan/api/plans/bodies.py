"""What the calls on a plan take."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from laplan.api.protocol.fields import (
    LONGEST_LIST,
    Body,
    Choice,
    Day,
    Flag,
    Id,
    Km,
    Moment,
    Name,
    Password,
    PositionField,
    Seen,
    Text,
    Whole,
)
from laplan.hkt.model import LaType
from laplan.hkt.validation import LA_SPEEDS
from laplan.plans.calculation.new_conditions import MOST_CONDITIONS, NewCondition
from laplan.plans.series.periods import MOST_NIGHTS


class ConditionFields(Body):
    type = Choice(LaType)
    line = Name()
    track = Name()
    from_km = Km(help_text="The two ends may come in either order, with a comma or a point.")
    to_km = Km()
    speed = Whole(min_value=LA_SPEEDS[0], max_value=LA_SPEEDS[-1], help_text="km/h")
    locked_points = serializers.DictField(
        child=Choice(["left", "right"]), required=False, help_text="Points → the position they are locked in."
    )
    omitted_routes = serializers.ListField(child=Name(), required=False, max_length=LONGEST_LIST)
    omitted_by = Text(required=False, help_text="Who decided it. Needed where routes are omitted.")
    starts = Moment()
    ends = Moment(required=False)
    cause = Text()


def new_condition(*, from_km: int, to_km: int, **fields: Any) -> NewCondition:
    return NewCondition(from_m=from_km, to_m=to_km, **fields)


def new_conditions(given: list[dict[str, Any]]) -> list[NewCondition]:
    return [new_condition(**fields) for fields in given]


class Conditions(Body):
    conditions = serializers.ListField(child=ConditionFields(), min_length=1, max_length=MOST_CONDITIONS)


class Order(Body):
    """Either `conditions`, or `lift`, `restore` or both."""

    conditions = serializers.ListField(child=ConditionFields(), required=False, max_length=MOST_CONDITIONS)
    lift = serializers.ListField(
        child=Id(), required=False, max_length=LONGEST_LIST, help_text="The ids of conditions in force."
    )
    restore = serializers.ListField(
        child=Name(),
        required=False,
        max_length=LONGEST_LIST,
        help_text="Switched relay groups to return towards N-H.",
    )
    not_before = Moment(required=False, help_text="A lifting raises no group until then.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = {name for name, value in attrs.items() if value}
        if not given or ("conditions" in given and len(given) > 1):
            raise ValidationError(_("Give either conditions to establish or something to lift."))
        return {"conditions": attrs["conditions"]} if "conditions" in given else attrs


class SeenOrder(Order, Seen):
    """Either `conditions`, or `lift`, `restore` or both."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        seen_event = attrs.pop("seen_event", None)
        return super().validate(attrs) | {"seen_event": seen_event}


class Nights(Body):
    nights = serializers.ListField(
        child=Day(),
        min_length=1,
        max_length=MOST_NIGHTS,
        help_text="The days on which they start, in Copenhagen.",
    )


class Repeating(Nights, Seen):
    pass


class Copying(Seen):
    starts = Moment()
    ends = Moment(required=False)


class NewOrder(SeenOrder):
    """Either `conditions`, or `lift`, `restore` or both."""

    ahead = Flag(
        required=False,
        help_text="Calculate `conditions` without those in force that end before they start, "
        "and wait for their lifting.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        ahead = attrs.pop("ahead", False)
        if ahead and not attrs.get("conditions"):
            raise ValidationError({"ahead": _("Only a plan that establishes La can be made ahead.")})
        return super().validate(attrs) | {"ahead": ahead}


class Digest(Body):
    digest = Text(help_text="The plan's digest as you were shown it.")


class Signing(Digest):
    password = Password()


class PlanSigning(Signing):
    before_end = serializers.BooleanField(
        required=False, help_text="Confirms the `before_end` warning. If left out, the signature attests it."
    )


class Accepting(Signing):
    other_means = serializers.BooleanField(
        required=False,
        help_text="Confirms the other means for a `no_hkt` warning. If left out, the signature attests it.",
    )


class SwitchingSigning(Signing):
    copies_taken_down = serializers.ListField(
        child=Name(),
        required=False,
        max_length=LONGEST_LIST,
        help_text="The relay houses in `old_copies`. If left out, the signature attests it.",
    )


class CopySigning(Signing):
    relay_house = Name()


class LockConfirmation(Body):
    digest = Text(required=False, help_text="If given, it must be the plan's.")


class Noting(Digest):
    note = Text(required=False)


class Telling(Seen):
    coordinator = Text(help_text="The name of the coordinator whom you told.")
    told_at = Moment(required=False, help_text="Now, if it is left out.")


class Grounds(Body):
    reason = Text()


class SeenGrounds(Grounds, Seen):
    pass


class LineRemarkFields(Body):
    working = Id(help_text="The `number` of a line in the plan's `workings/`.")
    text = Text()


class Rejection(SeenGrounds):
    remarks = serializers.ListField(child=LineRemarkFields(), required=False, max_length=200)


class ByHand(Seen):
    relay_group = Name()
    position = PositionField(allow_null=True, help_text="null goes back to the calculated position.")
    reason = Text(required=False, help_text="Needed with a position.")


class Found(Body):
    relay_group = Name()
    found = PositionField()


class Switch(Body):
    relay_group = Name()
    set = PositionField()
    labelled = Flag(help_text="The label is on or, for N-H, off.")
    logged = Flag(help_text="The relay house logbook is written.")


class Readings(Body):
    route = Name()
    train = Name(required=False, help_text="Needed for a test by train.")
    readings = serializers.DictField(child=Name(), help_text="Interval → `La30`, `60`, `stop` and so on.")
    round = Whole(
        required=False,
        min_value=1,
        max_value=2**31,
        help_text="The plan's `switching_round` when they were read.",
    )
    same_train = serializers.BooleanField(
        required=False,
        help_text="False refuses a train that is entered on a route which excludes this one. "
        "Otherwise that is remarked in the plan's `notes`.",
    )
